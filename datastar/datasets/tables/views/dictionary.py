"""A dataset's data dictionary, going out and coming in."""

from flask import Blueprint, Response, request, url_for
from flask.typing import ResponseReturnValue

from datastar.datasets.service import Datasets
from datastar.datasets.tables.dictionaries import MAX_DICTIONARY_BYTES, Dictionaries
from datastar.datasets.tables.rules.eml.data_table import WORKBOOK
from datastar.errors import Invalid
from datastar.i18n import _, ngettext
from datastar.spreadsheets import spreadsheet, workbook
from datastar.store.entries import Right
from datastar.web.context import caller, done, kept_form, page, service
from datastar.web.negotiation import download

blueprint = Blueprint("dictionary", __name__, url_prefix="/datasets/<record_id>")


@blueprint.get("/dictionary.<any(csv, xlsx):extension>")
def export(record_id: str, extension: str) -> Response:
    rows, name = service(Dictionaries).rows(caller(), record_id), f"{record_id}-dictionary.{extension}"
    return (
        download(workbook(rows), name, WORKBOOK)
        if extension == "xlsx"
        else download(spreadsheet(rows), name, "text/csv")
    )


@blueprint.post("/dictionary")
def apply(record_id: str) -> ResponseReturnValue:
    record, outcome = service(Datasets).get(caller(), record_id, Right.EDIT), None
    with kept_form():
        parts = [part for part in request.files.getlist("dictionary") if part.filename]
        if not parts:
            raise Invalid(_("Choose a file."), field="dictionary")
        uploads = [(part.filename or "", part.read(MAX_DICTIONARY_BYTES + 1)) for part in parts]
        outcome = service(Dictionaries).apply(caller(), record_id, uploads)
    count = outcome.described if outcome else 0
    message = ngettext("%(num)d column was described.", "%(num)d columns were described.", count) % {"num": count}
    if outcome and not outcome.notes:
        return done(message, url_for("files.page", record_id=record_id))
    return page("datasets/tables/dictionary.html", record=record, outcome=outcome, message=message)

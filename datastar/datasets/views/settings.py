"""A dataset's destination, target date, standards and related datasets."""

from flask import request, url_for
from flask.typing import ResponseReturnValue

from datastar.datasets.creation import DatasetCreator
from datastar.datasets.importer import KIND
from datastar.datasets.metadata import MetadataDocuments, roots
from datastar.datasets.plans import Plan
from datastar.datasets.progress import DatasetProgress
from datastar.datasets.relations import RELATIONS, Relations
from datastar.datasets.service import Datasets
from datastar.datasets.views.new import destination_options
from datastar.datasets.views.routes import blueprint
from datastar.errors import Invalid
from datastar.i18n import _
from datastar.records.search import Search, SearchQuery
from datastar.store.entries import Right
from datastar.web.context import caller, done, kept_form, number, page, service, typed

CANDIDATES_SHOWN = 10


@blueprint.route("/datasets/<record_id>/settings", methods=["GET", "POST"])
def settings(record_id: str) -> ResponseReturnValue:
    record = service(Datasets).get(caller(), record_id, Right.EDIT)
    if request.method == "POST":
        with kept_form():
            return done(_apply(record_id, typed("action")), url_for("datasets.settings", record_id=record_id))
    words = request.args.get("q", "").strip()
    query = SearchQuery(words + "*", kind=KIND, need=Right.VIEW)
    found = service(Search).page(caller(), query, limit=CANDIDATES_SHOWN) if words else []
    return page(
        "datasets/settings.html",
        record=record,
        plan=Plan.of(record.graph),
        destinations=destination_options(),
        standards=service(DatasetProgress).standards(record),
        addable={
            name: label
            for name, label in service(MetadataDocuments).labels().items()
            if name not in roots(record.graph)
        },
        related=service(Relations).of(caller(), record),
        relations=RELATIONS,
        words=words,
        candidates={each.id: each.label for each in found if each.id != record_id},
    )


def _apply(record_id: str, action: str) -> str:
    datasets, seen = service(Datasets), number("seen") or None
    match action:
        case "plan":
            datasets.set_plan(caller(), record_id, Plan(typed("destination"), typed("target_date")), seen=seen)
            return _("The destination and the target date are saved.")
        case "add":
            datasets.add_standard(caller(), record_id, typed("standard"))
            return _("The standard is added.")
        case "remove":
            datasets.remove_standard(caller(), record_id, typed("standard"), seen=seen)
            return _("The standard is removed. Its description stays in the history.")
        case "upgrade":
            datasets.upgrade(caller(), record_id, seen=seen)
            return _("The description is upgraded. The earlier version stays in the history.")
        case "revise":
            upload = request.files.get("document")
            revised = service(DatasetCreator).revise(caller(), record_id, upload.read() if upload else b"", seen=seen)
            if revised.status == "unchanged":
                return _("This dataset already has that description. Nothing was changed.")
            return " ".join(
                [_("The file is its description now. The earlier one stays in the history."), *revised.messages]
            )
        case "relate":
            service(Relations).add(caller(), record_id, typed("other"), typed("relation"))
            return _("The datasets are related.")
        case "unrelate":
            service(Relations).remove(caller(), record_id, typed("node"), seen=seen)
            return _("The relation is removed.")
    raise Invalid(_("Choose what to change."), field="action")

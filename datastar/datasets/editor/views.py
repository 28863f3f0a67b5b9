"""The dataset editor, and the description on a dataset's page."""

from flask import Blueprint, Response, current_app, g, redirect, request, url_for
from werkzeug import Response as BaseResponse

from datastar.datasets.editor.locator import FormLocator
from datastar.datasets.editor.service import DatasetEditor, RefusedSave, SectionForm
from datastar.datasets.lookups.views import lookup_addresses
from datastar.errors import Conflict, Invalid
from datastar.forms.submission import Submission
from datastar.i18n import _, ngettext
from datastar.web.context import caller, done, local_url, number, page, service, typed

blueprint = Blueprint("describe", __name__, url_prefix="/datasets/<record_id>")

# A larger description is checked after its form has been shown.
_CHECKED_AT_ONCE = 5000


@blueprint.route("/edit", methods=["GET", "POST"])
def edit(record_id: str) -> BaseResponse:
    editor, asked = service(DatasetEditor), request.values
    standard, section = asked.get("standard", ""), asked.get("section", "")
    if request.method != "POST":
        node, field = asked.get("node", ""), asked.get("field", "")
        table = editor.table_at(caller(), record_id, node, field) if node and not asked.get("more") else None
        if table is not None:
            return redirect(url_for("tables.numbered", record_id=record_id, number=table))
        return _editor(editor.open(caller(), record_id, standard, section, node, field))
    result = editor.save(caller(), record_id, standard, section, number("seen"), Submission(request.form.lists()))
    if isinstance(result, RefusedSave):
        g.problem = _problem(result)
        return _editor(result.editor)
    message = _("Saved.") if result.changed else _("There was nothing new to save.")
    if result.changed and result.merged:
        message = _("Saved, together with changes that were made elsewhere meanwhile.")
    here = url_for(".edit", record_id=record_id, standard=standard or None, section=section or None)
    return done(message, local_url(request.form.get("next") or here))


@blueprint.get("/edit/part")
def part(record_id: str) -> Response:
    found = service(DatasetEditor).part(
        caller(), record_id, request.args.get("standard", ""), number("seen"), request.args
    )
    return page("forms/part.html", part=found)


@blueprint.get("/edit/missing")
def missing(record_id: str) -> Response:
    pointers = service(DatasetEditor).missing(caller(), record_id, request.args.get("standard", ""))
    return page(
        "datasets/editor/missing.html", record_id=record_id, missing=pointers, standard=request.args.get("standard", "")
    )


@blueprint.post("/edit/answer")
def answer(record_id: str) -> BaseResponse:
    standard = typed("standard")
    count = service(DatasetEditor).answer_all(caller(), record_id, standard, typed("field"), typed("text"))
    message = ngettext("The answer is given in %(num)d place.", "The answer is given in %(num)d places.", count)
    return done(message % {"num": count}, url_for(".edit", record_id=record_id, standard=standard or None))


@blueprint.get("/description")
def view_part(record_id: str) -> Response:
    shown = service(DatasetEditor).view_part(caller(), record_id, request.args.get("standard", ""), request.args)
    return page("forms/view-part.html", shown=shown)


def _editor(editor: SectionForm) -> Response:
    at_once = len(editor.tree.graph.nodes) < _CHECKED_AT_ONCE and not editor.form.is_draft
    pointers = service(FormLocator).missing(editor.tree) if at_once else None
    return page(
        "datasets/editor/edit.html",
        record=editor.record,
        record_id=editor.record.id,
        editor=editor,
        missing=pointers,
        standard=editor.standard,
        lookups=lookup_addresses(),
    )


def _problem(refused: RefusedSave) -> Conflict | Invalid:
    if not refused.other:
        return Invalid(_("Not saved: see the marked fields. Everything that you typed is still here."))
    return Conflict(
        _(
            "Not saved yet: %(person)s changed the same things while you worked. "
            "The marked fields show both versions. Settle them, and save again.",
            person=current_app.jinja_env.filters["person"](refused.other),
        )
    )

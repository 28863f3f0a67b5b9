"""A record's links, carrying a changed heading to the records that use it, and merging."""

from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from datastar.catalogue.browse.lists import BrowseLists
from datastar.catalogue.browse.views import INDEX_LABELS
from datastar.catalogue.links.declined import Ticks
from datastar.catalogue.links.heading_changes import HeadingChanges
from datastar.catalogue.links.merges import Merges
from datastar.catalogue.links.replacements import Replacements
from datastar.catalogue.links.rules.merge import field_name, is_optional
from datastar.catalogue.links.service import LinkingRecords, Links
from datastar.catalogue.links.tasks import MergeTask, RelinkTask, ReplaceTask, UnmergeTask
from datastar.i18n import _
from datastar.rdf.relations import BROADER, CANCELS, NARROWER, REPLACED_BY, REPLACES, SUPPRESSED
from datastar.records.jobs import Jobs, Task
from datastar.records.model import Record
from datastar.records.service import Records
from datastar.store.entries import LIVE, Right
from datastar.web.context import caller, done, kept_form, number, page, service, typed
from datastar.web.records import kind_in
from datastar.web.templates import record_url

blueprint = Blueprint("links", __name__)
USERS_SHOWN = 50
NARROWER_SHOWN = 40
_UNLISTED = (SUPPRESSED, CANCELS, REPLACES, REPLACED_BY)


@blueprint.app_template_global()
def links_of(record: Record) -> dict[str, Any]:
    """Gather what the page of a MARC record or a concept shows of its links."""
    links, is_heading = service(Links), record.kind != "bibliographic"
    curates = record.kind == "authority" and record.right >= Right.MANAGE
    found = [link for link in links.of(caller(), record) if link.relation not in _UNLISTED]
    is_linked = is_heading and links.is_linked(record)
    has_hierarchy = is_linked and record.state == LIVE
    return {
        "links": [link for link in found if not (link.authorities and link.relation in (BROADER, NARROWER))],
        "broader": links.lines_above(caller(), record) if has_hierarchy else [],
        "narrower": links.related(caller(), record, NARROWER, NARROWER_SHOWN + 1) if has_hierarchy else [],
        "most": NARROWER_SHOWN,
        "successors": links.related(caller(), record, REPLACED_BY, USERS_SHOWN) if record.state != LIVE else [],
        "lists": service(BrowseLists).places_of(record.id),
        "indexes": INDEX_LABELS,
        "users": links.users(caller(), record) if is_linked else LinkingRecords([], 0) if is_heading else None,
        "curates": curates,
        "left_behind": curates and service(HeadingChanges).left_behind(caller(), record),
        "merged": service(Merges).merged_into(caller(), record.id) if curates else [],
    }


@blueprint.get("/authorities/<record_id>/uses")
def uses(record_id: str) -> ResponseReturnValue:
    record = service(Records).get(caller(), record_id, kind=kind_in("authorities", record_id))
    links, start = service(Links), number("start")
    if "narrower" in request.args:
        users = links.related(caller(), record, NARROWER, USERS_SHOWN + 1, start)
    else:
        users = links.users(caller(), record, USERS_SHOWN + 1, start).first
    return page("catalogue/links/uses.html", record=record, users=users, start=start, size=USERS_SHOWN)


@blueprint.route("/authorities/<record_id>/relink", methods=["GET", "POST"])
def follow(record_id: str) -> ResponseReturnValue:
    changes = service(HeadingChanges)
    if request.method == "POST":
        with kept_form():
            seen, keep = number("seen"), bool(typed("keep"))
            if typed("long"):
                return _start(
                    RelinkTask,
                    _("Update linked records"),
                    record_id,
                    id=record_id,
                    seen=seen,
                    keep=keep,
                    ticks=_ticks(),
                )
            count = changes.apply(caller(), record_id, seen=seen, keep_former=keep, ticks=_ticks())
            return done(_("Linked records updated: %(n)d.", n=count), _url(record_id))
    preview = changes.preview(caller(), record_id)
    affects_others = preview.linked.count or preview.linked.doubtful or preview.linked.unread
    if request.method == "GET" and "since" in request.args and not affects_others:
        return redirect(record_url(preview.authority))
    return page("catalogue/links/follow.html", record=preview.authority, preview=preview)


@blueprint.route("/authorities/<record_id>/replace", methods=["GET", "POST"])
def replace(record_id: str) -> ResponseReturnValue:
    record, replacements = (
        service(Records).get(caller(), record_id, Right.MANAGE, kind="authority"),
        service(Replacements),
    )
    into, words = request.values.get("into", "").strip(), request.args.get("q", "").strip()
    if request.method == "POST":
        with kept_form():
            if typed("long"):
                return _start(
                    ReplaceTask, _("Update linked records"), record_id, id=record_id, into=into, ticks=_ticks()
                )
            count = replacements.apply(caller(), record_id, into, _ticks())
            return done(_("Linked records updated: %(n)d.", n=count), _url(record_id))
    successors = service(Links).related(caller(), record, REPLACED_BY, USERS_SHOWN)
    if into := into or (successors[0].id if len(successors) == 1 and "q" not in request.args else ""):
        with kept_form():
            linked, successor = (
                replacements.preview(caller(), record_id, into),
                service(Records).summary(caller(), into),
            )
            return page("catalogue/links/replace.html", record=record, successor=successor, linked=linked)
    candidates = service(Merges).candidates(caller(), record, words) if words or not successors else successors
    return page("catalogue/links/choose.html", record=record, candidates=candidates, replacing=True)


@blueprint.route("/authorities/<record_id>/merge", methods=["GET", "POST"])
def merge(record_id: str) -> ResponseReturnValue:
    record, merges = service(Records).get(caller(), record_id, Right.MANAGE, kind="authority"), service(Merges)
    into, words = request.values.get("into", "").strip(), request.args.get("q", "").strip()
    ticks = _ticks()
    left_out = sorted(set(ticks.offered) - set(ticks.chosen)) if ticks.offered else None
    if request.method == "POST" and not typed("preview"):
        with kept_form():
            seen = number("seen"), number("seen_into")
            if typed("long"):
                return _start(
                    MergeTask, _("Merge two authorities"), into, id=record_id, into=into, seen=seen, left_out=left_out
                )
            merges.merge(caller(), record_id, into, seen=seen, left_out=left_out)
            message = _("%(heading)s is merged into this record. You can undo that below.", heading=record.label)
            return done(message, _url(into))
    if into:
        with kept_form():
            preview = merges.preview(caller(), record_id, into, left_out)
            return page(
                "catalogue/links/merge.html",
                record=record,
                preview=preview,
                name_of=field_name,
                is_optional=is_optional,
            )
    return page("catalogue/links/choose.html", record=record, candidates=merges.candidates(caller(), record, words))


@blueprint.post("/authorities/<record_id>/unmerge")
def unmerge(record_id: str) -> ResponseReturnValue:
    caller().require_librarian()
    merges, loser = service(Merges), service(Records).summary(caller(), record_id, kind="authority", present=False)
    if merges.is_long_to_undo(loser):
        return _start(UnmergeTask, _("Undo merge"), record_id, id=record_id)
    merges.undo(caller(), record_id)
    return done(_("The merge is undone."), _url(record_id))


def _start(task: type[Task], title: str, ending_at: str, **arguments: object) -> ResponseReturnValue:
    """Show the progress of a change to many records, and then the authority `ending_at`."""
    caller().require_librarian()
    authority = service(Records).summary(caller(), ending_at, kind="authority", present=False)
    job_id = service(Jobs).submit(caller(), task, arguments, title=title, next_url=_url(authority.id))
    return done("", url_for("jobs.page", job_id=job_id))


def _ticks() -> Ticks:
    offered = [each for each in request.form.getlist("offered") if each.isalnum()]
    return Ticks(offered, request.form.getlist("chosen"))


def _url(record_id: str) -> str:
    return url_for("records.show", collection="authorities", record_id=record_id)

"""A dataset's readiness for each destination, and its deposits."""

from flask import Blueprint, Response, request, url_for
from flask.typing import ResponseReturnValue

from datastar.datasets.destinations import Destinations
from datastar.datasets.files.entities import files
from datastar.datasets.plans import Plan
from datastar.datasets.preview.service import Previews
from datastar.datasets.service import Datasets
from datastar.deposit.model import STATE_LABELS, DepositRequest, is_open, needs_consent
from datastar.deposit.readiness import ChecklistItem
from datastar.deposit.requests import adds_an_item, latest
from datastar.deposit.service import Deposits
from datastar.deposit.versions import Versions
from datastar.errors import Invalid
from datastar.i18n import _
from datastar.records.sharing import Sharing
from datastar.store.entries import Right
from datastar.web.context import caller, done, kept_form, number, page, service, typed
from datastar.web.negotiation import download

blueprint = Blueprint("publishing", __name__, url_prefix="/datasets/<record_id>")

_ENDPOINTS = {
    "field": "describe.edit",
    "table": "tables.page",
    "files": "files.page",
    "synchronise": "reuse.synchronise",
    "standard": "datasets.settings",
    "review": "review.page",
}


@blueprint.route("/publish", methods=["GET", "POST"], endpoint="page")
def readiness(record_id: str) -> ResponseReturnValue:
    if request.method == "POST":
        with kept_form():
            name = request.args.get("to", "")
            return done(_act(record_id, name), url_for(".page", record_id=record_id, to=name))
    return _page(record_id)


@blueprint.get("/deposits/<deposit_id>/package.zip")
def package(record_id: str, deposit_id: str) -> Response:
    made = service(Deposits).package(caller(), record_id, deposit_id)
    return download(made.chunks, made.name, "application/zip")


@blueprint.get("/deposits/<deposit_id>/receipt")
def receipt(record_id: str, deposit_id: str) -> Response:
    text = service(Deposits).deposit(caller(), record_id, deposit_id).receipt
    extension = {"<": "xml", "{": "json"}.get(text[:1], "txt")
    return download(text.encode(), f"{record_id}-receipt.{extension}", "text/plain")


def remedy_url(record_id: str, item: ChecklistItem) -> str:
    """Empty where the researcher can do nothing."""
    if item.remedy == "administrator":
        return url_for("destinations.index") if caller().is_admin else ""
    return url_for(_ENDPOINTS[item.remedy], record_id=record_id, **item.link)  # type: ignore[arg-type]


def _page(record_id: str) -> Response:
    record, publishing = service(Datasets).get(caller(), record_id, Right.MANAGE), service(Deposits)
    destinations, deposits = service(Destinations).all(), publishing.deposits(caller(), record_id)
    wanted = (request.args.get("to"), Plan.of(record.graph).destination, *(each.destination for each in deposits))
    name = next((name for name in wanted if name in destinations), "") or ""
    access, last = service(Sharing).access(caller(), record_id), latest(deposits, name)
    readiness = publishing.readiness(caller(), record_id, name) if name and (not last or last.finished) else None
    outgoing = publishing.preview(caller(), record_id, name) if readiness and not readiness.to_do else None
    return page(
        "deposit/page.html",
        cautions=service(Previews).cautions(outgoing.graph, record) if outgoing else [],
        documents={part.name: part.content.decode() for part in outgoing.documents.values()} if outgoing else {},
        is_stale=lambda deposit: not publishing.is_current(caller(), deposit),
        record=record,
        destinations=destinations,
        name=name,
        readiness=readiness,
        files=files(record.graph),
        deposits=deposits,
        versions=service(Versions).of(record_id),
        last=last,
        job=last and publishing.job(last),
        is_current=last and publishing.is_current(caller(), last),
        needs_consent=last and needs_consent(last, access),
        adds_an_item=name and adds_an_item(deposits, name, destinations[name]),
        has_account=name
        and bool(destinations[name].enabled)
        and bool(destinations[name].subject or service(Destinations).secret(name)),
        access=access,
        is_open=is_open(access),
        states=STATE_LABELS,
        remedy_url=remedy_url,
    )


def _act(record_id: str, name: str) -> str:
    publishing = service(Deposits)
    match typed("action"):
        case "publish":
            public = {"yes": True, "no": False}.get(typed("public"))
            order = DepositRequest(
                name, public, typed("token"), bool(typed("again")), number("seen") or None, bool(typed("by_hand"))
            )
            publishing.start(caller(), record_id, order)
            return ""
        case "standard":
            service(Datasets).add_standard(caller(), record_id, typed("standard"))
            return _("The standard is added.")
        case "ask":
            state = publishing.refresh(caller(), record_id, typed("deposit"), typed("ask-token")).state
            return _("The archive says: %(state)s.", state=_(STATE_LABELS[state]))
        case "withdraw":
            service(Versions).withdraw(caller(), record_id, number("version"), typed("reason"))
            return _("The version is withdrawn.")
        case "abandon":
            publishing.abandon(caller(), record_id, typed("deposit"))
            return _("The deposit is given up.")
        case "identify":
            publishing.record_identifier(caller(), record_id, typed("deposit"), typed("identifier"))
            return _("The identifier is recorded.")
    raise Invalid(_("Choose what to change."), field="action")

"""Publishing: destinations, readiness and deposits."""

from datetime import datetime
from typing import Annotated

from flask import Response, url_for
from msgspec import Meta, Struct

from datastar.datasets.destinations import Destinations
from datastar.deposit.model import STATE_LABELS, Deposit, DepositRequest
from datastar.deposit.readiness import ChecklistItem
from datastar.deposit.service import Deposits
from datastar.deposit.versions import Versions
from datastar.deposit.views import deposits as pages
from datastar.protocols.api.views.operations import operation, with_headers
from datastar.protocols.api.views.shapes import Page, Paging, absolute, sliced
from datastar.store.entries import moment
from datastar.web.context import caller, service


class Archive(Struct):
    name: str
    label: str
    method: str
    standards: tuple[str, ...]
    set_up: bool


class Need(Struct):
    """`url` is the page where it is put right."""

    place: str
    message: str
    url: str | None


class Ready(Struct):
    """What is `missing` prevents a deposit; `advice` does not."""

    ready: bool
    missing: list[Need]
    advice: list[Need]


class DepositBody(Struct, forbid_unknown_fields=True):
    destination: str
    public: Annotated[
        bool | None, Meta(description="Whether anyone may have it at the archive. By default, only if they may here.")
    ] = None
    token: Annotated[str, Meta(description="A token of your own. It is forgotten once the archive has decided.")] = ""
    again: Annotated[bool, Meta(description="Confirms a deposit that may make a second item at the archive.")] = False
    revision: Annotated[int | None, Meta(description="Refuse if the dataset is no longer at this revision.")] = None
    by_hand: Annotated[bool, Meta(description="Make a package for a destination that is not set up.")] = False


class IdentifierBody(Struct, forbid_unknown_fields=True):
    identifier: str


class StatusBody(Struct, forbid_unknown_fields=True):
    token: Annotated[str, Meta(description="A token of your own, if the deposit was made with one.")] = ""


class WithdrawalBody(Struct, forbid_unknown_fields=True):
    version: int
    reason: Annotated[str, Meta(description="The tombstone shows it to everyone.")]


class Deposited(Struct):
    id: str
    destination: str
    revision: int
    state: Annotated[str, Meta(description=f"One of: {', '.join(STATE_LABELS)}.")]
    public: bool
    message: str
    identifier: str
    url: str
    receipt: str
    depositor: str
    started: datetime


@operation("GET", "/destinations")
def list_destinations(query: Paging) -> Page[Archive]:
    """The archives that datasets can be published to."""
    caller().require_login()
    known = service(Destinations).all().items()
    return sliced([Archive(name, d.label, d.method, d.standards, d.is_set_up) for name, d in known], query)


@operation("GET", "/datasets/<record_id>/readiness/<destination>")
def read_readiness(record_id: str, destination: str) -> Ready:
    """What a dataset still needs before a destination can take it."""
    found = service(Deposits).ask_readiness(caller(), record_id, destination)
    missing, advice = ([_need(record_id, item) for item in items] for items in (found.missing, found.advice))
    return Ready(found.is_ready, missing, advice)


@operation("POST", "/datasets/<record_id>/deposits", status=202)
def publish(record_id: str, body: DepositBody) -> Deposited:
    """Publish in the background. Safe to repeat: it resumes an unfinished deposit, and returns one that is current."""
    order = DepositRequest(body.destination, body.public, body.token, body.again, body.revision, body.by_hand)
    deposit = service(Deposits).start(caller(), record_id, order)
    with_headers(Location=absolute(url_for("api.read_deposit", record_id=record_id, deposit_id=deposit.id)))
    return _deposited(deposit)


@operation("GET", "/datasets/<record_id>/deposits")
def list_deposits(record_id: str, query: Paging) -> Page[Deposited]:
    """A dataset's deposits, newest first."""
    return sliced([_deposited(each) for each in service(Deposits).deposits(caller(), record_id)], query)


@operation("GET", "/datasets/<record_id>/deposits/<deposit_id>")
def read_deposit(record_id: str, deposit_id: str) -> Deposited:
    """How a deposit stands. Ask again while its state is `sending`."""
    return _deposited(service(Deposits).deposit(caller(), record_id, deposit_id))


@operation("PATCH", "/datasets/<record_id>/deposits/<deposit_id>")
def identify_deposit(record_id: str, deposit_id: str, body: IdentifierBody) -> Deposited:
    """Record the identifier that the archive gave later, as after a submission by hand."""
    return _deposited(service(Deposits).record_identifier(caller(), record_id, deposit_id, body.identifier))


@operation("POST", "/datasets/<record_id>/deposits/<deposit_id>/status")
def refresh_deposit(record_id: str, deposit_id: str, body: StatusBody) -> Deposited:
    """Ask the archive how a deposit stands now, as after a review."""
    return _deposited(service(Deposits).refresh(caller(), record_id, deposit_id, body.token))


@operation("POST", "/datasets/<record_id>/withdrawals")
def withdraw_version(record_id: str, body: WithdrawalBody) -> Deposited:
    """Withdraw a version that was published here. Its DOI then leads to a tombstone."""
    return _deposited(service(Versions).withdraw(caller(), record_id, body.version, body.reason))


@operation("DELETE", "/datasets/<record_id>/deposits/<deposit_id>")
def abandon_deposit(record_id: str, deposit_id: str) -> None:
    """Give up an unfinished deposit. Nothing is deleted at the archive."""
    service(Deposits).abandon(caller(), record_id, deposit_id)


@operation("GET", "/datasets/<record_id>/deposits/<deposit_id>/package")
def download_deposit(record_id: str, deposit_id: str) -> Response:
    """The deposit's files and descriptions, as a zipped BagIt bag."""
    return pages.package(record_id, deposit_id)


def _need(record_id: str, item: ChecklistItem) -> Need:
    url = pages.remedy_url(record_id, item)
    return Need(item.place, item.message, absolute(url) if url else None)


def _deposited(deposit: Deposit) -> Deposited:
    return Deposited(
        *(deposit.id, deposit.destination, deposit.revision, deposit.state, deposit.public, deposit.message),
        *(deposit.identifier, deposit.landing, deposit.receipt, deposit.depositor, moment(deposit.started)),
    )

"""From what a user asks for to a deposit: a new one, or the one that there is."""

import time
import uuid

from datastar.accounts.caller import Caller
from datastar.datasets.destinations import Destination, Destinations, checked_secret
from datastar.datasets.metadata import EML, MetadataDocuments
from datastar.datasets.service import Datasets
from datastar.deposit.dataone.documents import PUBLIC
from datastar.deposit.dataone.sender import rights_holder
from datastar.deposit.leases import Leases
from datastar.deposit.model import (
    ABANDONED,
    AGAIN,
    DRAFT,
    FAILED,
    IN_REVIEW,
    PREPARED,
    SENDING,
    UNCERTAIN,
    WITHDRAWN,
    Deposit,
    DepositRequest,
    exposure,
    is_open,
    needs_consent,
)
from datastar.deposit.readiness import Checklist, ChecklistItem
from datastar.deposit.store import DepositStore
from datastar.deposit.submission import SubmissionPackages
from datastar.errors import Conflict, Invalid
from datastar.i18n import _
from datastar.rdf.tree import Node
from datastar.records.access import Access
from datastar.records.model import Record
from datastar.records.sharing import Sharing
from datastar.store.entries import Right


class NotReady(Invalid):
    def __init__(self, missing: list[ChecklistItem]) -> None:
        first = f"{missing[0].place}: {missing[0].message}"
        super().__init__(_("The dataset is not ready (things to do: %(n)d). %(first)s", n=len(missing), first=first))
        self.missing = missing


def latest(deposits: list[Deposit], name: str) -> Deposit | None:
    return next((each for each in deposits if each.destination == name and each.state != ABANDONED), None)


def adds_an_item(deposits: list[Deposit], name: str, destination: Destination) -> bool:
    """Whether a new deposit would stand beside an earlier one, rather than supersede it."""
    made = [each for each in deposits if each.destination == name and each.has_arrived]
    if not made or destination.method == "package":
        return False
    versions = destination.method != "sword" or destination.is_dataverse
    return made[0].url != destination.url or not (versions or made[0].state == DRAFT)


class DepositRequests:
    def __init__(
        self,
        datasets: Datasets,
        destinations: Destinations,
        sharing: Sharing,
        checklist: Checklist,
        submissions: SubmissionPackages,
        metadata: MetadataDocuments,
        deposit_store: DepositStore,
        leases: Leases,
    ) -> None:
        self._datasets = datasets
        self._destinations = destinations
        self._sharing = sharing
        self._checklist = checklist
        self._submissions = submissions
        self._metadata = metadata
        self._deposit_store = deposit_store
        self._leases = leases

    def place(self, caller: Caller, dataset_id: str, order: DepositRequest) -> Deposit:
        """Make the deposit that is asked for. Asking again resumes an unfinished one, or gives a current one."""
        record = self._datasets.get(caller, dataset_id, Right.MANAGE)
        access, destination = self._sharing.access(caller, dataset_id), self._destinations.get(order.destination)
        token = checked_secret(order.token, "token")
        if token and not destination.takes_own_token:
            raise Invalid(_("This destination takes no token of your own."), field="token")
        if order.by_hand:
            destination = _by_hand(destination)
        deposits = self._deposit_store.of(dataset_id)
        last = latest(deposits, order.destination)
        if last and not last.finished and not order.by_hand:
            return self._resume(caller, last, order, access, token)
        public = is_open(access) if order.public is None else order.public
        open_enough = last and last.url == destination.url and (last.public >= public or last.method == "package")
        if (
            last
            and open_enough
            and last.state not in (FAILED, WITHDRAWN)
            and self._submissions.is_current(last, record)
        ):
            return _as_it_is(last, order)
        if last and last.state == IN_REVIEW and last.url == destination.url:
            raise Conflict(_("The archive is still reviewing the last version. Send the next when it has decided."))
        self._check(caller, record, order, destination, token, public=public)
        if adds_an_item(deposits, order.destination, destination) and not order.again:
            message = _("The earlier deposit cannot be replaced, so this would be a second item. Confirm that first.")
            raise Invalid(message, field="again")
        deposit = Deposit(
            *(uuid.uuid4().hex, record.id, len(deposits) + 1, order.destination, destination.method, destination.url),
            *(record.revision, public, exposure(access), caller.name, time.time()),
            state=PREPARED if destination.method == "package" else SENDING,
        )
        if not self._deposit_store.add(deposit):
            return self.place(caller, dataset_id, order)
        self._deposit_store.keep_token(deposit, token)
        return deposit

    def _check(
        self,
        caller: Caller,
        record: Record,
        order: DepositRequest,
        destination: Destination,
        token: str,
        *,
        public: bool,
    ) -> None:
        if order.seen not in (None, record.revision):
            raise Conflict(_("The dataset has changed since you opened this page. Look it over, and publish again."))
        readiness = self._checklist.check(caller, record, order.destination)
        if missing := readiness.to_do if order.by_hand or token else readiness.missing:
            raise NotReady(missing)
        secret = token or self._destinations.secret(order.destination)
        if not secret and order.destination in self._destinations.without_key():
            raise Invalid(_("The stored password or token cannot be read here. An administrator must enter it again."))
        if not secret and destination.method in ("invenio", "dataverse"):
            raise Invalid(_("Give your token. Your account at the archive has one to copy."), field="token")
        if destination.method != "dataone":
            return
        rights_holder(destination, secret, public=public)
        # Metacat obeys the access rules inside an EML document, whatever the system metadata says.
        eml = None if public else self._metadata.all(record.graph).get(EML)
        if eml and any(n.name == "principal" and n.text.strip() == PUBLIC and _allows(n) for n in eml.walk()):
            message = _("The description's own access rules let the public read. Remove them to keep it private.")
            raise Invalid(message, field="public")

    def _resume(self, caller: Caller, deposit: Deposit, order: DepositRequest, access: Access, token: str) -> Deposit:
        if order.public not in (None, deposit.public):
            message = _("An unfinished deposit was ordered with other access. Resume it as it is, or give it up.")
            raise Conflict(message)
        if self._leases.is_held(deposit):
            return deposit
        if needs_consent(deposit, access) and not order.public:
            message = _("The dataset's sharing has changed. Confirm that it is to be public at the archive.")
            raise Invalid(message, field="public")
        with self._leases.hold(deposit.id) as held:
            if held.finished:
                return held
            # A token that a crash left behind serves only the person who gave it.
            if token or held.state != SENDING or held.depositor != caller.name:
                self._deposit_store.keep_token(held, token)
            notes = {**held.notes, AGAIN: order.again and held.state == UNCERTAIN}
            fresh = {"message": "", "notes": notes, "exposure": exposure(access), "depositor": caller.name}
            return self._deposit_store.change(held, state=SENDING, **fresh)


def _by_hand(destination: Destination) -> Destination:
    if destination.usable.method != "package":
        raise Conflict(_("This destination takes deposits directly, so there is no package to submit."))
    return destination.usable


def _allows(principal: Node) -> bool:
    return bool(principal.parent and principal.parent.name == "allow")


def _as_it_is(deposit: Deposit, order: DepositRequest) -> Deposit:
    if order.public is False and deposit.public and deposit.method != "package":
        raise Conflict(_("This version is already public at the archive. Only the archive can withdraw it."))
    return deposit

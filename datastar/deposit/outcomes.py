"""Recording what an archive says of a deposit: in the deposit, and in the dataset's citation."""

from contextlib import suppress
from dataclasses import replace

from datastar.accounts.caller import SYSTEM, Caller
from datastar.datasets.destinations import Destinations
from datastar.datasets.publications import Publication, publications, set_publications
from datastar.deposit.model import DEPOSITED, DRAFT, FAILED, IN_REVIEW, WITHDRAWN, Deposit, DepositOutcome
from datastar.deposit.store import DepositStore
from datastar.errors import Gone
from datastar.i18n import _
from datastar.records.access import today
from datastar.records.changes import Draft
from datastar.records.service import Records
from datastar.store.entries import Right, moment


class Outcomes:
    def __init__(self, deposit_store: DepositStore, destinations: Destinations, records: Records) -> None:
        self._deposit_store = deposit_store
        self._destinations = destinations
        self._records = records

    def record(self, deposit: Deposit, outcome: DepositOutcome) -> Deposit:
        """Save an outcome, for whoever holds the deposit's lease. What it leaves empty stays as it was."""
        found = {
            name: getattr(outcome, name) or getattr(deposit, name) for name in ("identifier", "landing", "receipt")
        }
        notes = dict(self._deposit_store.get(deposit.id).notes)
        if outcome.state == DEPOSITED:
            said = {"publisher": outcome.publisher, "date": outcome.date, "release": outcome.version}
            notes = {"date": today()} | notes | {name: text for name, text in said.items() if text}
        public = deposit.public or (outcome.state == DEPOSITED and deposit.state in (DRAFT, IN_REVIEW, FAILED))
        changes = {**found, "state": outcome.state, "message": outcome.message, "notes": notes, "public": public}
        # The citation comes first: after a kill between the two, the deposit is simply finished again.
        if outcome.state in (DEPOSITED, WITHDRAWN):
            self.cite(replace(deposit, **changes))
        if outcome.state != IN_REVIEW:
            self._deposit_store.keep_token(deposit, "")
        return self._deposit_store.change(deposit, **changes)

    def cite(self, deposit: Deposit) -> None:
        """Make the dataset name the newest deposit that stands at this one's destination, and no other there."""
        destination = self._destinations.all().get(deposit.destination)
        if destination and destination.sandbox:
            return
        there = [each for each in self._deposit_store.of(deposit.dataset) if each.destination == deposit.destination]
        now = (deposit if each.id == deposit.id else each for each in there)
        newest = next((each for each in now if each.state == DEPOSITED and each.identifier), None)
        former = {each.identifier for each in (*there, deposit)}
        publisher = (destination.publisher or destination.label) if destination else ""
        cited = [_publication(newest, publisher)] if newest else []

        def apply(draft: Draft) -> None:
            draft.is_background = True
            held = publications(draft.graph)
            if cited != [each for each in held if each.identifier in former]:
                set_publications(draft.graph, [*(each for each in held if each.identifier not in former), *cited])

        # The archive has it, even if the depositor lost their rights or the dataset was deleted while it was sent.
        author = Caller(deposit.depositor, SYSTEM.role)
        is_published = deposit.state == DEPOSITED
        words = _("Publish as %(identifier)s") if is_published else _("Withdraw %(identifier)s")
        why = words % {"identifier": deposit.identifier}
        with suppress(Gone):
            self._records.update(author, deposit.dataset, apply, why=why)
            return
        with suppress(Gone), self._records.change(author, why=why) as change:
            apply(change.edit(deposit.dataset, need=Right.MANAGE, present=False))


def _publication(deposit: Deposit, publisher: str) -> Publication:
    date = deposit.notes.get("date") or moment(int(deposit.started)).date().isoformat()
    return Publication(
        deposit.identifier, deposit.notes.get("publisher") or publisher, date, deposit.notes.get("release", "")
    )

"""The work of a deposit, whether a job does it or a command."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from datastar.accounts.caller import SYSTEM, Caller
from datastar.datasets.destinations import Destinations
from datastar.datasets.service import Datasets
from datastar.deposit.attempt import Attempt
from datastar.deposit.connection import Connection
from datastar.deposit.dataone.sender import DataOneSender
from datastar.deposit.leases import Leases
from datastar.deposit.model import (
    DEPOSITED,
    SENDING,
    STOPPED,
    UNCERTAIN,
    Deposit,
    DepositOutcome,
    Uncertain,
    needs_consent,
)
from datastar.deposit.store import DepositStore
from datastar.deposit.submission import SubmissionPackages
from datastar.deposit.sword.sender import SwordSender
from datastar.errors import Conflict, DataStarError, Gone
from datastar.i18n import _
from datastar.rdf.graph import SELF, Literal
from datastar.rdf.vocabulary import DS
from datastar.records.changes import Draft
from datastar.records.jobs import Progress, Task
from datastar.records.service import Records
from datastar.records.sharing import Sharing
from datastar.settings import Settings
from datastar.store.entries import Right

_logger = logging.getLogger(__name__)


class DepositTask(Task):
    name = "deposit"

    def __init__(
        self,
        deposit_store: DepositStore,
        leases: Leases,
        destinations: Destinations,
        submissions: SubmissionPackages,
        datasets: Datasets,
        records: Records,
        sharing: Sharing,
        settings: Settings,
    ) -> None:
        self._deposit_store = deposit_store
        self._leases = leases
        self._destinations = destinations
        self._submissions = submissions
        self._datasets = datasets
        self._records = records
        self._sharing = sharing
        self._folder = settings.folder

    def run(self, caller: Caller, arguments: Mapping[str, Any], progress: Progress) -> None:
        self.deliver(caller, arguments["deposit"], progress)

    def deliver(self, caller: Caller, deposit_id: str, progress: Progress) -> Deposit:
        """Take a deposit as far as it will go. A failure becomes its state."""
        with self._leases.hold(deposit_id) as deposit:
            if deposit.state != SENDING:
                return deposit
            try:
                outcome = self._send(caller, deposit, progress)
                if outcome.state == DEPOSITED:
                    self.cite(caller, deposit, outcome.identifier)
                ending = asdict(outcome)
            except DataStarError as error:
                ending = {"state": UNCERTAIN if isinstance(error, Uncertain) else STOPPED, "message": str(error)}
            except Exception:
                _logger.exception("Deposit %s failed", deposit.id)
                ending = {
                    "state": STOPPED,
                    "message": _("Something went wrong on the server. Its log has the details."),
                }
            finally:
                self._deposit_store.keep_token(deposit, "")
            self._deposit_store.change(deposit, **ending)
        return self._deposit_store.get(deposit_id)

    def cite(self, caller: Caller, deposit: Deposit, identifier: str) -> None:
        """Put the identifier in the dataset, in the place of those that the same destination gave before."""
        former = [
            each.identifier
            for each in self._deposit_store.of(deposit.dataset)
            if each.destination == deposit.destination
        ]

        def apply(draft: Draft) -> None:
            draft.is_background = True
            for each in set(former) - {identifier}:
                draft.graph.remove(SELF, DS.publishedAs, Literal(each))
            draft.graph.add(SELF, DS.publishedAs, Literal(identifier))

        # The archive has it, even if the depositor lost their rights or the dataset was deleted while it was sent.
        author = Caller(caller.name, SYSTEM.role)
        why = _("Publish as %(identifier)s", identifier=identifier)
        with suppress(Gone):
            self._records.update(author, deposit.dataset, apply, why=why)
            return
        with self._records.change(author, why=why) as change:
            apply(change.edit(deposit.dataset, need=Right.MANAGE, present=False))

    def _send(self, caller: Caller, deposit: Deposit, progress: Progress) -> DepositOutcome:
        record = self._datasets.get(caller, deposit.dataset, Right.MANAGE)
        if needs_consent(deposit, self._sharing.access(caller, record.id)):
            raise Conflict(_("The dataset's sharing changed after it was ordered to be made public at the archive."))
        destination = self._destinations.get(deposit.destination)
        if (destination.url, destination.method) != (deposit.url, deposit.method):
            if any(deposit.notes.values()) or destination.method != deposit.method:
                raise Conflict(_("The destination's address has changed. Give up this deposit and start anew."))
            deposit = self._deposit_store.change(deposit, url=destination.url)
        secret = self._deposit_store.token(deposit) or self._destinations.secret(deposit.destination)
        submission = self._submissions.of(record, deposit, destination)
        attempt = Attempt(deposit, destination, submission, self._deposit_store, progress)
        with Connection(destination, secret) as connection:
            if destination.method == "dataone":
                return DataOneSender(attempt, connection, secret).run()
            return SwordSender(attempt, connection, self._folder).run()

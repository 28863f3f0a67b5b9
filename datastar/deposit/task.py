"""The work of a deposit, whether a job does it or a command."""

import logging
from collections.abc import Mapping
from typing import Any

from datastar.accounts.caller import Caller
from datastar.datasets.destinations import Destinations
from datastar.datasets.service import Datasets
from datastar.deposit.attempt import Attempt
from datastar.deposit.leases import Leases
from datastar.deposit.methods import method_for
from datastar.deposit.model import (
    FAILED,
    SENDING,
    STOPPED,
    UNCERTAIN,
    Deposit,
    DepositOutcome,
    Uncertain,
    needs_consent,
)
from datastar.deposit.outcomes import Outcomes
from datastar.deposit.store import DepositStore
from datastar.deposit.submission import SubmissionPackages
from datastar.errors import Conflict, DataStarError
from datastar.i18n import _
from datastar.records.jobs import Progress, Task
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
        outcomes: Outcomes,
        sharing: Sharing,
        settings: Settings,
    ) -> None:
        self._deposit_store = deposit_store
        self._leases = leases
        self._destinations = destinations
        self._submissions = submissions
        self._datasets = datasets
        self._outcomes = outcomes
        self._sharing = sharing
        self._settings = settings

    def run(self, caller: Caller, arguments: Mapping[str, Any], progress: Progress) -> None:
        self.deliver(caller, arguments["deposit"], progress)

    def deliver(self, caller: Caller, deposit_id: str, progress: Progress) -> Deposit:
        """Take a deposit as far as it will go. A failure becomes its state."""
        with self._leases.hold(deposit_id) as deposit:
            if deposit.state != SENDING:
                return deposit
            try:
                self._outcomes.record(deposit, self._send(caller, deposit, progress))
            except DataStarError as error:
                self._stop(deposit, UNCERTAIN if isinstance(error, Uncertain) else STOPPED, str(error))
            except Exception:
                _logger.exception("Deposit %s failed", deposit.id)
                self._stop(deposit, STOPPED, _("Something went wrong on the server. Its log has the details."))
        return self._deposit_store.get(deposit_id)

    def _stop(self, deposit: Deposit, state: str, message: str) -> None:
        self._deposit_store.keep_token(deposit, "")
        self._deposit_store.change(deposit, state=state, message=message)

    def _send(self, caller: Caller, deposit: Deposit, progress: Progress) -> DepositOutcome:
        record = self._datasets.get(caller, deposit.dataset, Right.MANAGE)
        if needs_consent(deposit, self._sharing.access(caller, record.id)):
            raise Conflict(_("The dataset's sharing changed after it was ordered to be made public at the archive."))
        destination = self._destinations.get(deposit.destination)
        if (destination.url, destination.method) != (deposit.url, deposit.method):
            if any(deposit.notes.values()) or destination.method != deposit.method:
                raise Conflict(_("The destination's address has changed. Give up this deposit and start anew."))
            deposit = self._deposit_store.change(deposit, url=destination.url)
        secret = self._deposit_store.token(deposit)
        secret = secret or (self._destinations.secret(deposit.destination) if destination.enabled else "")
        if not (secret or destination.enabled):
            raise Conflict(_("Give your token. Your account at the archive has one to copy."))
        place = (self._settings.folder, self._settings.name)
        attempt = Attempt(deposit, destination, record, self._submissions, self._deposit_store, progress, *place)
        with method_for(destination, secret) as method:
            if not any(deposit.notes.values()):
                for objection in method.site_objections(attempt.submission, deposit.embargo):
                    if objection.stops:
                        return DepositOutcome(FAILED, message=f"{objection.place}: {objection.message}")
            return method.send(attempt)

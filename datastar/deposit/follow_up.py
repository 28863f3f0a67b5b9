"""After the sending: asking archives what became of deposits, and telling DataCite of withdrawals."""

import logging
import time
from contextlib import suppress

from datastar.accounts.caller import SYSTEM
from datastar.datasets.destinations import Destinations
from datastar.datasets.publications import Publication, publications
from datastar.deposit.datacite import DataCite, is_version
from datastar.deposit.leases import Leases
from datastar.deposit.methods import method_for
from datastar.deposit.model import (
    DEPOSITED,
    DRAFT,
    ERASED_SINCE,
    FAILED,
    IN_REVIEW,
    TAKEN_DOWN,
    WITHDRAWN,
    Deposit,
    DepositOutcome,
)
from datastar.deposit.outcomes import Outcomes
from datastar.deposit.store import DepositStore
from datastar.errors import Conflict, DataStarError
from datastar.i18n import _
from datastar.records.service import Records

ASK_EVERY_SECONDS = 3600

_logger = logging.getLogger(__name__)


class FollowUp:
    def __init__(
        self,
        deposit_store: DepositStore,
        destinations: Destinations,
        leases: Leases,
        outcomes: Outcomes,
        records: Records,
    ) -> None:
        self._deposit_store = deposit_store
        self._destinations = destinations
        self._leases = leases
        self._outcomes = outcomes
        self._records = records
        self._next_round = 0.0
        self._has_completed = False

    def tick(self) -> None:
        if time.time() < self._next_round:
            return
        self._next_round = time.time() + ASK_EVERY_SECONDS
        for deposit in self._deposit_store.in_states(IN_REVIEW, WITHDRAWN, DEPOSITED):
            try:
                if deposit.state == IN_REVIEW:
                    self.ask(deposit)
                elif is_version(deposit) and (deposit.state == WITHDRAWN or ERASED_SINCE in deposit.notes):
                    self.hide(deposit)
                elif deposit.state == DEPOSITED and "date" not in deposit.notes and not self._has_completed:
                    self._complete_citation(deposit)
            except DataStarError as error:
                _logger.warning("Deposit %s of %s: %s", deposit.id, deposit.dataset, error)
        self._has_completed = True

    def ask(self, deposit: Deposit, token: str = "") -> Deposit:
        """Ask the archive how a deposit stands, and record its answer."""
        destination = self._destinations.get(deposit.destination)
        secret = token or self._deposit_store.token(deposit) or self._destinations.secret(deposit.destination)
        if deposit.state not in (DRAFT, IN_REVIEW, DEPOSITED, FAILED) or deposit.method == "package":
            return deposit
        if (destination.url, destination.method) != (deposit.url, deposit.method):
            raise Conflict(_("The destination's address has changed, so that archive cannot be asked."))
        with self._leases.hold(deposit.id) as held, method_for(destination, secret, brief=True) as method:
            outcome = method.standing(held)
            if outcome and outcome.state == FAILED and held.state == DEPOSITED and not outcome.receipt:
                outcome = DepositOutcome(WITHDRAWN, message=_(TAKEN_DOWN))
            if outcome and outcome.state != held.state:
                self._outcomes.record(held, outcome)
        return self._deposit_store.get(deposit.id)

    def hide(self, deposit: Deposit) -> None:
        """Tell DataCite of a version that was withdrawn, or that lost something to an erasure."""
        if deposit.notes.get("hidden"):
            return
        destination = self._destinations.get(deposit.destination)
        secret = self._destinations.secret(deposit.destination)
        with self._leases.hold(deposit.id) as held, method_for(destination, secret, brief=True) as method:
            if held.state != WITHDRAWN:
                held = self._outcomes.record(held, DepositOutcome(WITHDRAWN))
            if isinstance(method, DataCite):
                method.hide(held)
                self._deposit_store.change(held, notes={**held.notes, "hidden": True})

    def _complete_citation(self, deposit: Deposit) -> None:
        """Formats 1 and 2 kept only a deposit's identifier with the dataset."""
        with suppress(DataStarError):
            if Publication(deposit.identifier) in publications(self._records.get(SYSTEM, deposit.dataset).graph):
                self._outcomes.cite(deposit)

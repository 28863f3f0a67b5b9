"""The versions that were published here. Anyone may read them, however the dataset is shared since."""

from contextlib import suppress
from dataclasses import dataclass, replace

import msgspec

from datastar.accounts.caller import Caller
from datastar.datasets.files.entities import DataFile, files
from datastar.datasets.service import Datasets
from datastar.deposit.datacite import FACTS_NAME, doi_of, is_version
from datastar.deposit.follow_up import FollowUp
from datastar.deposit.leases import Leases
from datastar.deposit.model import DEPOSITED, ERASED_SINCE, WITHDRAWN, Deposit, DepositOutcome
from datastar.deposit.outcomes import Outcomes
from datastar.deposit.store import DepositStore
from datastar.errors import Conflict, Forbidden, Gone, Invalid, NotFound, Unavailable
from datastar.i18n import _
from datastar.records.access import today
from datastar.schemas.crosswalks.citations import DatasetCitation
from datastar.schemas.facts import Facts
from datastar.store.entries import Right
from datastar.store.log import Log

MAX_REASON_LENGTH = 1000


@dataclass(frozen=True)
class Version:
    deposit: Deposit

    @property
    def number(self) -> int:
        return int(self.deposit.notes["version"])

    @property
    def doi(self) -> str:
        return doi_of(self.deposit)

    @property
    def is_withdrawn(self) -> bool:
        """What lost something to an erasure is no longer the version that its DOI names."""
        return self.deposit.state == WITHDRAWN or ERASED_SINCE in self.deposit.notes


@dataclass(frozen=True)
class VersionContent:
    facts: Facts
    citation: DatasetCitation
    documents: dict[str, bytes]
    files: list[DataFile]


class Versions:
    def __init__(
        self,
        deposit_store: DepositStore,
        datasets: Datasets,
        leases: Leases,
        outcomes: Outcomes,
        follow_up: FollowUp,
        log: Log,
    ) -> None:
        self._deposit_store = deposit_store
        self._datasets = datasets
        self._leases = leases
        self._outcomes = outcomes
        self._follow_up = follow_up
        self._log = log

    def of(self, dataset_id: str) -> list[Version]:
        """List a dataset's versions, newest first."""
        found = self._deposit_store.of(dataset_id) if dataset_id.isalnum() else []
        return [Version(each) for each in found if is_version(each)]

    def get(self, dataset_id: str, number: int) -> Version:
        if version := next((each for each in self.of(dataset_id) if each.number == number), None):
            return version
        raise NotFound(_("There is no such version."))

    def content(self, version: Version) -> VersionContent:
        """Give what a version's page shows. Of a withdrawn one, that is its citation."""
        documents, notes = self._deposit_store.documents(version.deposit), version.deposit.notes
        facts = msgspec.json.decode(documents.pop(FACTS_NAME, b"{}"), type=Facts)
        facts = replace(facts, publisher=notes["publisher"], published=notes["date"], version=str(version.number))
        facts = replace(facts, identifiers=(f"https://doi.org/{version.doi}",))
        citation = DatasetCitation(facts, version.doi)
        if version.is_withdrawn:
            return VersionContent(Facts(title=facts.title), citation, {}, [])
        return VersionContent(facts, citation, documents, files(self._log.graphs(version.deposit.revision)[0]))

    def opened(self, dataset_id: str, number: int) -> VersionContent:
        """Give a version whose files and documents may be had."""
        version = self.get(dataset_id, number)
        if version.is_withdrawn:
            raise Gone(_("This version has been withdrawn."))
        if version.deposit.embargo:
            raise Forbidden(_("The files are under embargo until %(date)s.", date=version.deposit.embargo))
        return self.content(version)

    def withdraw(self, caller: Caller, dataset_id: str, number: int, reason: str) -> Deposit:
        """Leave a tombstone with the reason in a version's place. If DataCite is away, a server tells it later."""
        self._datasets.get(caller, dataset_id, Right.MANAGE)
        reason = " ".join(reason.replace("\0", " ").split())
        if not 0 < len(reason) <= MAX_REASON_LENGTH:
            raise Invalid(_("Give a reason of at most %(most)d characters.", most=MAX_REASON_LENGTH), field="reason")
        with self._leases.hold(self.get(dataset_id, number).deposit.id) as held:
            if held.state != DEPOSITED:
                raise Conflict(_("Only a published version can be withdrawn."))
            held = self._deposit_store.change(held, notes={**held.notes, "withdrawn": today(), "reason": reason})
            held = self._outcomes.record(held, DepositOutcome(WITHDRAWN))
        with suppress(Unavailable):
            self._follow_up.hide(held)
        return self._deposit_store.get(held.id)

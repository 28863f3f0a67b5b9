"""SWORD as a method of depositing. At a Dataverse, the native API does what SWORD cannot."""

from collections.abc import Iterator

from datastar.deposit.attempt import Attempt
from datastar.deposit.dataverse.method import Dataverse
from datastar.deposit.dataverse.sender import DataverseSender
from datastar.deposit.dataverse.site import DataverseSite
from datastar.deposit.dataverse.standing import dataset_of, standing
from datastar.deposit.method import Method, Objection, oversized, too_many_files
from datastar.deposit.model import DRAFT_GONE, FAILED, Deposit, DepositOutcome
from datastar.deposit.submission import SubmissionPackage
from datastar.deposit.sword import atom
from datastar.deposit.sword.collection import Collection
from datastar.deposit.sword.sender import SwordSender, outcome_of
from datastar.deposit.sword.terms import for_dataverse, for_dspace
from datastar.i18n import _
from datastar.schemas.licences import chosen_licence

MAX_FILES_IN_DATAVERSE_ZIP = 1000


class Sword(Method):
    @property
    def _collection(self) -> Collection:
        return Collection(self.connection, self.destination.url)

    def try_credentials(self) -> str:
        return self._collection.name() or self.destination.label

    def objections(self, submission: SubmissionPackage) -> Iterator[Objection]:
        return oversized(submission.size, _("Files"), self.destination.max_gb)

    def send(self, attempt: Attempt) -> DepositOutcome:
        sender = SwordSender(attempt, self._collection, for_dspace(atom.terms_of(attempt.submission.dublin_core())))
        return sender.finish(sender.fill())

    def standing(self, deposit: Deposit) -> DepositOutcome | None:
        if not deposit.notes.get("item"):
            return None
        if not (item := self._collection.receipt(deposit.notes["item"])):
            return DepositOutcome(FAILED, message=_(DRAFT_GONE))
        statement = self._collection.statement(item)
        return outcome_of(item, statement, finishing=bool(deposit.notes.get("finishing"))) if statement else None


class DataverseSword(Sword):
    """SWORD can neither submit for review nor change a dataset without erasing what its curators added."""

    @property
    def _site(self) -> DataverseSite:
        return DataverseSite(self.connection, self.destination.url)

    def objections(self, submission: SubmissionPackage) -> Iterator[Objection]:
        yield from Dataverse(self.destination, self.connection).objections(submission)
        yield from too_many_files(submission, MAX_FILES_IN_DATAVERSE_ZIP)
        terms = atom.terms_of(submission.dublin_core())
        taken = for_dataverse(terms, submission.facts, "")
        for name, text in terms:
            if name in ("title", "date") and (name, text) not in taken:
                message = _(
                    "The archive has room for one title and one date. This goes only in the attached description."
                )
                yield Objection(text[:80], message, "title", stops=False)

    def send(self, attempt: Attempt) -> DepositOutcome:
        site, submission = self._site, attempt.submission
        if attempt.noted("dataset") or (not attempt.noted("item") and any(map(self._is_native, attempt.earlier))):
            return DataverseSender(attempt, site).run()
        licence = site.licence(chosen_licence(submission.facts))
        terms = for_dataverse(
            atom.terms_of(submission.dublin_core()), submission.facts, licence["name"] if licence else ""
        )
        sender = SwordSender(attempt, self._collection, terms)
        item = sender.fill()
        if not self._is_native(attempt.deposit):
            return sender.finish(item)
        attempt.note(dataset=dataset_of(attempt.deposit))
        return DataverseSender(attempt, site).finish(attempt.noted("dataset"))

    def standing(self, deposit: Deposit) -> DepositOutcome | None:
        return standing(self._site, deposit) if self._is_native(deposit) else super().standing(deposit)

    def _is_native(self, deposit: Deposit) -> bool:
        """Whether the native API gives this deposit's dataset."""
        if not (dataset := dataset_of(deposit)):
            return False
        answer = self._site.on(dataset, "GET", "locks")
        return answer.status not in (401, 403, 404, 405) and answer.require().ok

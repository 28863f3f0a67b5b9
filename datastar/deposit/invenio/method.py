"""What InvenioRDM would refuse, and the calls that a deposit there begins with."""

from collections.abc import Iterator

from datastar.deposit.attempt import Attempt
from datastar.deposit.invenio.metadata import MIN_TEXT_LENGTH, is_person
from datastar.deposit.invenio.records import InvenioSite
from datastar.deposit.invenio.sender import InvenioSender
from datastar.deposit.invenio.standing import standing
from datastar.deposit.method import Method, Objection, oversized, too_many_files, unlicensed
from datastar.deposit.model import Deposit, DepositOutcome
from datastar.deposit.submission import SubmissionPackage
from datastar.i18n import _

MAX_FILES = 100
MAX_GB = 10  # As shipped.


class Invenio(Method):
    @property
    def _site(self) -> InvenioSite:
        return InvenioSite(self.connection, self.destination.url)

    def try_credentials(self) -> str:
        self._site.own_drafts()
        community = self.destination.community and self._site.community(self.destination.community)
        return str(community["metadata"]["title"]) if community else self.destination.label

    def objections(self, submission: SubmissionPackage) -> Iterator[Objection]:
        facts = submission.facts
        yield from unlicensed(facts)
        yield from too_many_files(submission, MAX_FILES)
        yield from oversized(submission.size, _("Files"), self.destination.max_gb or MAX_GB)
        if 0 < len(facts.title.strip()) < MIN_TEXT_LENGTH:
            yield Objection(_("Title"), _("The archive wants at least %(n)d characters.", n=MIN_TEXT_LENGTH), "title")
        for party in facts.creators:
            if party.name and not is_person(party):
                message = _("It goes as an organisation's name. If it is a person's, give the surname apart.")
                yield Objection(party.name, message, "creators", stops=False)

    def site_objections(self, submission: SubmissionPackage, embargo: str) -> Iterator[Objection]:
        self.try_credentials()
        return iter(())

    def send(self, attempt: Attempt) -> DepositOutcome:
        return InvenioSender(attempt, self._site).run()

    def standing(self, deposit: Deposit) -> DepositOutcome | None:
        return standing(self._site, deposit.notes["record"]) if deposit.notes.get("record") else None

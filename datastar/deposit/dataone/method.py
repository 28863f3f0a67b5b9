"""What a DataONE node would refuse, and the calls that a deposit there begins with."""

from collections.abc import Iterator

from datastar.deposit.attempt import Attempt
from datastar.deposit.dataone import documents
from datastar.deposit.dataone.node import MemberNode
from datastar.deposit.dataone.sender import DESCRIPTION, DataOneSender
from datastar.deposit.method import Method, Objection, oversized
from datastar.deposit.model import WITHDRAWN, Deposit, DepositOutcome
from datastar.deposit.submission import SubmissionPackage
from datastar.i18n import _

METACAT_GB = 1  # As shipped.


class DataOne(Method):
    def try_credentials(self) -> str:
        node = MemberNode(self.connection, self.destination.url)
        name = node.name()
        if self.connection.secret:
            node.try_token()
        return name

    def objections(self, submission: SubmissionPackage) -> Iterator[Objection]:
        limit = self.destination.max_gb
        for part in submission.parts:
            yield from oversized(part.size, part.name, limit or METACAT_GB, stops=bool(limit))
        standard, description = next(iter(submission.documents.items()))
        if not documents.is_description_format(documents.metadata_format(standard, description)):
            yield Objection(description.name, _("DataONE does not have this standard on its list of formats."))

    def send(self, attempt: Attempt) -> DepositOutcome:
        return DataOneSender(attempt, self.connection).run()

    def standing(self, deposit: Deposit) -> DepositOutcome | None:
        held = MemberNode(self.connection, self.destination.url).held(
            deposit.notes.get(DESCRIPTION, deposit.identifier)
        )
        return DepositOutcome(WITHDRAWN) if held and held.archived else None

"""What Dataverse would refuse, and the calls that a deposit there begins with."""

import re
from collections.abc import Iterator
from datetime import date

from datastar.deposit.attempt import Attempt
from datastar.deposit.dataverse.fields import NO_SUBJECT
from datastar.deposit.dataverse.sender import DataverseSender
from datastar.deposit.dataverse.site import DataverseSite
from datastar.deposit.dataverse.standing import standing
from datastar.deposit.method import Method, Objection, oversized, unlicensed
from datastar.deposit.model import Deposit, DepositOutcome
from datastar.deposit.submission import SubmissionPackage
from datastar.errors import Conflict
from datastar.i18n import _
from datastar.records.access import today

_REFUSED_IN_NAMES = re.compile(r"""[:<>;#/"*|?\\]""")


class Dataverse(Method):
    @property
    def _site(self) -> DataverseSite:
        return DataverseSite(self.connection, self.destination.url)

    def try_credentials(self) -> str:
        site = self._site
        if not (site.account_email and site.of_collection("userPermissions")["canAddDataset"]):
            raise Conflict(_("This account may not add datasets to the collection."))
        return str(site.of_collection()["name"])

    def objections(self, submission: SubmissionPackage) -> Iterator[Objection]:
        yield from unlicensed(submission.facts)
        for part in submission.parts:
            yield from oversized(part.size, part.name, self.destination.max_gb)
            if found := _REFUSED_IN_NAMES.search(part.name):
                yield Objection(part.name, _("The archive takes no name with “%(sign)s” in it.", sign=found[0]))

    def site_objections(self, submission: SubmissionPackage, embargo: str) -> Iterator[Objection]:
        self.try_credentials()
        site = self._site
        ours = site.fields_for(submission.facts)
        for name, field in site.fields.items():
            if field.get("isRequired") and name not in ours:
                message = _("The collection requires this field, which cannot be sent from here.")
                yield Objection(field.get("displayName", name), message, "title")
        if ours["subject"] == [NO_SUBJECT]:
            listed = "; ".join(site.subjects)
            message = _("Its subject will be “Other”, unless a keyword is one of these: %(list)s", list=listed)
            yield Objection(_("Keywords"), message, "keywords", stops=False)
        if embargo and embargo > _longest_embargo(site):
            yield Objection(_("Files"), _("The archive does not allow an embargo until %(date)s.", date=embargo))

    def send(self, attempt: Attempt) -> DepositOutcome:
        return DataverseSender(attempt, self._site).run()

    def standing(self, deposit: Deposit) -> DepositOutcome | None:
        return standing(self._site, deposit) if deposit.notes.get("dataset") else None


def _longest_embargo(site: DataverseSite) -> str:
    """Give the last day on which an embargo may end. As shipped, there can be none."""
    answer, now = site.call("GET", "info/settings/:MaxEmbargoDurationInMonths"), date.fromisoformat(today())
    months = 0 if answer.status == 404 else int(answer.json["data"]["message"])
    year, month = divmod(now.year * 12 + now.month - 1 + months, 12)
    return str(date.max) if months < 0 else f"{year:04}-{month + 1:02}-{now.day:02}"

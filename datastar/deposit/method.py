"""What every way of depositing does, and the checks that several archives share."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple

import pycountry

from datastar.datasets.destinations import Destination
from datastar.deposit.attempt import Attempt
from datastar.deposit.connection import Connection
from datastar.deposit.model import Deposit, DepositOutcome
from datastar.deposit.submission import Part, SubmissionPackage
from datastar.errors import Unavailable
from datastar.i18n import _
from datastar.schemas.crosswalks.extents import span
from datastar.schemas.crosswalks.prose import paragraphs
from datastar.schemas.facts import Facts


class Objection(NamedTuple):
    """Something that the archive would refuse, or without `stops`, would hold otherwise than it was given.

    `fact` names the field where it is put right; without one, that is the list of files.
    """

    place: str
    message: str
    fact: str = ""
    stops: bool = True


class Method(ABC):
    def __init__(self, destination: Destination, connection: Connection) -> None:
        self.destination = destination
        self.connection = connection

    @abstractmethod
    def try_credentials(self) -> str:
        """Make a call that needs the credentials and deposits nothing. Gives the archive's name for the place."""

    @abstractmethod
    def objections(self, submission: SubmissionPackage) -> Iterator[Objection]:
        """Check the rules that the archive's software has as shipped, without a call."""

    def site_objections(self, submission: SubmissionPackage, embargo: str) -> Iterator[Objection]:
        """Ask the archive for the rules that its own administrators have set, and check those."""
        return iter(())

    @abstractmethod
    def send(self, attempt: Attempt) -> DepositOutcome:
        """Take the deposit on from wherever its notes say that it is."""

    def standing(self, deposit: Deposit) -> DepositOutcome | None:
        """Ask the archive what has become of a finished deposit. None if it does not say."""
        return None


def unlicensed(facts: Facts) -> Iterator[Objection]:
    if not (facts.licence or facts.rights):
        message = _("Choose a licence, or write terms of use. Otherwise the archive would choose for you.")
        yield Objection(_("Licence"), message, "licence")


def oversized(size: int, place: str, gigabytes: float, *, stops: bool = True) -> Iterator[Objection]:
    if gigabytes and size > gigabytes * 10**9:
        yield Objection(place, _("This is more than the %(n)g GB that the archive takes.", n=gigabytes), stops=stops)


def too_many_files(submission: SubmissionPackage, most: int) -> Iterator[Objection]:
    if len(submission.parts) > most:
        message = _("The archive takes %(n)d files, the descriptions included. Put some together in a zip.", n=most)
        yield Objection(_("Files"), message)


def verify(part: Part, *, matches: bool) -> None:
    if not matches:
        raise Unavailable(_("The archive's copy of %(name)s has another checksum than ours.", name=part.name))


def terms_of_use(facts: Facts) -> str:
    """Put the licence and the terms as one text, for an archive that does not have the licence on its list."""
    return "\n\n".join(dict.fromkeys(filter(None, (facts.licence, facts.rights))))


def stated(**values: object) -> dict[str, Any]:
    """Make a JSON object without its empty values."""
    return {name: value for name, value in values.items() if value}


def as_html(text: str) -> str:
    """Write plain paragraphs for a field that the archive shows as HTML."""
    return "".join(f"<p>{escape(each, quote=False)}</p>" for each in paragraphs(text))


def is_date(text: str) -> bool:
    """Whether a text is a real year, month or day in ISO 8601."""
    return bool(re.fullmatch(r"\d{4}(-\d\d){0,2}", text) and span(text))


def language_code(text: str) -> str:
    """Give the ISO 639-3 code of a language's tag, code or English name, or nothing."""
    for key in (text.strip(), text.strip().replace("_", "-").partition("-")[0]):
        ways = ("alpha_2", "alpha_3", "bibliographic", "name") if key else ()
        if found := next(filter(None, (pycountry.languages.get(**{way: key}) for way in ways)), None):
            return str(found.alpha_3)
    return ""

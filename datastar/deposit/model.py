"""A deposit: one revision of a dataset on its way to one archive, and how far it has come."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from datastar.errors import DataStarError
from datastar.i18n import N_
from datastar.records.access import Access, today
from datastar.store.entries import Right

SENDING, STOPPED, UNCERTAIN = "sending", "stopped", "uncertain"
PREPARED, DRAFT, DEPOSITED, ABANDONED = "prepared", "draft", "deposited", "abandoned"
IN_REVIEW, FAILED, WITHDRAWN = "in_review", "failed", "withdrawn"
UNFINISHED = (SENDING, STOPPED, UNCERTAIN)
AGAIN = "again"  # A note: the user has looked in the archive, and wants a new item.
ERASED_SINCE = "erased"  # A note: part of what was sent has been erased here.
STATE_LABELS = {
    SENDING: N_("Being sent"),
    STOPPED: N_("Stopped"),
    UNCERTAIN: N_("Needs checking"),
    PREPARED: N_("Ready to submit by hand"),
    DRAFT: N_("Draft at the archive"),
    IN_REVIEW: N_("In review at the archive"),
    DEPOSITED: N_("Deposited"),
    FAILED: N_("Not accepted"),
    WITHDRAWN: N_("Withdrawn"),
    ABANDONED: N_("Given up"),
}

UNRELEASED = N_("It waits at the archive, unreleased. Publish it for everyone to release it.")
BEING_REVIEWED = N_("The archive's curators are reviewing it.")
STILL_REVIEWED = N_("The archive is still reviewing the last version. Resume when it has decided.")
DECLINED = N_("The archive's curators declined it. Their reasons are there.")
NOT_PUBLISHED = N_("The archive began to publish it, and failed. Its page there says why.")
DRAFT_GONE = N_("The draft is no longer at the archive.")
TAKEN_DOWN = N_("The archive has withdrawn it.")


class Uncertain(DataStarError):
    """Only a person who looks in the archive can tell whether a call arrived."""


@dataclass(frozen=True)
class Deposit:
    id: str
    dataset: str
    number: int  # Among the dataset's deposits, from 1.
    destination: str
    method: str
    url: str
    revision: int
    public: bool
    exposure: str  # How the dataset was shared when `public` was decided.
    depositor: str
    started: float
    state: str = SENDING
    message: str = ""
    identifier: str = ""
    landing: str = ""
    receipt: str = ""
    notes: Mapping[str, Any] = field(default_factory=dict)  # What the method needs in order to resume.
    holder: str = ""  # Who is sending it; see `Leases`.
    heartbeat: float = 0.0

    @property
    def finished(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def has_arrived(self) -> bool:
        return self.state in (DRAFT, IN_REVIEW, DEPOSITED)

    @property
    def embargo(self) -> str:
        """The day until which the archive is to keep the files closed, while that is still to come."""
        until = self.exposure.partition(" ")[2]
        return until if until > today() else ""


@dataclass(frozen=True)
class DepositRequest:
    """What a user asks for. With `public` None, the archive shows no more than this repository does."""

    destination: str
    public: bool | None = None
    token: str = field(default="", repr=False)
    again: bool = False  # The user knows that this may make a second item at the archive.
    seen: int | None = None
    by_hand: bool = False  # A package will do, if the destination is not set up.


@dataclass(frozen=True)
class DepositOutcome:
    state: str
    identifier: str = ""
    landing: str = ""
    receipt: str = ""
    message: str = ""
    publisher: str = ""  # These three are for the citation, as far as the archive states them.
    date: str = ""
    version: str = ""


def is_open(access: Access) -> bool:
    return access.public_right >= Right.DOWNLOAD


def exposure(access: Access) -> str:
    return f"{access.level} {access.embargo}".strip()


def needs_consent(deposit: Deposit, access: Access) -> bool:
    """Whether the dataset was restricted anew after its deposit was ordered to be public."""
    return deposit.public and not is_open(access) and exposure(access) != deposit.exposure

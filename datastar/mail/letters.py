"""The text of each letter. It is read from the repository as its recipient, at the moment when it is sent."""

from typing import NamedTuple

from datastar.accounts import outbox
from datastar.accounts.caller import Caller
from datastar.accounts.password_links import INVITATION_DAYS, RESET_MINUTES, PasswordLinks
from datastar.accounts.users import Users
from datastar.datasets.lists import is_overdue
from datastar.datasets.plans import Plan
from datastar.datasets.review.service import APPROVE, COMMENT, REQUEST, RETURN, Reviews
from datastar.deposit.model import STATE_LABELS
from datastar.deposit.service import Deposits
from datastar.errors import NotFound
from datastar.i18n import N_, _
from datastar.records.access import GRANT_LABELS, GRANTS
from datastar.records.service import Records
from datastar.settings import Settings
from datastar.store.entries import Right
from datastar.store.schema.log import records

_REVIEW_STEPS = {
    COMMENT: N_("%(person)s commented on “%(title)s”"),
    REQUEST: N_("%(person)s asks for a review of “%(title)s”"),
    RETURN: N_("%(person)s returned “%(title)s”"),
    APPROVE: N_("%(person)s approved “%(title)s”"),
}


class Occasion(NamedTuple):
    letter: str
    author: str
    record: str
    detail: str


class Letter(NamedTuple):
    subject: str
    text: str
    path: str  # Of the page that it leads to.


class Letters:
    def __init__(
        self,
        users: Users,
        links: PasswordLinks,
        records: Records,
        reviews: Reviews,
        deposits: Deposits,
        settings: Settings,
    ) -> None:
        self._users = users
        self._links = links
        self._records = records
        self._reviews = reviews
        self._deposits = deposits
        self._site = settings.name

    def write(self, reader: Caller, occasion: Occasion) -> Letter:
        """Raises NotFound or Forbidden if the reader may no longer see what it is about, or it is no longer so."""
        writers = {
            outbox.INVITATION: self._invitation,
            outbox.PASSWORD_RESET: self._reset,
            outbox.GRANT: self._grant,
            outbox.REVIEW: self._review,
            outbox.DEPOSIT: self._deposit,
            outbox.OVERDUE: self._overdue,
        }
        return writers[occasion.letter](reader, occasion)

    def _invitation(self, reader: Caller, _occasion: Occasion) -> Letter:
        text = _(
            "You have an account with the user name %(name)s. Choose its password within %(days)d days.",
            name=reader.name,
            days=INVITATION_DAYS,
        )
        key = self._links.make(reader.name, INVITATION_DAYS * 86400)
        return Letter(_("Your account at %(site)s", site=self._site), text, f"/new-password?key={key}")

    def _reset(self, reader: Caller, _occasion: Occasion) -> Letter:
        text = _(
            "Someone asked for a new password for %(name)s. If that was you, choose it within %(minutes)d minutes. "
            "If not, do nothing: your password is unchanged.",
            name=reader.name,
            minutes=RESET_MINUTES,
        )
        key = self._links.make(reader.name, RESET_MINUTES * 60)
        return Letter(_("A new password for %(site)s", site=self._site), text, f"/new-password?key={key}")

    def _grant(self, reader: Caller, occasion: Occasion) -> Letter:
        dataset = self._records.summary(reader, occasion.record, Right.VIEW)
        if not dataset.member:
            raise NotFound("The grant was withdrawn.")
        grant = next(name for name, right in GRANTS.items() if right == dataset.right)
        subject = _("%(person)s shared “%(title)s” with you", person=self._name(reader, occasion), title=dataset.label)
        return Letter(subject, _("What you can do: %(right)s.", right=_(GRANT_LABELS[grant])), dataset.path)

    def _review(self, reader: Caller, occasion: Occasion) -> Letter:
        dataset = self._records.summary(reader, occasion.record, Right.EDIT)
        for note in self._reviews.notes(reader, dataset.id):
            if str(note.number) == occasion.detail:
                subject = _(_REVIEW_STEPS[note.action], person=self._name(reader, occasion), title=dataset.label)
                return Letter(subject, _("The review is on the dataset's page."), f"{dataset.path}/review")
        raise NotFound("The note is from before the reader's grant.")

    def _deposit(self, reader: Caller, occasion: Occasion) -> Letter:
        dataset, (deposit_id, state) = self._records.summary(reader, occasion.record), occasion.detail.split()
        deposit = self._deposits.deposit(reader, dataset.id, deposit_id)
        if deposit.state != state:
            raise NotFound("The deposit has moved on.")
        subject = _("Deposit of “%(title)s”: %(state)s", title=dataset.label, state=_(STATE_LABELS[state]))
        where = _("Destination: %(name)s", name=deposit.destination)
        return Letter(subject, "\n".join(filter(None, (where, deposit.identifier))), f"{dataset.path}/publish")

    def _overdue(self, reader: Caller, occasion: Occasion) -> Letter:
        dataset = self._records.get(reader, occasion.record, Right.MANAGE)
        if not self._records.count(reader, records.c.id == dataset.id, is_overdue()):
            raise NotFound("The dataset is no longer overdue.")
        text = _(
            "It was to be published by %(date)s. Publish it, or choose a later date.",
            date=Plan.of(dataset.graph).target_date,
        )
        return Letter(_("“%(title)s” is overdue", title=dataset.label), text, dataset.path)

    def _name(self, reader: Caller, occasion: Occasion) -> str:
        return self._users.get(reader, occasion.author).full_name

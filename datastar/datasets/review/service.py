"""Asking for a review, commenting, and returning or approving a dataset."""

import time
from typing import NamedTuple

import sqlalchemy as sa

from datastar.accounts.caller import ADMIN, LIBRARIAN, Caller
from datastar.accounts.outbox import REVIEW, Outbox
from datastar.datasets.review.schema import review_notes
from datastar.datasets.service import Datasets
from datastar.datasets.versions import same_content
from datastar.errors import Conflict, Invalid, TooLarge
from datastar.i18n import N_, _
from datastar.records.history import History
from datastar.records.model import Record, Summary
from datastar.records.service import Records
from datastar.store.entries import Right
from datastar.store.log import Log
from datastar.store.schema.accounts import users

COMMENT, REQUEST, RETURN, APPROVE = "comment", "request", "return", "approve"
OUTDATED = "outdated"
STATES = {
    REQUEST: N_("Waiting for a librarian"),
    RETURN: N_("Returned"),
    APPROVE: N_("Approved"),
    OUTDATED: N_("Changed since it was approved"),
}
MAX_COMMENT_LENGTH = 10_000


class ReviewNote(NamedTuple):
    dataset: str
    number: int
    action: str
    author: str
    at: int
    revision: int
    place: str
    text: str


class Reviews:
    def __init__(self, datasets: Datasets, records: Records, history: History, log: Log, outbox: Outbox) -> None:
        self._outbox = outbox
        self._datasets = datasets
        self._records = records
        self._history = history
        self._log = log

    def notes(self, caller: Caller, dataset_id: str) -> list[ReviewNote]:
        """List the notes, oldest first. Like the history, they are shown from the time of the caller's grant."""
        self._datasets.get(caller, dataset_id, Right.EDIT)
        since = self._history.revisions(caller, dataset_id)[-1].number
        return self._read(review_notes.c.dataset == dataset_id, review_notes.c.revision >= since)

    def state(self, record: Record) -> str:
        """Give a key of `STATES`, or nothing if no review was asked for."""
        steps = self._read(review_notes.c.dataset == record.id, review_notes.c.action != COMMENT)
        if not steps or steps[-1].action != APPROVE:
            return steps[-1].action if steps else ""
        return APPROVE if same_content(self._log.graphs(steps[-1].revision)[0], record.graph) else OUTDATED

    def add(self, caller: Caller, dataset_id: str, action: str, text: str, place: str = "", *, seen: int = 0) -> None:
        """Add a note. An approval is of the revision that was `seen`."""
        record = self._datasets.get(caller, dataset_id, Right.EDIT)
        text, place = (each.replace("\0", " ").replace("\r\n", "\n").strip() for each in (text, place[:1000]))
        if action in (RETURN, APPROVE):
            caller.require_librarian()
        elif action not in (COMMENT, REQUEST):
            raise Invalid(_("Choose what to change."), field="action")
        if len(text) > MAX_COMMENT_LENGTH:
            raise TooLarge(
                _("This is longer than the limit of %(most)d characters.", most=MAX_COMMENT_LENGTH), field="text"
            )
        if not text and action == COMMENT:
            raise Invalid(_("Write the comment first."), field="text")
        if action == APPROVE and seen not in (0, record.revision):
            raise Conflict(_("The dataset has changed since you opened this page. Look it over again."))
        with self._log.database.write() as connection:
            last = connection.scalar(
                sa.select(sa.func.max(review_notes.c.number)).where(review_notes.c.dataset == record.id)
            )
            note = (record.id, (last or 0) + 1, action, caller.name, int(time.time()), record.revision, place, text)
            connection.execute(review_notes.insert().values(note))
            told = _concerned(connection, record, action)
            self._outbox.add(connection, REVIEW, told, author=caller.name, record=record.id, detail=str(note[1]))

    def queue(self, caller: Caller) -> list[tuple[Summary, ReviewNote]]:
        """List the datasets that wait for a librarian, the longest waiting first."""
        caller.require_librarian()
        steps = {note.dataset: note for note in self._read(review_notes.c.action != COMMENT)}
        waiting = self._records.by_id(caller, [dataset for dataset, note in steps.items() if note.action == REQUEST])
        return sorted(((each, steps[each.id]) for each in waiting), key=lambda pair: pair[1].at)

    def _read(self, *conditions: sa.ColumnElement[bool]) -> list[ReviewNote]:
        query = review_notes.select().where(*conditions).order_by(review_notes.c.number)
        return [ReviewNote(*row) for row in self._log.database.rows(query)]


def _concerned(connection: sa.Connection, record: Record, action: str) -> set[str]:
    """Find the owner and everyone who has written in the review, and for a request the librarians too."""
    names = {record.owner, *connection.scalars(sa.select(review_notes.c.author).filter_by(dataset=record.id))}
    for role in (LIBRARIAN, ADMIN) if action == REQUEST else ():
        if reviewers := connection.scalars(sa.select(users.c.name).where(users.c.role == role, users.c.active)).all():
            return names.union(reviewers)
    return names

"""A deposit by SWORD: an unfinished item, then its files as one zip, then the call that finishes it.

Only the first call could make a second item, so one whose answer was lost is looked for before it is repeated.

The notes: `creating` (that call may have gone out), `namesakes` (the items with our title before it did), `repeated`,
`item` (the Edit-IRI), `described`, `dirty` (the item may hold files), `discarding`, `filled`, and `finishing`.
"""

import uuid
from contextlib import suppress
from dataclasses import replace
from functools import partial

from datastar.deposit.attempt import Attempt
from datastar.deposit.connection import ArchiveRefusal
from datastar.deposit.model import (
    AGAIN,
    BEING_REVIEWED,
    DECLINED,
    DEPOSITED,
    DRAFT,
    FAILED,
    IN_REVIEW,
    NOT_PUBLISHED,
    TAKEN_DOWN,
    UNRELEASED,
    WITHDRAWN,
    DepositOutcome,
    Uncertain,
)
from datastar.deposit.sword import atom
from datastar.deposit.sword.atom import Receipt
from datastar.deposit.sword.collection import Collection
from datastar.deposit.zip_file import packed
from datastar.errors import Conflict, Unavailable
from datastar.i18n import _


class SwordSender:
    def __init__(self, attempt: Attempt, collection: Collection, terms: list[atom.Term]) -> None:
        self._attempt = attempt
        self._collection = collection
        self._dataverse = attempt.destination.is_dataverse
        self._title = atom.first(terms, "title")
        terms = [*terms, ("identifier", attempt.submission.address)]
        if not self._dataverse:
            terms += [("replaces", each.identifier) for each in attempt.earlier if each.state == DEPOSITED][:1]
        urn = uuid.UUID(attempt.deposit.id).urn
        self._entry = atom.entry(terms, urn, attempt.submission.when, dataverse=self._dataverse)

    def fill(self) -> Receipt:
        """Bring an unfinished item to where it holds the description and the files."""
        item = self._item()
        if not self._noted("filled") and self._noted("dirty") and self._discard(item):
            item = self._item()
        if not self._noted("described"):
            self._collection.describe(item, self._entry)
            self._attempt.note(described=True)
        if not self._noted("filled"):
            self._fill(item)
        return item

    def finish(self, item: Receipt) -> DepositOutcome:
        if self._attempt.deposit.public:
            self._attempt.progress(0, 0, _("Finishing the deposit"))
            statement = self._unlocked(item) if self._dataverse or self._noted("finishing") else None
            if not (self._noted("finishing") and statement and statement.is_released):
                self._attempt.note(finishing=True)
                item = self._collection.finish(item) or self._collection.receipt(item.edit) or item
        outcome = outcome_of(item, self._unlocked(item), finishing=self._noted("finishing"))
        return replace(outcome, message=" ".join([outcome.message, *self._remarks()]).strip())

    def _noted(self, name: str) -> bool:
        return bool(self._attempt.noted(name))

    def _item(self) -> Receipt:
        self._attempt.progress(0, 0, _("Sending the description"))
        if edit := self._attempt.noted("discarding"):
            if self._collection.receipt(edit):
                self._collection.delete(edit)
            self._attempt.note(discarding="")
        if edit := self._attempt.noted("item"):
            if item := self._collection.receipt(edit):
                return item
            raise Conflict(_("The unfinished item is no longer at the archive. Give up this deposit and start anew."))
        if item := self._inherited():
            self._attempt.note(item=item.edit, dirty=True)
            return item
        if self._noted("creating") and (item := self._lost()):
            self._attempt.note(item=item.edit, described=True)
            return item
        return self._create()

    def _discard(self, item: Receipt) -> bool:
        """Give up a DSpace draft that holds files. Emptying it would only hide them until it is released."""
        statement = None if self._dataverse else self._collection.statement(item)
        if not statement or "inprogress" not in statement.names or (self._noted("described") and not statement.files):
            return False
        self._attempt.note(discarding=item.edit, item="", creating=False, described=False, dirty=False)
        return True

    def _inherited(self) -> Receipt | None:
        """An earlier deposit's item: Dataverse versions it, and any archive lets an unfinished one be redone."""
        earlier = next((each for each in self._attempt.earlier if each.notes.get("item")), None)
        is_final = earlier and earlier.state in (DEPOSITED, IN_REVIEW, WITHDRAWN) and not self._dataverse
        if not earlier or is_final or self._noted("creating"):
            return None
        item = self._collection.receipt(earlier.notes["item"])
        if item and not self._dataverse and (statement := self._collection.statement(item)) and statement.is_released:
            if self._noted(AGAIN):
                return None
            raise Uncertain(_("The earlier draft has been released at the archive, and cannot be replaced."))
        return item

    def _create(self) -> Receipt:
        repeated = self._noted("creating")
        namesakes = self._attempt.deposit.notes["namesakes"] if repeated else self._collection.titled(self._title)
        self._attempt.note(creating=True, namesakes=namesakes, repeated=repeated, **{AGAIN: False})
        try:
            answer = self._collection.create(self._entry, self._attempt.deposit.id)
        except ArchiveRefusal:
            self._attempt.note(creating=repeated)
            raise
        item = Receipt.read(answer)
        if not (edit := item.edit if item else answer.location):
            raise Unavailable(_("The archive's answer is not a SWORD receipt."))
        self._attempt.note(item=edit, described=True)
        return item or self._item()

    def _lost(self) -> Receipt | None:
        """The item that an unanswered call made, or None if it made none."""
        strays = self._strays()
        if strays is None or len(strays) > 1:
            if self._noted(AGAIN):
                return None
            raise Uncertain(
                _(
                    "The archive may or may not have made an empty item called “%(title)s”, and does not say. "
                    "Look there, and delete the item if you find it.",
                    title=self._title,
                )
            )
        return strays[0] if strays else None

    def _strays(self) -> list[Receipt] | None:
        """Empty items with our title that have appeared since we first called, and are no other deposit's."""
        deposit = self._attempt.deposit
        before, now = deposit.notes.get("namesakes"), self._collection.titled(self._title)
        if before is None or now is None:
            return None
        taken = {each.notes.get("item") for each in (deposit, *self._attempt.deposit_store.neighbours(deposit))}
        items = (self._collection.receipt(edit) for edit in dict.fromkeys(now) if edit not in (*before, *taken))
        return [item for item in items if item and item.edit not in taken and self._may_be_ours(item)]

    def _may_be_ours(self, item: Receipt) -> bool:
        if self._attempt.submission.address in item.stated_identifiers:
            return True
        if any("/datasets/" in stated for stated in item.stated_identifiers):
            return False
        statement = self._collection.statement(item)
        return not (statement and (statement.files or statement.is_released))

    def _fill(self, item: Receipt) -> None:
        attempt = self._attempt
        with packed(attempt, attempt.submission.parts) as package:
            if self._noted("dirty"):
                self._empty(item)
            attempt.note(dirty=True)
            attempt.progress(0, package.size, _("Sending the files"))
            self._collection.add_zip(item, package.name, partial(attempt.counted, package), package.size, package.md5)
        attempt.note(filled=True)

    def _empty(self, item: Receipt) -> None:
        """Remove an earlier version's files, or those of a call that broke off. Dataverse removes them one by one."""
        statement = self._unlocked(item)
        if statement and self._dataverse:
            for file in statement.files:
                self._collection.delete(file)
        elif not statement or statement.files:
            self._collection.delete(item.media)

    def _unlocked(self, item: Receipt) -> atom.SwordStatement | None:
        """Dataverse locks a dataset while it reads its tables, and while it publishes."""
        self._attempt.wait_while(lambda: bool((found := self._collection.statement(item)) and found.is_locked))
        return self._collection.statement(item)

    def _remarks(self) -> list[str]:
        remarks = []
        if self._dataverse and any(each.state == DEPOSITED for each in self._attempt.earlier):
            remarks.append(_("Only SWORD answers there, so this version lacks whatever curators added to the last."))
        with suppress(Unavailable):  # The deposit is made, whatever these calls find.
            for stray in (self._strays() or ()) if self._noted("repeated") else ():
                remarks.append(_("A call that arrived late left an empty item, %(id)s. Delete it.", id=stray.edit))
        return remarks


def outcome_of(item: Receipt, statement: atom.SwordStatement | None, *, finishing: bool) -> DepositOutcome:
    """Say what an item's statement says. Without one that is understood, the last call that was made decides."""
    names = statement.names if statement else set()
    found = (item.identifier, item.landing, item.text)
    if "inreview" in names:
        return DepositOutcome(IN_REVIEW, "", "", item.text, _(BEING_REVIEWED))
    if names & {"withdrawn", "deaccessioned"}:
        return DepositOutcome(WITHDRAWN, *found, _(TAKEN_DOWN))
    if finishing and "inprogress" in names:
        return DepositOutcome(FAILED, *found, _(DECLINED))
    if finishing and "draft" in names:
        return DepositOutcome(FAILED, *found, _(NOT_PUBLISHED))
    if finishing or (statement and statement.is_released):
        return DepositOutcome(DEPOSITED, item.identifier or item.edit, item.landing, item.text)
    return DepositOutcome(DRAFT, *found, _(UNRELEASED))

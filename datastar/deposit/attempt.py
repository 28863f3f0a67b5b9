"""One attempt at a deposit: all that a method of sending is given."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from datastar.datasets.destinations import Destination
from datastar.datasets.publications import Publication
from datastar.deposit.connection import ArchiveRefusal
from datastar.deposit.model import Deposit
from datastar.deposit.store import DepositStore
from datastar.deposit.submission import Part, SubmissionPackage, SubmissionPackages
from datastar.errors import Unavailable
from datastar.i18n import _
from datastar.records.jobs import Progress
from datastar.records.model import Record

INDEX_SECONDS = 15  # How long an archive's search may take to show a new draft.
PAUSE_SECONDS = 2.0


@dataclass
class Attempt:
    deposit: Deposit
    destination: Destination
    record: Record
    submissions: SubmissionPackages
    deposit_store: DepositStore
    progress: Progress
    scratch: Path
    repository_name: str

    @cached_property
    def submission(self) -> SubmissionPackage:
        return self.submissions.of(self.record, self.deposit, self.destination)

    @cached_property
    def earlier(self) -> list[Deposit]:
        """The dataset's deposits at the same address, newest first."""
        return self.deposit_store.earlier(self.deposit)

    @property
    def former_embargoes(self) -> set[str]:
        """The ends of the embargoes that earlier deposits set, which are ours to lift."""
        return {each.exposure.partition(" ")[2] for each in self.earlier} - {""}

    def submission_of(self, earlier: Deposit) -> SubmissionPackage:
        return self.submissions.of(self.record, earlier, self.destination)

    def identify(self, publication: Publication | None, identity: str = "") -> None:
        """Put what the archive will call the dataset into the documents that are still to be sent."""
        self.submission = self.submissions.of(self.record, self.deposit, self.destination, publication, identity)

    def noted(self, name: str) -> Any:
        return self.deposit.notes.get(name)

    def note(self, **notes: Any) -> None:
        """Written for good before the call that it announces, so a crash leaves no call unaccounted for."""
        self.deposit = self.deposit_store.change(self.deposit, notes={**self.deposit.notes, **notes})

    def counted(self, part: Part) -> Iterator[bytes]:
        for chunk in part.chunks():
            yield chunk
            self.progress(min(self.progress.done + len(chunk), self.progress.total), self.progress.total)

    def wait_while(self, is_busy: Callable[[], bool]) -> None:
        deadline = time.monotonic() + self.destination.timeout
        while is_busy():
            if time.monotonic() > deadline:
                raise Unavailable(_("The archive is still working on the files."))
            time.sleep(PAUSE_SECONDS)

    def create_once(self, create: Callable[[], str], find: Callable[[], str]) -> str:
        """Make a draft at an archive that has no safe way to repeat that call, or `find` what a lost call made."""
        if begun := self.noted("creating"):
            while not (found := find()) and time.time() < begun + INDEX_SECONDS:
                time.sleep(PAUSE_SECONDS)
            if found := found or find():
                return found
        self.note(creating=time.time())
        try:
            return create()
        except ArchiveRefusal:
            self.note(creating=begun)
            raise

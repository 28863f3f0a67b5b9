"""Everything in the file store. Content that any revision names is kept for good, so that restore works."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from datastar.datasets.files.entities import files
from datastar.datasets.files.quotas import Quotas
from datastar.datasets.files.schema import stored_files
from datastar.errors import Unavailable
from datastar.i18n import _
from datastar.store.files import FileStore, Fixity, Upload
from datastar.store.files.base import ABANDONED_SECONDS
from datastar.store.log import Log
from datastar.store.schema.log import records, revisions


class StoredFiles:
    def __init__(self, log: Log, store: FileStore, quotas: Quotas) -> None:
        self._quotas = quotas
        self._log = log
        self._database = log.database
        self._store = store

    @contextmanager
    def keeping(self, dataset_id: str, owner: str, upload: Upload) -> Iterator[None]:
        """Store content for the revision that the block saves. If the block fails, the content goes again."""
        self.sweep()
        entry, sha256, size = secrets.token_hex(8), upload.content.sha256, upload.content.size
        with self._database.write() as connection:
            self._quotas.require_room(connection, owner, sha256, size)
            connection.execute(stored_files.insert().values((entry, sha256, dataset_id, time.time(), False, size)))
        try:
            self._store.keep(upload)
            yield
        except Exception:
            with suppress(Unavailable):
                self._resolve(entry, sha256, dataset_id)
            raise
        with suppress(Unavailable):  # The revision stands, and a sweep will settle it.
            self._settle(entry)

    def sweep(self, older_than: float = ABANDONED_SECONDS) -> None:
        """Finish what killed uploads left open."""
        for entry, sha256, dataset_id, started, *_rest in self._unsettled():
            if started <= time.time() - older_than:
                self._resolve(entry, sha256, dataset_id)

    def checksums(self) -> list[str]:
        """Of all content that any revision names."""
        return sorted(self._holders())

    def check(self) -> Iterator[str]:
        """Digest every file afresh, and say which are missing or altered."""
        try:
            self.sweep()
            for sha256, dataset_id in self._holders().items():
                if (fixity := self._store.fixity(sha256)) is not Fixity.INTACT:
                    yield _problem(fixity, dataset_id, self._name(dataset_id, sha256), sha256)
        except Unavailable as error:
            yield str(error)

    def _holders(self) -> dict[str, str]:
        # Unsettled first: an upload that settles between the two queries is then in both, not in neither.
        held = {row.sha256: row.dataset for row in self._unsettled() if self._name(row.dataset, row.sha256)}
        settled = sa.select(stored_files.c.sha256, stored_files.c.dataset).where(stored_files.c.settled)
        return held | {row.sha256: row.dataset for row in self._database.rows(settled)}

    def _unsettled(self) -> list[sa.Row[*tuple[Any, ...]]]:
        return list(self._database.rows(stored_files.select().where(~stored_files.c.settled)))

    def _name(self, dataset_id: str, sha256: str) -> str:
        """What the latest revision that has the content calls it; empty if none has."""
        for head in self._log.heads(records.c.id == dataset_id):
            for revision in self._log.revisions(revisions.c.record == head.number):
                for file in files(self._log.graphs(revision.number)[0]):
                    if file.sha256 == sha256:
                        return file.name
        return ""

    def _resolve(self, entry: str, sha256: str, dataset_id: str) -> None:
        if self._name(dataset_id, sha256):
            self._settle(entry)
            return
        # Under the writers' lock, so that an upload of the same content is either seen here or stores it anew.
        with self._database.write() as connection:
            connection.execute(stored_files.delete().where(stored_files.c.id == entry))
            if not connection.execute(stored_files.select().where(stored_files.c.sha256 == sha256)).first():
                self._store.discard(sha256)

    def _settle(self, entry: str) -> None:
        with self._database.write() as connection:
            connection.execute(stored_files.update().where(stored_files.c.id == entry).values(settled=True))


def _problem(fixity: Fixity, dataset_id: str, name: str, sha256: str) -> str:
    fault = _("is missing from the file store") if fixity is Fixity.MISSING else _("no longer has its checksum")
    return _(
        "%(id)s: the file %(name)s (SHA-256 %(sha256)s) %(fault)s. Upload it again, or restore a backup.",
        id=dataset_id,
        name=name,
        sha256=sha256,
        fault=fault,
    )

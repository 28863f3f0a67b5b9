"""`check` compares everything derived with the log; `rebuild` remakes it from the log."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import msgspec
import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.assembly import assemble
from datastar.datasets.files.stored import StoredFiles
from datastar.errors import Unavailable
from datastar.processes import in_other_process
from datastar.records.reindex import Reindexer
from datastar.settings import Settings
from datastar.store.codec import unpack
from datastar.store.differences import is_difference
from datastar.store.entries import Derived, Head, Term
from datastar.store.graphs import GraphStores
from datastar.store.log import Log, derived_columns
from datastar.store.schema.erasures import BEGUN, erasures
from datastar.store.schema.log import grants, public_layer, records, revisions, terms

Progress = Callable[[int, int], None]
_BATCH = 500
_WORTH_A_PROCESS = 3000  # Revisions.
_REBUILD = "Run `datastar rebuild`."
_RESTORE = "Restore the latest backup into an empty folder."


class Integrity:
    def __init__(
        self, log: Log, reindexer: Reindexer, stores: GraphStores, stored_files: StoredFiles, settings: Settings
    ) -> None:
        self._folder = settings.folder
        self._log = log
        self._database = log.database
        self._reindexer = reindexer
        self._stores = stores
        self._stored_files = stored_files

    def check(
        self, caller: Caller, progress: Progress = lambda _done, _total: None, *, in_two_processes: bool = False
    ) -> Iterator[str]:
        """Verify everything, and say what is wrong and how to mend it."""
        caller.require_admin()
        if in_two_processes and self._log.head() > _WORTH_A_PROCESS:
            with in_other_process(partial(_store_problems, self._folder)) as store_problems:
                yield from self._problems(progress, store_problems)
        else:
            yield from self._problems(progress, self._stores.check)

    def _problems(self, progress: Progress, store_problems: Callable[[], Iterable[str]]) -> Iterator[str]:
        if damage := [f"{problem} {_RESTORE}" for problem in self._log_problems()]:
            yield from damage
            return
        for batch in self._reindexer.derived(progress):
            yield from self._index_problems(batch)
        if self._database.rows(erasures.select().where(erasures.c.state == BEGUN)):
            yield "An erasure is unfinished. It goes on by itself once the file store and graph stores answer."
        yield from store_problems()
        yield from self._stored_files.check()

    def rebuild(self, caller: Caller, progress: Progress = lambda _done, _total: None) -> None:
        caller.require_admin()
        self._reindexer.reindex(progress)
        self._stores.rebuild()

    def _log_problems(self) -> Iterator[str]:
        if self._database.is_sqlite:
            verdicts = [row[0] for row in self._database.rows(sa.text("PRAGMA quick_check(5)"))]
            yield from (f"The database is damaged: {verdict}." for verdict in verdicts if verdict != "ok")
        newest = sa.select(sa.func.max(revisions.c.number)).group_by(revisions.c.record)
        for (number,) in self._database.rows(newest.except_(sa.select(records.c.revision))):
            yield f"Revision {number} belongs to no record."
        for (record_id,) in self._database.rows(sa.select(records.c.id).where(records.c.revision.not_in(newest))):
            yield f"{record_id}: its current revision is missing."
        page = sa.select(revisions.c.number, revisions.c.graph, revisions.c.access).order_by(revisions.c.number)
        after = 0
        while rows := self._database.rows(page.where(revisions.c.number > after).limit(_BATCH)):
            for number, *packed in rows:
                try:
                    list(map(unpack, self._log.packed(number) if is_difference(packed[0]) else packed))
                except (zlib.error, msgspec.DecodeError, Unavailable):
                    yield f"Revision {number} cannot be read."
            after = rows[-1].number

    def _index_problems(self, batch: list[tuple[Head, Derived]]) -> Iterator[str]:
        span = batch[0][0].number, batch[-1][0].number
        pairs: dict[sa.Table, dict[int, set[Term]]] = {terms: defaultdict(set), grants: defaultdict(set)}
        with self._database.snapshot() as connection:
            current = set(connection.scalars(sa.select(records.c.revision).where(records.c.number.between(*span))))
            public = {
                r.record: r
                for r in connection.execute(public_layer.select().where(public_layer.c.record.between(*span)))
            }
            mislinked = self._log.linker.wrong(connection, [head.number for head, _derived in batch])
            for table, found in pairs.items():
                for number, name, value in connection.execute(table.select().where(table.c.record.between(*span))):
                    found[number].add((name, value))
        for head, derived in batch:
            agrees = (
                head == msgspec.structs.replace(head, **derived_columns(derived))
                and head.number in public
                and head.number not in mislinked
                and _same(public[head.number].graph, derived.public)
                and _same(public[head.number].shown or b"", derived.shown)
                and pairs[terms][head.number] == set(derived.terms)
                and pairs[grants][head.number] == set(derived.rows.get(grants, ()))
            )
            if not agrees and head.revision in current:  # Otherwise it was saved while this ran.
                yield f"{head.id}: the indexes do not agree with the log. {_REBUILD}"


def _same(packed: bytes, other: bytes) -> bool:
    return packed == other or unpack(packed) == unpack(other)


def _store_problems(folder: Path) -> list[str]:
    with closing(assemble(folder)) as services:
        return list(services.get(GraphStores).check())

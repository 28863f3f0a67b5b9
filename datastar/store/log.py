"""The revision log: the one commit point. It checks no permission; services do."""

import time
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Protocol

import msgspec
import sqlalchemy as sa

from datastar.errors import Conflict
from datastar.i18n import _
from datastar.rdf.graph import Graph, Iri
from datastar.settings import Settings
from datastar.store import differences, indexes
from datastar.store.codec import unpack
from datastar.store.database import Database, insert_rows
from datastar.store.entries import PRESENT, Derived, Head, Revision, Right, Write
from datastar.store.public import completed, public_links, without_language_tags
from datastar.store.schema.links import shared_nodes
from datastar.store.schema.log import public_layer, records, revisions

_PAGE = 250
_HEAD_SIZE = len(records.columns)
_REVISION = [revisions.c[name] for name in Revision.__struct_fields__]
_CURRENT = sa.select(records, revisions.c.graph, revisions.c.access).join(
    revisions, revisions.c.number == records.c.revision
)
_ACCESS = sa.select(revisions.c.access).where(revisions.c.number == sa.bindparam("revision"))
_PACKED = sa.select(revisions.c.graph, revisions.c.access).where(revisions.c.number == sa.bindparam("revision"))
_NEWEST = sa.select(sa.func.coalesce(sa.func.max(revisions.c.number), 0))


class Linker(Protocol):
    """Keeps the table `links` right, within the transaction that changes records."""

    def updating(
        self, connection: sa.Connection, items: Sequence[tuple[Head, Derived]], revision: int
    ) -> AbstractContextManager[None]:
        """Wrap the replacement of these records' index rows. `revision` is 0 if they are only being indexed again."""

    def wrong(self, connection: sa.Connection, numbers: Sequence[int]) -> set[int]:
        """Find the records whose links are not what the indexes now give."""


class AccessWatcher(Protocol):
    def changed(self, connection: sa.Connection, author: str, record: str, before: Graph, after: Graph) -> None:
        """Act on a change of a record's access graph, within its transaction."""


class Log:
    def __init__(self, database: Database, linker: Linker, access_watcher: AccessWatcher, settings: Settings) -> None:
        self._access_watcher = access_watcher
        self.database = database
        self.linker = linker
        self.language_tags = settings.language_tags
        self._listeners: list[Callable[[int], None]] = []

    def subscribe(self, listener: Callable[[int], None]) -> None:
        """Call `listener` with the newest revision after each commit of this process. It must not block."""
        self._listeners.append(listener)

    def head(self) -> int:
        """The newest revision's number; 0 in an empty log."""
        return int(self.database.rows(_NEWEST)[0][0])

    def commit(self, writes: Sequence[Write], *, author: str, why: str, change: int = 0) -> list[Head]:
        """Append revisions with their index rows, all or none."""
        with self.writing() as connection:
            return self.append(connection, writes, author=author, why=why, change=change)

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """Open a transaction for `append`, and for whatever must be saved with it. No one else can write meanwhile."""
        with self.database.write() as connection:
            yield connection
            newest = newest_revision(connection)
        for listener in self._listeners:
            listener(newest)

    def append(
        self,
        connection: sa.Connection,
        writes: Sequence[Write],
        *,
        author: str,
        why: str,
        change: int = 0,
        watched: bool = True,
    ) -> list[Head]:
        if not writes:
            return []
        # A record is numbered by its first revision, so numbers are never used twice.
        first, now = newest_revision(connection) + 1, int(time.time())
        heads = [next_head(write, first + offset, now) for offset, write in enumerate(writes)]
        shared = (change or first, now, author, why.replace("\0", " "))
        revision_rows, items = [], []
        for head, write in zip(heads, writes, strict=True):
            content = (write.fingerprint, write.origin, write.graph, write.access, write.imported)
            revision_rows.append((head.revision, head.number, *shared, head.state, head.successor, *content))
            items.append((head, write.derived))
            if write.access and watched:
                before = connection.scalar(_ACCESS, {"revision": write.previous.revision}) if write.previous else b""
                if before != write.access:
                    self._access_watcher.changed(connection, author, head.id, unpack(before), unpack(write.access))
        insert_rows(connection, revisions, revision_rows)
        for head, write in zip(heads, writes, strict=True):
            if write.access and write.previous:
                differences.shorten(connection, head.number, write.previous.revision, head.revision, write.graph)
        self._index(connection, [write.previous for write in writes if write.previous], items, heads[-1].revision)
        return heads

    def last_before(self, seconds: float) -> int:
        """Find the number of the last revision that was saved before a time."""

        def is_since(number: int) -> bool:
            from_there = sa.select(revisions.c.at).where(revisions.c.number >= number).order_by(revisions.c.number)
            return bool(self.database.rows(from_there.limit(1))[0].at >= int(seconds))

        return bisect_left(range(1, self.head() + 1), True, key=is_since)

    def reindex(self, items: Sequence[tuple[Head, Derived]]) -> None:
        """Replace what is derived from these revisions. A record that was saved meanwhile is passed over."""
        with self.database.write() as connection:
            wanted = records.c.revision.in_([head.revision for head, _derived in items])
            current = set(connection.scalars(sa.select(records.c.revision).where(wanted)))
            kept = [(head, derived) for head, derived in items if head.revision in current]
            fresh = [(msgspec.structs.replace(head, **derived_columns(derived)), derived) for head, derived in kept]
            self._index(connection, [head for head, _derived in kept], fresh, 0)

    def heads(self, *conditions: sa.ColumnElement[bool]) -> list[Head]:
        return [
            Head(*row) for row in self.database.rows(records.select().where(*conditions).order_by(records.c.number))
        ]

    def current(self, *conditions: sa.ColumnElement[bool]) -> Iterator[tuple[Head, Graph, Graph]]:
        """Read records with their graph and access graph, oldest first, in flat memory."""
        for rows in self.pages(_CURRENT.where(*conditions)):
            for row in rows:
                yield Head(*row[:_HEAD_SIZE]), unpack(row.graph), unpack(row.access)

    def pages(self, query: sa.Select[*tuple[Any, ...]]) -> Iterator[Sequence[sa.Row[*tuple[Any, ...]]]]:
        """Run a query on `records` a page at a time, oldest record first."""
        after = 0
        while rows := self.database.rows(query.where(records.c.number > after).order_by(records.c.number).limit(_PAGE)):
            yield rows
            if len(rows) < _PAGE:
                return
            after = rows[-1].number

    def graphs(self, revision: int) -> tuple[Graph, Graph]:
        """The graph and the access graph of one revision."""
        graph, access = self.packed(revision)
        return unpack(graph), unpack(access)

    def packed(self, revision: int) -> tuple[bytes, bytes]:
        graph, access = self.database.rows(_PACKED, revision=revision)[0]
        if differences.is_difference(graph):
            with self.database.snapshot() as connection:
                graph = differences.whole(connection, revision)
        return graph, access

    def revisions(self, *conditions: sa.ColumnElement[bool], limit: int | None = None) -> list[Revision]:
        """Newest first."""
        query = sa.select(*_REVISION).where(*conditions).order_by(revisions.c.number.desc()).limit(limit)
        return [Revision(*row) for row in self.database.rows(query)]

    def public_graphs(self, heads: Collection[Head], *, language_tags: bool = False) -> dict[str, Graph]:
        """Read these records' parts of the public layer as they are now, by id."""
        query = sa.select(records, public_layer.c.graph).join(public_layer, public_layer.c.record == records.c.number)
        with self.database.snapshot() as connection:
            rows = connection.execute(query.where(records.c.number.in_([head.number for head in heads])))
            found = [(Head(*row[:_HEAD_SIZE]), unpack(row.graph)) for row in rows]
            links = public_links(connection, [head for head, _graph in found])
        tags = language_tags or self.language_tags
        return {head.id: completed(graph, head, links[head.number], language_tags=tags) for head, graph in found}

    def shared_graphs(self, *conditions: sa.ColumnElement[bool], language_tags: bool = False) -> dict[Iri, Graph]:
        """Read shared nodes by their paths. One that no record names any more has an empty graph."""
        rows = self.database.rows(shared_nodes.select().where(*conditions).order_by(shared_nodes.c.iri))
        graphs = {row.iri: unpack(row.graph) for row in rows}
        if not (language_tags or self.language_tags):
            return {iri: without_language_tags(graph) for iri, graph in graphs.items()}
        return graphs

    def _index(
        self, connection: sa.Connection, old: Sequence[Head], new: Sequence[tuple[Head, Derived]], revision: int
    ) -> None:
        """Replace the rows of `records` and all that is derived. `old` must still be the current heads."""
        numbers = [head.number for head in old]
        with self.linker.updating(connection, new, revision):
            for expected in indexes.chunks(head.revision for head in old):
                removed = connection.execute(records.delete().where(records.c.revision.in_(expected))).rowcount
                if removed != len(expected):
                    raise Conflict(_("Someone else saved this record a moment ago."))
            shared_before = indexes.shared_by(connection, numbers)
            former_nodes = indexes.clear(connection, numbers)
            insert_rows(connection, records, [msgspec.structs.astuple(head) for head, _derived in new])
            indexes.fill(connection, [(head.number, derived) for head, derived in new], former_nodes)
            shared = {iri: graph for _head, derived in new for iri, graph in derived.shared.items()}
            indexes.update_shared(connection, shared, shared_before, revision)


def newest_revision(connection: sa.Connection) -> int:
    return int(connection.execute(_NEWEST).scalar_one())


def derived_columns(derived: Derived) -> dict[str, Any]:
    return {name: getattr(derived, name) for name in _DERIVED_COLUMNS}


_DERIVED_COLUMNS = [name for name in Derived.__struct_fields__ if name in Head.__struct_fields__]


def next_head(write: Write, revision: int, now: int) -> Head:
    before, derived = write.previous, write.derived
    seen_by_public = (derived.state in PRESENT and derived.level >= Right.VIEW) or (before and before.is_open)
    return Head(
        number=before.number if before else revision,
        id=before.id if before else f"{write.kind[0]}{revision}",
        kind=write.kind,
        collection=write.collection,
        revision=revision,
        created=before.created if before else now,
        changed=now,
        successor=write.successor,
        open_revision=revision if seen_by_public else before.open_revision if before else 0,
        open_changed=now if seen_by_public else before.open_changed if before else 0,
        **derived_columns(derived),
    )

"""Reading the log for the graph stores: records in their current state, unpacked only as far as needed."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sqlalchemy as sa

from datastar.rdf.graph import Graph, Iri
from datastar.store.codec import unpack
from datastar.store.derived import derived_version
from datastar.store.entries import Head
from datastar.store.log import Log
from datastar.store.public import PublicLink, completed, public_links
from datastar.store.schema.erasures import REQUESTED, erasures
from datastar.store.schema.links import link_changes, shared_nodes
from datastar.store.schema.log import public_layer, records, revisions

_PAGE = 250
_HEAD_SIZE = len(records.columns)
_ENTRIES = (
    sa.select(records, revisions.c.graph, revisions.c.access, public_layer.c.graph, public_layer.c.former_nodes)
    .add_columns(sa.func.coalesce(link_changes.c.revision, 0), public_layer.c.shown)
    .join(revisions, revisions.c.number == records.c.revision)
    .join(public_layer, public_layer.c.record == records.c.number)
    .outerjoin(link_changes, link_changes.c.record == records.c.number)
)
_past, _relinked = revisions.alias(), link_changes.alias()
_AFTER, _UPTO = sa.bindparam("after", type_=sa.BigInteger), sa.bindparam("upto", type_=sa.BigInteger)
_CHANGED = sa.union(
    sa.select(_past.c.record).where(_past.c.number > _AFTER, _past.c.number <= _UPTO),
    sa.select(_relinked.c.record).where(_relinked.c.revision > _AFTER, _relinked.c.revision <= _UPTO),
)
_BEFORE = (
    sa.select(revisions.c.number)
    .where(revisions.c.record == sa.bindparam("record"), revisions.c.number < sa.bindparam("revision"))
    .order_by(revisions.c.number.desc())
    .limit(1)
)
_ERASURES = sa.select(sa.func.count()).select_from(erasures).where(erasures.c.state != REQUESTED)
_STAMP = sa.select(revisions.c.at, revisions.c.fingerprint).where(revisions.c.number == sa.bindparam("revision"))


class StorePosition(NamedTuple):
    """A store reflects every revision up to `revision`. `mark` ties that to one log, base URL and version."""

    revision: int
    mark: str


@dataclass(slots=True)
class FeedEntry:
    head: Head
    packed_whole: bytes
    packed_access: bytes
    packed_public: bytes
    former_nodes: str
    relinked: int  # The last revision that changed its links from outside.
    packed_shown: bytes | None = None
    links: Sequence[PublicLink] = ()
    language_tags: bool = False

    @property
    def packed_graph(self) -> bytes:
        """The graph as every one of its readers may have it."""
        return self.packed_shown or self.packed_whole

    @property
    def stamp(self) -> int:
        """The last revision that changed what a store holds of it."""
        return max(self.head.revision, self.relinked)

    @property
    def name(self) -> Iri:
        return f"/graphs/{self.head.id}"

    @property
    def is_new(self) -> bool:
        """Whether it is as it first was, so that no store can hold anything else of it."""
        return self.stamp == self.head.number

    def public(self) -> Graph:
        return completed(unpack(self.packed_public), self.head, self.links, language_tags=self.language_tags)


class LogFeed:
    def __init__(self, log: Log, base_url: str) -> None:
        self.log = log
        self.base_url = base_url

    def revised(self, after: int, upto: int) -> Iterator[FeedEntry]:
        """Each record with a revision or a change of links in this range, as it is now. One may come more than once.

        Going by current revisions alone would pass over a withdrawal of access that a later edit followed.
        """
        for start in range(after, upto, _PAGE):
            numbers = [row[0] for row in self.log.database.rows(_CHANGED, after=start, upto=min(start + _PAGE, upto))]
            for first in range(0, len(numbers), _PAGE):
                yield from self._entries(_ENTRIES.where(records.c.number.in_(numbers[first : first + _PAGE])))

    def pages(self) -> Iterator[list[FeedEntry]]:
        """Every record once, oldest first."""
        for rows in self.log.pages(sa.select(records.c.number)):
            span = records.c.number.between(rows[0].number, rows[-1].number)
            yield self._entries(_ENTRIES.where(span).order_by(records.c.number))

    def shared(self, after: int = -1) -> dict[Iri, Graph]:
        """The shared nodes that changed after a revision, as they are now."""
        return self.log.shared_graphs(shared_nodes.c.revision > after)

    def stamp(self, number: int) -> int:
        return self._entries(_ENTRIES.where(records.c.number == number))[0].stamp

    def graph_before(self, head: Head, position: int) -> bytes:
        """The packed graph of the record's last revision but one, if that is no later than `position`."""
        rows = self.log.database.rows(_BEFORE, record=head.number, revision=head.revision)
        return self.log.packed(rows[0].number)[0] if rows and rows[0].number <= position else b""

    def erasures(self) -> int:
        """Count the erasures. Each has the stores made anew, since a store keeps on disk what is removed from it."""
        return int(self.log.database.rows(_ERASURES)[0][0])

    def position(self, revision: int, erased: int | None = None) -> StorePosition:
        """`erased` is the count of erasures when the store was begun, if that was earlier."""
        facts = [
            self.erasures() if erased is None else erased,
            self.base_url,
            derived_version(),
            self.log.language_tags,
            *map(tuple, self.log.database.rows(_STAMP, revision=revision)),
        ]
        return StorePosition(revision, hashlib.sha256(repr(facts).encode()).hexdigest()[:16])

    def recognises(self, position: StorePosition) -> bool:
        return position == self.position(position.revision)

    def _entries(self, query: sa.Executable) -> list[FeedEntry]:
        # One snapshot, or a dataset that has just been hidden could be read as open, with its newer links.
        with self.log.database.snapshot() as connection:
            entries = [FeedEntry(Head(*row[:_HEAD_SIZE]), *row[_HEAD_SIZE:]) for row in connection.execute(query)]
            links = public_links(connection, [entry.head for entry in entries])
        for entry in entries:
            entry.links, entry.language_tags = links[entry.head.number], self.log.language_tags
        return entries

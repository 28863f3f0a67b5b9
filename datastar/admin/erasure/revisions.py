"""Reading and rewriting all revisions of a record."""

import zlib
from collections.abc import Callable, Collection, Iterator

import sqlalchemy as sa

from datastar.admin.erasure.plan import RewrittenRecord
from datastar.datasets.importer import KIND
from datastar.rdf.graph import Graph
from datastar.store.codec import pack, unpack
from datastar.store.entries import ERASED, Head
from datastar.store.log import Log
from datastar.store.schema.log import records, revisions

Edit = Callable[[Graph], None]


class PastRevisions:
    def __init__(self, log: Log) -> None:
        self._log = log

    def graphs(self, head: Head) -> Iterator[Graph]:
        return (self._log.graphs(each.number)[0] for each in self._log.revisions(revisions.c.record == head.number))

    def datasets_with(self, texts: Collection[str]) -> list[Head]:
        """Find the datasets of which any revision, or its access, has one of these texts."""
        wanted = [text.encode() for text in texts if text]

        def has_one(head: Head) -> bool:
            numbers = (each.number for each in self._log.revisions(revisions.c.record == head.number))
            stored = (zlib.decompress(packed) for number in numbers for packed in self._log.packed(number) if packed)
            return any(text in content for content in stored for text in wanted)

        return (
            list(filter(has_one, self._log.heads(records.c.kind == KIND, records.c.state != ERASED))) if wanted else []
        )

    def rewritten(
        self, head: Head, edit: Edit, edit_access: Edit = lambda _graph: None, reword: Callable[[str], str] = str
    ) -> RewrittenRecord:
        def edited(packed: bytes, change: Edit) -> bytes:
            change(graph := unpack(packed))
            return pack(graph)

        changes: dict[int, dict[str, object]] = {}
        for each in self._log.revisions(revisions.c.record == head.number):
            (row,) = self._log.database.rows(sa.select(revisions).where(revisions.c.number == each.number))
            graph, access = edited(self._log.packed(row.number)[0], edit), edited(row.access, edit_access)
            imported = row.imported and edited(row.imported, edit)
            changes[row.number] = {"graph": graph, "access": access, "imported": imported, "why": reword(row.why)}
            if row.number == head.revision:
                now = unpack(graph), unpack(access)
        return RewrittenRecord(head, changes, *now, head.state)

"""Reading and saving records of any kind, under the access policy."""

import random
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import islice
from typing import Any

import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.errors import Conflict, Finding
from datastar.rdf.graph import Graph
from datastar.records.access import Access
from datastar.records.changes import Change, Draft
from datastar.records.kinds import Kinds, Reader
from datastar.records.model import Record, Summary, with_graph
from datastar.records.policy import Policy, allows, missing
from datastar.store.entries import Head, Right
from datastar.store.graphs import GraphStores
from datastar.store.indexes import term_value
from datastar.store.log import Log
from datastar.store.schema.log import records, revisions, terms

_ID = re.compile(r"[a-z][0-9]{1,18}")
_BY_ID = records.select().where(records.c.id == sa.bindparam("id"))
_ATTEMPTS = 12
BACKGROUND = -1  # The number of the change that all background work belongs to.


def having(name: str, *values: str) -> sa.ColumnElement[bool]:
    """The rows of `records` with any of these values of a look-up term."""
    wanted = terms.c.value.in_([term_value(value) for value in values])
    return records.c.number.in_(sa.select(terms.c.record).where(terms.c.name == name, wanted))


def attempts() -> Iterator[bool]:
    """Pace the tries at a save that others may get ahead of. Yields whether the try is the last."""
    for attempt in range(1, _ATTEMPTS + 1):
        yield attempt == _ATTEMPTS
        time.sleep(random.uniform(0, 0.02 * attempt))


class Records:
    def __init__(self, log: Log, kinds: Kinds, policy: Policy, stores: GraphStores) -> None:
        self._log = log
        self._kinds = kinds
        self._policy = policy
        self._stores = stores

    def summary(
        self, caller: Caller, record_id: str, need: Right = Right.TITLE, *, kind: str = "", present: bool = True
    ) -> Summary:
        """Look a record up, if the caller has `need`. Without `present`, managers get deleted records too."""
        return self._policy.require(caller, self._head(record_id, kind), need, present=present)

    def get(self, caller: Caller, record_id: str, need: Right = Right.VIEW, *, kind: str = "") -> Record:
        summary = self.summary(caller, record_id, max(need, Right.VIEW), kind=kind)
        return self.read(summary)

    def read(self, summary: Summary, revision: int = 0) -> Record:
        """Read the graph of a record that the caller may view, as far as it is for them."""
        return self._shown(summary, self._log.graphs(revision or summary.revision)[0])

    def summaries(
        self,
        caller: Caller,
        *conditions: sa.ColumnElement[bool],
        need: Right = Right.VIEW,
        order: Iterable[sa.ColumnElement[object] | sa.UnaryExpression[object]] = (),
        limit: int | None = None,
        offset: int = 0,
    ) -> list[Summary]:
        """The records that meet conditions on the table `records`, oldest first unless ordered otherwise."""
        query = records.select().where(allows(caller, need), *conditions).order_by(*order, records.c.number)
        rows = self._log.database.rows(query.limit(limit).offset(offset or None))
        return self._policy.summaries(caller, [Head(*row) for row in rows])

    def listed(self, caller: Caller, query: sa.Select[*tuple[Any, ...]], **values: object) -> list[Summary]:
        """Run a constant query of `records`, for what the caller may read. Building one costs more than running it."""
        rows = self._log.database.rows(_for_caller(query, caller), **values)
        return self._policy.summaries(caller, [Head(*row) for row in rows])

    def count(self, caller: Caller, *conditions: sa.ColumnElement[bool], need: Right = Right.VIEW) -> int:
        query = sa.select(sa.func.count()).select_from(records).where(allows(caller, need), *conditions)
        return int(self._log.database.rows(query)[0][0])

    def find(self, caller: Caller, name: str, *values: str, kind: str = "", limit: int | None = None) -> list[Summary]:
        """The readable records with any of these values of a look-up term."""
        return self.summaries(caller, having(name, *values), *of_kind(kind), limit=limit)

    def by_id(self, caller: Caller, ids: Iterable[str], need: Right = Right.VIEW) -> list[Summary]:
        """Those of the records on which the caller has `need`. The others are passed over."""
        wanted = list(ids)
        return self.summaries(caller, records.c.id.in_(wanted), need=need) if wanted else []

    def each(self, caller: Caller, *conditions: sa.ColumnElement[bool], kind: str = "") -> Iterator[Record]:
        """Every readable record that meets the conditions, oldest first, in flat memory."""
        stream = self._log.current(allows(caller), *conditions, *of_kind(kind))
        while page := list(islice(stream, 20)):
            summaries = self._policy.summaries(caller, [head for head, _graph, _access in page])
            for summary, (_head, graph, _access) in zip(summaries, page, strict=True):
                if summary.right >= Right.VIEW:  # A grant may be withdrawn while a long export runs.
                    yield self._shown(summary, graph)

    def is_edited_since(self, record_id: str, revision: int) -> bool:
        """Whether `revision` is not the record's, or a person has saved it since. Background work does not count."""
        own = (revisions.c.record == self._head(record_id).number, revisions.c.number >= revision)
        found = self._log.revisions(*own)
        return not found or found[-1].number != revision or any(each.change != BACKGROUND for each in found[:-1])

    def validate(self, caller: Caller, record_id: str) -> list[Finding]:
        record = self.get(caller, record_id)
        return self._kinds[record.kind].validate(caller, record)

    def create(self, caller: Caller, kind: str, graph: Graph, *, why: str, access: Access | None = None) -> Draft:
        with self.change(caller, why=why) as change:
            return change.create(kind, graph, access)

    @contextmanager
    def edit(
        self, caller: Caller, record_id: str, *, seen: int | None, why: str, need: Right = Right.EDIT
    ) -> Iterator[Draft]:
        """Open a draft of revision `seen`. It is saved on leaving the block, unless nothing changed."""
        with self.change(caller, why=why) as change:
            yield change.edit(record_id, seen=seen, need=need)

    def update(
        self, caller: Caller, record_id: str, apply: Callable[[Draft], object], *, why: str, need: Right = Right.EDIT
    ) -> Draft:
        """Change a record and save it as a new revision.

        If someone else saves first, `apply` runs again on their revision, so it must have no side effects.
        """
        for is_last in attempts():
            applied = False
            try:
                with self.edit(caller, record_id, seen=None, why=why, need=need) as draft:
                    apply(draft)
                    applied = True
                break
            except Conflict:
                if is_last or not applied:
                    raise
        return draft

    @contextmanager
    def change(
        self, caller: Caller, *, why: str, continuing: int = 0, joining: Callable[[sa.Connection], int] | None = None
    ) -> Iterator[Change]:
        """Change several records in one transaction.

        It is undone with the change that it is `continuing`, or whose number `joining` gives in that transaction.
        """
        change = Change(caller, self._kinds, partial(self._open, caller), number=continuing)
        yield change
        if not (pending := change.writes()):
            return
        writes = [write for _draft, write in pending]
        with self._log.writing() as connection:
            continuing = joining(connection) if joining else BACKGROUND if pending[0][0].is_background else continuing
            heads = self._log.append(
                connection, writes, author=caller.name, why=pending[0][0].why or why, change=continuing
            )
        for (draft, _write), head in zip(pending, heads, strict=True):
            draft.id, draft.revision, draft.saved = head.id, head.revision, True
        change.number = continuing or heads[0].revision
        self._stores.settle(heads[-1].revision)

    def _shown(self, summary: Summary, graph: Graph) -> Record:
        return with_graph(summary, self._kinds[summary.kind].shown(graph, Reader(summary.right, summary.member)))

    def _open(self, caller: Caller, record_id: str, need: Right, present: bool) -> tuple[Head, bytes, bytes]:
        head = self._head(record_id)
        self._policy.require(caller, head, need, present=present)
        return head, *self._log.packed(head.revision)

    def _head(self, record_id: str, kind: str = "") -> Head:
        rows = self._log.database.rows(_BY_ID, id=record_id) if _ID.fullmatch(record_id) else []
        if not rows or kind not in ("", rows[0].kind):
            raise missing(record_id)
        return Head(*rows[0])


@lru_cache(maxsize=512)
def _for_caller(query: sa.Select[*tuple[Any, ...]], caller: Caller) -> sa.Select[*tuple[Any, ...]]:
    return query.where(allows(caller))


def of_kind(kind: str) -> list[sa.ColumnElement[bool]]:
    # The concatenation keeps SQLite from scanning the index by kind when a better one is at hand.
    return [records.c.kind.concat("") == kind] if kind else []


def number_of(record: Summary) -> sa.ScalarSelect[int]:
    return sa.select(records.c.number).where(records.c.id == record.id).correlate(None).scalar_subquery()

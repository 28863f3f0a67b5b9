"""The lists for following datasets up: a researcher's own, those shared with them, and those overdue."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.accounts.users import User, Users
from datastar.datasets.importer import KIND
from datastar.datasets.kind import TARGET
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.plans import Plan
from datastar.records.access import today
from datastar.records.model import Summary
from datastar.records.policy import granted
from datastar.records.service import Records
from datastar.schemas.facts import Party
from datastar.store.entries import Right
from datastar.store.log import Log
from datastar.store.schema.log import records, terms

PAGE_SIZE = 25
T = TypeVar("T")
_OTHER_FACTS = ("tables", "keywords", "places", "periods")


@dataclass(frozen=True)
class DatasetPage(Generic[T]):
    items: list[T]
    total: int
    start: int


@dataclass(frozen=True)
class Overdue:
    dataset: Summary
    plan: Plan
    owner: User
    contact: Party | None


def is_overdue() -> sa.ColumnElement[bool]:
    """The rows of `records` that are unpublished past their target date."""
    return records.c.number.in_(sa.select(terms.c.record).where(terms.c.name == TARGET, terms.c.value < today()))


class DatasetLists:
    def __init__(self, records: Records, metadata: MetadataDocuments, users: Users, log: Log) -> None:
        self._log = log
        self._records = records
        self._metadata = metadata
        self._users = users

    def own(self, caller: Caller, start: int = 0) -> DatasetPage[Summary]:
        """The last changed first."""
        caller.require_login()
        return self._page(caller, start, records.c.revision.desc(), granted(caller), records.c.owner == caller.name)

    def shared(self, caller: Caller, start: int = 0) -> DatasetPage[Summary]:
        caller.require_login()
        return self._page(caller, start, records.c.revision.desc(), granted(caller), records.c.owner != caller.name)

    def overdue(self, caller: Caller, start: int = 0) -> DatasetPage[Overdue]:
        """List unpublished datasets past their target date, the longest overdue first."""
        caller.require_librarian()
        target = sa.select(terms.c.value).where(terms.c.name == TARGET, terms.c.record == records.c.number)
        found = self._page(caller, start, target.scalar_subquery().asc(), is_overdue())
        return DatasetPage([self._overdue(caller, summary) for summary in found.items], found.total, found.start)

    def embargoes(self, datasets: Iterable[Summary]) -> dict[str, str]:
        """The day that each embargo ends, by dataset. Like the grants, it is told only to those who manage it."""
        managed = [each.revision for each in datasets if each.right >= Right.MANAGE]
        heads = self._log.heads(records.c.revision.in_(managed), records.c.embargo > "")
        return {head.id: head.embargo for head in heads}

    def _page(
        self, caller: Caller, start: int, order: sa.UnaryExpression[object], *conditions: sa.ColumnElement[bool]
    ) -> DatasetPage[Summary]:
        conditions = (*conditions, records.c.kind.concat("") == KIND)
        total = self._records.count(caller, *conditions)
        if start >= total:
            return DatasetPage([], total, start)
        items = self._records.summaries(caller, *conditions, order=[order], limit=PAGE_SIZE, offset=start)
        return DatasetPage(items, total, start)

    def _overdue(self, caller: Caller, summary: Summary) -> Overdue:
        graph = self._records.get(caller, summary.id).graph
        facts = self._metadata.facts(graph, without=_OTHER_FACTS)
        people = sorted((*facts.contacts, *facts.creators), key=lambda party: not party.email)
        return Overdue(summary, Plan.of(graph), self._users.get(caller, summary.owner), next(iter(people), None))

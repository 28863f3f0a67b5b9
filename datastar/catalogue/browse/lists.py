"""A browse list: headings in filing order, with their counts and references. All of it is public."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa

from datastar.catalogue.browse.rules.references import ESTABLISHED, INVERSE, SEE, SHELVES, WITHDRAWN, Reference
from datastar.catalogue.browse.rules.table import INDEXES
from datastar.catalogue.browse.schema import brief_lines, heading_counts, heading_references
from datastar.catalogue.headings.heading import BREAK, typed_key
from datastar.errors import NotFound
from datastar.filing import filing_key
from datastar.i18n import _
from datastar.store.database import Database
from datastar.store.schema.log import NUMBER_OF, records
from datastar.store.successors import is_replaced, successors_in_use

PAGE_SIZE = 25
_LONGEST_ARTICLE = 9
_NEAR = 200
_SAMPLE = 10

_lines, _filed, _keys = brief_lines.c, heading_references.c, sa.bindparam("keys", expanding=True, type_=sa.Text)
_PLACES = sa.union_all(
    sa.select(_lines.list_name, _lines.heading_key, _lines.number).where(
        _lines.record == NUMBER_OF, _lines.counts == 1
    ),
    sa.select(_filed.shelf, _filed.heading_key, sa.literal(0)).where(
        _filed.record == NUMBER_OF, _filed.role == ESTABLISHED
    ),
).order_by("number")
_references = sa.select(heading_references, records.c.id).join(records, records.c.number == _filed.record)
_FILED_AT = _references.where(_filed.shelf.in_(sa.bindparam("shelves")), _filed.heading_key.in_(_keys))
_TRACINGS = _references.where(_filed.record.in_(sa.bindparam("records")), _filed.role.in_(list(INVERSE)))
_counted = heading_counts.c
_under = sa.select(_lines.heading).where(
    _lines.list_name == sa.bindparam("index"), _lines.heading_key == _counted.heading_key
)
_form = _under.order_by(_lines.sort_key).limit(_SAMPLE).correlate(heading_counts).subquery().c.heading
_usual_form = sa.select(_form).group_by(_form).order_by(sa.func.count().desc(), _form).limit(1).scalar_subquery()
_COUNTS = sa.select(_counted.heading_key, _counted.records, _usual_form).where(
    _counted.list_name == sa.bindparam("index"), _counted.heading_key.in_(_keys)
)


@dataclass(frozen=True)
class ReferenceTarget:
    """A heading that a reference leads to, and the index that it is in. `relation` is SEE or one of `RELATIONS`."""

    relation: str
    heading: str
    key: str
    count: int
    index: str


@dataclass
class BrowseEntry:
    """`count` is the number of records under the heading. `authorities` are the ids of those that establish it."""

    key: str
    heading: str = ""
    count: int = 0
    authorities: list[str] = field(default_factory=list)
    see: list[ReferenceTarget] = field(default_factory=list)
    see_also: list[ReferenceTarget] = field(default_factory=list)

    @property
    def only_refers(self) -> bool:
        return bool(self.see) and not self.count and not self.authorities


@dataclass(frozen=True)
class HeadingPage:
    """`earlier` says whether the list goes on before the first entry. `later` is the next page's first key."""

    entries: list[BrowseEntry]
    earlier: bool
    later: str | None


class BrowseLists:
    def __init__(self, database: Database) -> None:
        self._database = database

    def starting(self, index: str, key: str, limit: int = PAGE_SIZE) -> HeadingPage:
        """The headings from `key` on. `typed_key` makes one from text."""
        keys = self._keys(index, key, limit + 1)
        earlier = self._keys(index, key, 1, backwards=True)
        return HeadingPage(self.entries(index, keys[:limit]), bool(earlier), keys[limit] if len(keys) > limit else None)

    def before(self, index: str, key: str, limit: int = PAGE_SIZE) -> HeadingPage:
        keys = self._keys(index, key, limit, backwards=True)
        return self.starting(index, keys[-1] if keys else "", limit)

    def onwards(self, index: str, key: str, limit: int) -> Iterator[BrowseEntry]:
        start: str | None = key
        while start is not None and limit > 0:
            found = self.starting(index, start, min(limit, _NEAR))
            yield from found.entries
            start, limit = found.later, limit - _NEAR

    def at(self, index: str, key: str) -> BrowseEntry:
        for entry in self.entries(index, [key]):
            return entry
        raise NotFound(_("This heading is no longer in the index."))

    def places_of(self, record_id: str) -> dict[str, list[BrowseEntry]]:
        """The headings that a bibliographic record is under, or that an authority establishes, by index."""
        rows = self._database.rows(_PLACES, of=record_id)
        keys = {index: [key for shelf, key, _number in rows if shelf in SHELVES[index]] for index in SHELVES}
        return {
            index: self.entries(index, its_keys, with_references=False) for index, its_keys in keys.items() if its_keys
        }

    def find(self, index: str, text: str) -> BrowseEntry:
        """The entry that is written as `text`, although an article or the like may make it file elsewhere."""
        wanted = filing_key(text)
        starts = dict.fromkeys(typed_key(text, count) for count in range(_LONGEST_ARTICLE + 1))
        exact = self.entries(index, list(starts))
        for entry in exact:
            if filing_key(entry.heading) == wanted:
                return entry
        for entry in self._near(index, starts):
            if filing_key(entry.heading) == wanted:
                return entry
        if exact and exact[0].key == typed_key(text):
            return exact[0]
        raise NotFound(_("There is no heading “%(text)s” in this index.", text=text[:200]))

    def entries(self, index: str, keys: list[str], *, with_references: bool = True) -> list[BrowseEntry]:
        """The entries that exist among `keys`, in that order."""
        found = {key: BrowseEntry(key) for key in keys}
        references = [each for row in self._references(index, keys, with_references) for each in self._as_shown(row)]
        counted = self._counts(
            index, {*keys, *(key for row in references for key in (row.heading_key, row.target_key) if key)}
        )

        def refer(entry: BrowseEntry, relation: str, heading: str, key: str, here: bool = True) -> None:
            targets = entry.see if relation == SEE else entry.see_also
            if all(target.key != key for target in targets):
                count = counted[key][0] if here and key in counted else 0
                targets.append(ReferenceTarget(relation, heading, key, count, index if here else "subjects"))

        for row in references:
            here = row.shelf in SHELVES[index]
            if here and (entry := found.get(row.heading_key)):
                if row.role == ESTABLISHED:
                    entry.authorities.append(row.id)
                else:
                    refer(entry, row.role, row.target, row.target_key)
                entry.heading = entry.heading or row.heading
            if row.role in INVERSE and (entry := found.get(row.target_key)):
                refer(entry, INVERSE[row.role], row.heading, row.heading_key, here)
        for key, entry in found.items():
            entry.count, as_used = counted.get(key, (0, ""))
            entry.heading = entry.heading or as_used
            entry.see_also.sort(key=lambda target: (target.relation, target.key))
        return [entry for entry in found.values() if entry.heading]

    def _near(self, index: str, starts: Collection[str]) -> Iterator[BrowseEntry]:
        for start in starts:
            first_word = start.replace(BREAK, " ").partition(" ")[0]
            keys = [*self._keys(index, start, _NEAR, backwards=True), *self._keys(index, start, _NEAR)]
            yield from self.entries(index, [key for key in keys if key.startswith(first_word)])

    def _keys(self, index: str, key: str, limit: int, *, backwards: bool = False) -> list[str]:
        """Keys from `key` on, or those before it, nearest first. Each source is one range of one SQL index."""
        entry = heading_references.c
        is_shown = sa.or_(entry.role != WITHDRAWN, is_replaced(entry.record))
        sources = [(heading_references, sa.and_(entry.shelf == shelf, is_shown)) for shelf in shelves(index)]
        keys: set[str] = set()
        for table, condition in (*sources, (heading_counts, heading_counts.c.list_name == index)):
            column = table.c.heading_key
            query = sa.select(column).distinct().where(condition, column < key if backwards else column >= key)
            keys.update(
                row[0]
                for row in self._database.rows(query.order_by(column.desc() if backwards else column).limit(limit))
            )
        return sorted(keys, reverse=backwards)[:limit]

    def _references(self, index: str, keys: list[str], with_tracings: bool) -> list[sa.Row[*tuple[Any, ...]]]:
        """The rows filed at these keys, established headings first, and the 5XX of the authorities among them."""
        rows = self._database.rows(_FILED_AT, shelves=shelves(index), keys=keys)
        established = [row.record for row in rows if row.role == ESTABLISHED]
        tracings = self._database.rows(_TRACINGS, records=established) if established and with_tracings else ()
        return sorted(
            [*rows, *tracings], key=lambda row: (row.role != ESTABLISHED, row.shelf not in SHELVES[index], row.record)
        )

    def _as_shown(self, row: sa.Row[*tuple[Any, ...]]) -> list[Any]:
        """Turn a withdrawn heading into a "see" reference to each of its successors."""
        if row.role != WITHDRAWN:
            return [row]
        table, numbers = heading_references, [head.number for head in successors_in_use(self._database, row.record)]
        headings = self._database.rows(table.select().where(table.c.record.in_(numbers), table.c.role == ESTABLISHED))
        return [
            Reference(row.shelf, row.heading_key, row.heading, SEE, each.heading, each.heading_key)
            for each in headings
            if each.heading_key != row.heading_key
        ]

    def _counts(self, index: str, keys: Collection[str]) -> dict[str, tuple[int, str]]:
        """Each used heading's count, and the way that most of the first records under it write it."""
        return {key: (count, text) for key, count, text in self._database.rows(_COUNTS, index=index, keys=list(keys))}


def shelves(index: str) -> tuple[str, ...]:
    if index not in SHELVES:
        raise NotFound(_("The index is one of: %(names)s.", names=", ".join(INDEXES)))
    return SHELVES[index]

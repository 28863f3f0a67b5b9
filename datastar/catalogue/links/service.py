"""Following links both ways: from a record's headings to authorities, and from an authority to what uses it."""

from collections.abc import Collection
from dataclasses import dataclass, field

import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.catalogue.headings import keys
from datastar.catalogue.links.claims import read_claims
from datastar.catalogue.links.index import LinkIndex
from datastar.catalogue.links.rules.resolver import FORMER, Claim, LinkRequest
from datastar.i18n import _, ngettext
from datastar.marc.record import MarcRecord
from datastar.rdf import relations
from datastar.records.model import Record, Summary
from datastar.records.service import Records, number_of
from datastar.store.database import Database
from datastar.store.schema.links import links
from datastar.store.schema.log import NUMBER_OF, records

SNAPSHOT = "snapshot"
_LINES, _LINE_LENGTH = 8, 5
IS_USE = sa.and_(links.c.relation.not_in(relations.NOT_USES), links.c.how != FORMER)


def _using(number: sa.ScalarSelect[int]) -> sa.ColumnElement[bool]:
    return records.c.number.in_(sa.select(links.c.record).where(links.c.target == number, IS_USE))


_OUTWARD = (
    sa.select(links, records.c.id)
    .outerjoin(records, records.c.number == links.c.target)
    .where(links.c.record == NUMBER_OF)
    .order_by(links.c.number, links.c.rank)
)
_named = sa.select(links.c.target).where(links.c.record == NUMBER_OF)
_naming = sa.select(links.c.record).where(links.c.target == NUMBER_OF, links.c.relation == sa.bindparam("inverse"))
_either = sa.union(_named.where(links.c.relation == sa.bindparam("relation")), _naming)
_page = records.select().limit(sa.bindparam("limit")).offset(sa.bindparam("start"))
_IS_LINKED = sa.select(sa.exists().where(links.c.target == NUMBER_OF) | _named.where(links.c.target != 0).exists())
_TARGETS = records.select().where(records.c.number.in_(_named))
_RELATED = _page.where(records.c.number.in_(_either)).order_by(records.c.sort_key, records.c.number)
_USERS = _page.where(_using(NUMBER_OF)).order_by(records.c.number)


@dataclass
class Link:
    """A heading of a record. `authorities` is empty where it leads nowhere, and has several where it is in doubt."""

    heading: str
    relation: str
    node: str
    how: str
    number: int
    authorities: list[Summary] = field(default_factory=list)


@dataclass(frozen=True)
class LinkingRecords:
    """What uses an authority: the first few records, and how many there are."""

    first: list[Summary]
    total: int


class Links:
    def __init__(self, database: Database, records: Records, index: LinkIndex) -> None:
        self._database = database
        self._records = records
        self._index = index

    def of(self, caller: Caller, record: Record) -> list[Link]:
        """List a record's headings in order, each with its closest link."""
        rows = self._database.rows(_OUTWARD, of=record.id)
        leads_anywhere = any(row.id for row in rows)
        targets = (
            {each.id: each for each in self._records.listed(caller, _TARGETS, of=record.id)} if leads_anywhere else {}
        )
        found: dict[int, Link] = {}
        for row in rows:
            link = found.setdefault(row.number, Link(row.heading, row.relation, row.node, row.how, row.number))
            if row.id in targets and (row.rank == 0 or row.relation == link.relation == relations.AMBIGUOUS):
                link.authorities.append(targets[row.id])
        return list(found.values())

    def is_linked(self, record: Summary) -> bool:
        """Say whether anything links to or from a record. Most names stand alone, which spares their pages work."""
        return bool(self._database.rows(_IS_LINKED, of=record.id)[0][0])

    def related(self, caller: Caller, record: Summary, relation: str, limit: int, start: int = 0) -> list[Summary]:
        """List what stands in a relation to an authority, whichever of the two records states it."""
        both = {"relation": relation, "inverse": relations.INVERSE[relation]}
        return self._records.listed(caller, _RELATED, of=record.id, limit=limit, start=start, **both)

    def lines_above(self, caller: Caller, record: Summary) -> list[list[Summary]]:
        """List each broader term with the terms above it, the broadest first. Where a line forks, it ends."""
        lines = [[parent] for parent in self.related(caller, record, relations.BROADER, _LINES)]
        for line in lines:
            while len(line) < _LINE_LENGTH:
                above = self.related(caller, line[0], relations.BROADER, 2)
                if len(above) != 1 or above[0].id in (record.id, *(each.id for each in line)):
                    break
                line.insert(0, above[0])
        return lines

    def leads_back(self, number: int, authority_id: str) -> bool:
        """Say whether the record with this number refers to an authority, or is a concept, which cannot be edited."""
        target = sa.select(records.c.number).where(records.c.id == authority_id).scalar_subquery()
        refers = sa.exists().where(links.c.record == number, links.c.target == target)
        is_concept = sa.exists().where(records.c.number == number, records.c.kind != "authority").correlate(None)
        return bool(self._database.rows(sa.select(sa.or_(refers, is_concept)))[0][0])

    def claims(self, requests: Collection[LinkRequest]) -> dict[tuple[str, str], list[Claim]]:
        """Find the authorities that answer to these requests, which need not be stored."""
        wanted = {key for request in requests for key in request.all_keys()}
        with self._database.read() as connection:
            return read_claims(connection, wanted, self._index.addresses(connection))

    def names_of(self, authority: Summary, marc: MarcRecord) -> list[str]:
        """List the identifier keys that name an authority, its address here included."""
        with self._database.read() as connection:
            return [*keys.identifiers(marc), *(start + authority.id for start in self._index.addresses(connection))]

    def users(self, caller: Caller, authority: Summary, limit: int = 10, start: int = 0) -> LinkingRecords:
        """List what uses an authority, oldest first. Datasets count only if the caller may read them."""
        first = self._records.listed(caller, _USERS, of=authority.id, limit=limit, start=start)
        whole = len(first) < limit and not start
        return LinkingRecords(first, len(first) if whole else self._records.count(caller, _using(number_of(authority))))

    def delete_warnings(self, caller: Caller, authority: Summary) -> list[str]:
        users = self.users(caller, authority)
        if not (total := users.total):
            return []
        lines = [ngettext("%(n)d record uses this heading.", "%(n)d records use this heading.", total) % {"n": total}]
        lines += [f"{each.label} ({each.id})" for each in users.first]
        return [*lines, _("To move their links to another heading, merge instead of deleting.")]

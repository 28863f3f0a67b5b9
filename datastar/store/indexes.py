"""Writing what is derived from revisions: the public layer, keywords, look-up terms and other index rows."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa

from datastar.store import words
from datastar.store.codec import unpack
from datastar.store.database import insert_rows
from datastar.store.entries import PRESENT, SHARED, Derived
from datastar.store.schema import metadata
from datastar.store.schema.links import shared_nodes
from datastar.store.schema.log import public_layer, terms

T = TypeVar("T")
MAX_TERM_LENGTH = 400
CHUNK = 5000  # Well under either database's limit on parameters.
_TERMS = terms.select().where(terms.c.record.in_(sa.bindparam("records")))
_REMOVE_TERM = terms.delete().filter_by(record=sa.bindparam("r"), name=sa.bindparam("n"), value=sa.bindparam("v"))


def term_value(value: str) -> str:
    """A value as it is indexed. PostgreSQL indexes neither very long text nor NUL."""
    if len(value) <= MAX_TERM_LENGTH and "\0" not in value:
        return value
    return value[: MAX_TERM_LENGTH - 32].replace("\0", " ") + hashlib.sha256(value.encode()).hexdigest()[:32]


class FormerLayer(NamedTuple):
    """The nodes that a record has ever had in the public layer, and whether part of its graph was ever withheld."""

    nodes: str = ""
    withheld: bool = False


def clear(connection: sa.Connection, numbers: Sequence[int]) -> dict[int, FormerLayer]:
    """Remove these records' derived rows, but for their terms, which `fill` compares."""
    former = dict.fromkeys(numbers, FormerLayer())
    for chunk in chunks(numbers):
        for row in connection.execute(public_layer.select().where(public_layer.c.record.in_(chunk))):
            nodes = " ".join(dict.fromkeys([*row.former_nodes.split(), *unpack(row.graph).nodes]))
            former[row.record] = FormerLayer(nodes, row.shown is not None)
        for table in metadata.tables.values():
            if table.info.get("by_record") and table is not terms:
                connection.execute(table.delete().where(table.c.record.in_(chunk)))
        words.remove(connection, chunk)
    return former


def fill(connection: sa.Connection, items: Sequence[tuple[int, Derived]], former: dict[int, FormerLayer]) -> None:
    rows: dict[sa.Table, list[tuple[Any, ...]]] = defaultdict(list)
    for number, derived in items:
        nodes, withheld = former.get(number, FormerLayer())
        rows[public_layer].append((number, derived.public, nodes, derived.shown or (b"" if withheld else None)))
        for table, table_rows in derived.rows.items():
            rows[table] += [(number, *row) for row in table_rows]
    rows[terms] = _new_terms(connection, items, list(former))
    for table, all_rows in rows.items():
        insert_rows(connection, table, all_rows)
    if searchable := [(n, d.title_words, d.body_words) for n, d in items if d.state in PRESENT]:
        words.add(connection, searchable)


def _new_terms(
    connection: sa.Connection, items: Sequence[tuple[int, Derived]], indexed: Sequence[int]
) -> list[tuple[int, str, str]]:
    """Remove the terms that these records no longer have, and list those that they lack."""
    wanted = [(number, name, value) for number, derived in items for name, value in derived.terms]
    held = {tuple(row) for chunk in chunks(indexed) for row in connection.execute(_TERMS, {"records": chunk}).all()}
    if gone := held.difference(wanted):
        connection.execute(_REMOVE_TERM, [{"r": record, "n": name, "v": value} for record, name, value in gone])
    return [row for row in wanted if row not in held]


def shared_by(connection: sa.Connection, numbers: Sequence[int]) -> set[str]:
    named = sa.select(terms.c.value).where(terms.c.name.concat("") == SHARED)
    return {iri for chunk in chunks(numbers) for iri in connection.scalars(named.where(terms.c.record.in_(chunk)))}


def update_shared(connection: sa.Connection, named: Mapping[str, bytes], before: set[str], revision: int) -> None:
    """Store the shared nodes that are `named` now, and empty those from `before` that no record names any more."""
    wanted = dict(named)
    for iri in before.difference(named):
        still = sa.select(terms.c.record).where(terms.c.name == SHARED, terms.c.value == iri).limit(1)
        if connection.scalar(still) is None:
            wanted[iri] = b""
    if not wanted:
        return
    stored = {
        row.iri: row.graph for row in connection.execute(shared_nodes.select().where(shared_nodes.c.iri.in_(wanted)))
    }
    if rows := [(iri, graph, revision) for iri, graph in wanted.items() if stored.get(iri) != graph]:
        connection.execute(shared_nodes.delete().where(shared_nodes.c.iri.in_([row[0] for row in rows])))
        insert_rows(connection, shared_nodes, rows)


def chunks(values: Iterable[T]) -> Iterator[list[T]]:
    stream = iter(values)
    while chunk := list(islice(stream, CHUNK)):
        yield chunk

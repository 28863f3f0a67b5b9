"""The version of what is derived from the log. When it changes, the derived tables and graph stores are remade."""

import hashlib
from functools import cache

import sqlalchemy as sa

from datastar.features import features
from datastar.store import words
from datastar.store.schema import metadata
from datastar.store.schema.administration import derived_state

# Raise it when the same record would get other index rows or triples. A change of columns is noticed without it.
DERIVED_VERSION = 3


def derived_tables() -> list[sa.Table]:
    features("tables")
    return [table for table in metadata.sorted_tables if table.info.get("derived")]


@cache
def derived_version() -> str:
    layout = [
        (
            table.name,
            [(column.name, type(column.type).__name__, column.nullable, column.primary_key) for column in table.c],
            sorted((str(index.name), index.columns.keys()) for index in table.indexes),
        )
        for table in derived_tables()
    ]
    return f"{DERIVED_VERSION}-{hashlib.sha256(repr(layout).encode()).hexdigest()[:12]}"


def is_current(connection: sa.Connection) -> bool:
    return bool(connection.scalar(sa.select(derived_state.c.version)) == derived_version())


def is_filled(connection: sa.Connection) -> bool:
    return bool(connection.scalar(sa.select(derived_state.c.filled)))


def mark_filled(connection: sa.Connection, filled: bool = True) -> None:
    connection.execute(derived_state.update().values(filled=filled))


def recreate(connection: sa.Connection, *, filled: bool) -> None:
    """Replace the derived tables with empty ones. `filled` says that the log is empty too."""
    tables = derived_tables()
    names = [table.name for table in tables]
    for name in {*names, *(connection.scalar(sa.select(derived_state.c.tables)) or ()), "words"}:
        connection.exec_driver_sql(f'DROP TABLE IF EXISTS "{name}"')
    metadata.create_all(connection, tables)
    words.create(connection)
    connection.execute(derived_state.delete())
    connection.execute(derived_state.insert().values(version=derived_version(), tables=names, filled=filled))

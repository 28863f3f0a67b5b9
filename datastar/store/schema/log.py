"""The revision log and the indexes that every kind of record has. Times are seconds since 1970, UTC."""

from sqlalchemy import Column, Index, Integer, LargeBinary, PrimaryKeyConstraint, Table, Text, bindparam, select

from datastar.store.schema import DERIVED, Key, Number, metadata

revisions = Table(
    "revisions",
    metadata,
    Column("number", Number, primary_key=True, autoincrement=False),
    Column("record", Number, nullable=False, index=True),
    Column("change", Number, nullable=False, index=True),  # The first revision of what was done together.
    Column("at", Number, nullable=False),
    Column("author", Text, nullable=False),
    Column("why", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("successor", Text, nullable=False),
    # As in `entries.Write`. Both are empty for an edit.
    Column("fingerprint", Text, nullable=False),
    Column("origin", Text, nullable=False),
    Column("graph", LargeBinary, nullable=False),
    Column("access", LargeBinary, nullable=False),
    Column("imported", LargeBinary),
)

# One narrow row for each record, as of its current revision.
records = Table(
    "records",
    metadata,
    Column("number", Number, primary_key=True, autoincrement=False),
    Column("id", Key, nullable=False, unique=True),
    Column("kind", Key, nullable=False),
    Column("collection", Text, nullable=False),
    Column("subtype", Key, nullable=False),
    Column("revision", Number, nullable=False, unique=True),
    Column("created", Number, nullable=False),
    Column("changed", Number, nullable=False),
    Column("state", Key, nullable=False),
    Column("successor", Key, nullable=False),
    Column("label", Text, nullable=False),
    Column("sort_key", Key, nullable=False),
    Column("detail", Text, nullable=False),
    Column("fingerprint", Text, nullable=False),
    Column("owner", Key, nullable=False),
    Column("level", Integer, nullable=False),
    Column("embargo", Key, nullable=False),
    # The last revision that the public could tell from the one before; 0 if its graph was never open.
    Column("open_revision", Number, nullable=False, index=True),
    Column("open_changed", Number, nullable=False),
    Index("records_by_kind", "kind", "sort_key", "state", "level"),
)
Index(
    "records_embargoed", records.c.embargo, sqlite_where=records.c.embargo > "", postgresql_where=records.c.embargo > ""
)

_merged = records.c.successor > ""
Index("records_merged", records.c.successor, sqlite_where=_merged, postgresql_where=_merged)

# For constant queries: the number of the record whose id is the parameter `of`.
NUMBER_OF = select(records.c.number).where(records.c.id == bindparam("of")).correlate(None).scalar_subquery()

public_layer = Table(
    "public_layer",
    metadata,
    Column("record", Number, primary_key=True, autoincrement=False),
    Column("graph", LargeBinary, nullable=False),
    Column("former_nodes", Text, nullable=False),  # So that a follower can clear what earlier revisions published.
    # As `Derived.shown`. Null while nothing was ever withheld, so that a store is known to hold earlier graphs whole.
    Column("shown", LargeBinary),
    info=DERIVED,
)

terms = Table(
    "terms",
    metadata,
    Column("record", Number, nullable=False),
    Column("name", Key, nullable=False),
    Column("value", Key, nullable=False),
    PrimaryKeyConstraint("record", "name", "value"),
    Index("terms_by_value", "name", "value"),
    sqlite_with_rowid=False,
    info=DERIVED,
)

grants = Table(
    "grants",
    metadata,
    Column("record", Number, nullable=False),
    Column("agent", Key, nullable=False, index=True),
    Column("level", Integer, nullable=False),
    PrimaryKeyConstraint("record", "agent"),
    sqlite_with_rowid=False,
    info=DERIVED,
)

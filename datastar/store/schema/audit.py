"""The audit trail. It holds names and ids, and of a record's content only the names of files."""

from sqlalchemy import Column, Table, Text

from datastar.store.schema import Key, Number, metadata

audit_events = Table(
    "audit_events",
    metadata,
    Column("number", Number, primary_key=True, autoincrement=False),
    Column("at", Number, nullable=False),
    Column("author", Key, nullable=False, index=True),  # Empty for a visitor.
    Column("address", Text, nullable=False),
    Column("what", Key, nullable=False),
    Column("person", Key, nullable=False, index=True),  # The user whom it concerns.
    Column("record", Key, nullable=False, index=True),
    Column("detail", Text, nullable=False),
)

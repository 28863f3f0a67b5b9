"""The queue of mail. A row says only what a message is about: its text is written when it is sent."""

from sqlalchemy import Column, Float, Integer, Table, Text

from datastar.store.schema import TRANSIENT, Key, metadata

outbox = Table(
    "outbox",
    metadata,
    Column("id", Key, primary_key=True),
    Column("letter", Key, nullable=False),
    Column("recipient", Key, nullable=False, index=True),
    Column("author", Key, nullable=False),
    Column("record", Key, nullable=False),
    Column("detail", Text, nullable=False),
    Column("created", Float, nullable=False),
    Column("state", Key, nullable=False, index=True),
    Column("due", Float, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("problem", Text, nullable=False),
    info=TRANSIENT,  # A restored backup must not send old mail again.
)

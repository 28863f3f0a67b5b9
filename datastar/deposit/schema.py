"""Deposits at archives. They are not in a dataset's graph, so a restore cannot lose one and a copy cannot take one."""

from sqlalchemy import JSON, Boolean, Column, Float, LargeBinary, Table, Text

from datastar.store.schema import Key, Number, metadata

deposits = Table(
    "deposits",
    metadata,
    Column("id", Key, primary_key=True),
    Column("dataset", Key, nullable=False, index=True),
    Column("number", Number, nullable=False),
    Column("destination", Key, nullable=False),
    Column("method", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("revision", Number, nullable=False),
    Column("public", Boolean, nullable=False),
    Column("exposure", Text, nullable=False),
    Column("depositor", Key, nullable=False),
    Column("started", Float, nullable=False),
    Column("state", Key, nullable=False),
    Column("message", Text, nullable=False),
    Column("identifier", Text, nullable=False),
    Column("landing", Text, nullable=False),
    Column("receipt", Text, nullable=False),
    Column("notes", JSON, nullable=False),
    Column("holder", Text, nullable=False),
    Column("heartbeat", Float, nullable=False),
)

# The documents of a version that was published here, as they were written, so that no later release can change them.
version_documents = Table(
    "version_documents",
    metadata,
    Column("deposit", Key, primary_key=True),
    Column("name", Key, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

"""What the file store holds, and what was learnt by reading it."""

from sqlalchemy import Boolean, Column, Float, Table, Text

from datastar.store.schema import Key, Number, metadata

# One row for each upload, written before its content is stored. It is settled once a revision names the content.
stored_files = Table(
    "stored_files",
    metadata,
    Column("id", Key, primary_key=True),
    Column("sha256", Key, nullable=False, index=True),
    Column("dataset", Key, nullable=False),
    Column("started", Float, nullable=False),
    Column("settled", Boolean, nullable=False, index=True),
    Column("size", Number, nullable=False, server_default="0"),
)

# Scans and checks of tables, as JSON, under a digest of all that they depend on. They hold data values, so they are
# kept out of the graphs. An old scan tells what was proposed from what was typed, so backups keep them.
table_results = Table(
    "table_results",
    metadata,
    Column("key", Key, primary_key=True),
    Column("result", Text, nullable=False),
)

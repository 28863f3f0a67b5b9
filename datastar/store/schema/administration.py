"""What the repository keeps about itself: its configuration and its background jobs."""

from sqlalchemy import JSON, Boolean, Column, Float, Integer, LargeBinary, Table, Text

from datastar.store.schema import TRANSIENT, Key, Number, metadata

configuration = Table(
    "configuration",
    metadata,
    Column("section", Key, primary_key=True),
    Column("name", Key, primary_key=True),
    Column("value", LargeBinary, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Key, primary_key=True),
    Column("task", Key, nullable=False),
    Column("subject", Key, nullable=False, index=True),
    Column("title", Text, nullable=False),
    Column("owner", Key, nullable=False),
    Column("language", Text, nullable=False),
    Column("arguments", JSON, nullable=False),
    Column("next_url", Text, nullable=False),
    Column("created", Float, nullable=False),
    Column("state", Key, nullable=False, index=True),
    Column("attempts", Integer, nullable=False),
    Column("heartbeat", Float, nullable=False),
    Column("done", Number, nullable=False),
    Column("total", Number, nullable=False),
    Column("message", Text, nullable=False),
    Column("result", JSON, nullable=False),
    Column("together", Key, nullable=False, server_default=""),
)

# One row. `filled` is false while the derived tables are being remade, so that the work survives a kill.
derived_state = Table(
    "derived_state",
    metadata,
    Column("version", Text, nullable=False),
    Column("tables", JSON, nullable=False),
    Column("filled", Boolean, nullable=False),
    info=TRANSIENT,
)

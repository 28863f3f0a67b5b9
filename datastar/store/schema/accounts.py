"""People, groups and their credentials. Only hashes of secrets are kept."""

from sqlalchemy import Boolean, Column, Float, Table, Text, false

from datastar.store.schema import TRANSIENT, Key, Number, metadata

users = Table(
    "users",
    metadata,
    Column("name", Key, primary_key=True),
    Column("role", Text, nullable=False),
    Column("given_name", Text, nullable=False),
    Column("surname", Text, nullable=False),
    Column("organisation", Text, nullable=False),
    Column("email", Text, nullable=False),
    Column("active", Boolean, nullable=False),
    Column("password", Text, nullable=False),
    Column("orcid", Text, nullable=False, server_default=""),
    Column("ror", Text, nullable=False, server_default=""),
)

groups = Table(
    "user_groups",
    metadata,
    Column("id", Key, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
)

memberships = Table(
    "memberships",
    metadata,
    Column("member", Key, primary_key=True),
    Column("group_id", Key, primary_key=True),
)

tokens = Table(
    "tokens",
    metadata,
    Column("digest", Key, primary_key=True),
    Column("owner", Key, nullable=False, index=True),
    Column("purpose", Text, nullable=False),
    Column("created", Number, nullable=False),
    Column("expires", Number, nullable=False, server_default="0"),  # 0: never.
    Column("read_only", Boolean, nullable=False, server_default=false()),
)

logins = Table(
    "logins",
    metadata,
    Column("digest", Key, primary_key=True),
    Column("owner", Key, nullable=False, index=True),
    Column("created", Number, nullable=False),
    info=TRANSIENT,
)

login_attempts = Table(
    "login_attempts",
    metadata,
    Column("name", Key, nullable=False, index=True),
    Column("address", Key, nullable=False, index=True),
    Column("at", Float, nullable=False),
    info=TRANSIENT,
)

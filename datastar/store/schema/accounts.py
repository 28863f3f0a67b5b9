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
    # Whether someone other than its user vouches for the address.
    Column("email_confirmed", Boolean, nullable=False, server_default=false()),
    Column("language", Text, nullable=False, server_default=""),  # Of the last login, for mail.
    Column("quota_gb", Float),  # Null: as the settings say.
)

groups = Table(
    "user_groups",
    metadata,
    Column("id", Key, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("claim", Text, nullable=False, server_default=""),  # Single sign-on keeps those who have it as members.
)

# Who a user is at an OpenID Connect provider.
identities = Table(
    "identities",
    metadata,
    Column("issuer", Key, primary_key=True),
    Column("subject", Key, primary_key=True),
    Column("owner", Key, nullable=False, index=True),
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
    Column("expires", Number, nullable=False, server_default="0"),  # Only where that is sooner than for all logins.
    info=TRANSIENT,
)

# Mailed links at which a password can be set.
password_links = Table(
    "password_links",
    metadata,
    Column("digest", Key, primary_key=True),
    Column("owner", Key, nullable=False, index=True),
    Column("expires", Number, nullable=False),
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

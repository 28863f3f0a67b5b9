"""Format 4: single sign-on, quotas, mail and the audit trail. Revisions may now be kept as differences."""

import json
import zlib

import sqlalchemy as sa
from alembic import op

revision = "4"
down_revision = "3"

_KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("users", sa.Column("email_confirmed", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("users", sa.Column("language", sa.Text, nullable=False, server_default=""))
    op.add_column("users", sa.Column("quota_gb", sa.Float))
    op.add_column("user_groups", sa.Column("claim", sa.Text, nullable=False, server_default=""))
    op.add_column("jobs", sa.Column("together", _KEY, nullable=False, server_default=""))
    op.add_column("logins", sa.Column("expires", _NUMBER, nullable=False, server_default="0"))
    op.add_column("stored_files", sa.Column("size", _NUMBER, nullable=False, server_default="0"))
    op.create_table(
        "identities",
        sa.Column("issuer", _KEY, primary_key=True),
        sa.Column("subject", _KEY, primary_key=True),
        sa.Column("owner", _KEY, nullable=False, index=True),
    )
    op.create_table(
        "password_links",
        sa.Column("digest", _KEY, primary_key=True),
        sa.Column("owner", _KEY, nullable=False, index=True),
        sa.Column("expires", _NUMBER, nullable=False),
    )
    op.create_table(
        "audit_events",
        sa.Column("number", _NUMBER, primary_key=True, autoincrement=False),
        sa.Column("at", _NUMBER, nullable=False),
        sa.Column("author", _KEY, nullable=False, index=True),
        sa.Column("address", sa.Text, nullable=False),
        sa.Column("what", _KEY, nullable=False),
        sa.Column("person", _KEY, nullable=False, index=True),
        sa.Column("record", _KEY, nullable=False, index=True),
        sa.Column("detail", sa.Text, nullable=False),
    )
    op.create_table(
        "outbox",
        sa.Column("id", _KEY, primary_key=True),
        sa.Column("letter", _KEY, nullable=False),
        sa.Column("recipient", _KEY, nullable=False, index=True),
        sa.Column("author", _KEY, nullable=False),
        sa.Column("record", _KEY, nullable=False),
        sa.Column("detail", sa.Text, nullable=False),
        sa.Column("created", sa.Float, nullable=False),
        sa.Column("state", _KEY, nullable=False, index=True),
        sa.Column("due", sa.Float, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("problem", sa.Text, nullable=False),
    )
    _fill_sizes(op.get_bind())


def _fill_sizes(connection: sa.Connection) -> None:
    """Take each stored file's size from a revision that names it. Only datasets have an access graph."""
    wanted = set(connection.scalars(sa.text("SELECT sha256 FROM stored_files")))
    of_datasets = sa.text("SELECT number FROM revisions WHERE length(access) > 0 ORDER BY number DESC")
    for number in connection.scalars(of_datasets).all() if wanted else ():
        packed = connection.scalar(sa.text("SELECT graph FROM revisions WHERE number = :n"), {"n": number})
        for said in json.loads(zlib.decompress(packed)).values() if packed else ():
            first = {predicate.rpartition("#")[2]: terms[0][0] for predicate, terms in said.items()}
            if "byteSize" in first and first.get("sha256") in wanted:
                wanted.remove(first["sha256"])
                values = {"size": int(first["byteSize"]), "sha256": first["sha256"]}
                connection.execute(sa.text("UPDATE stored_files SET size = :size WHERE sha256 = :sha256"), values)
        if not wanted:
            return

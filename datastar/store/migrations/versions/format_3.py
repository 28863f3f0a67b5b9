"""Format 3: people's identifiers, tokens that expire or only read, and the documents of published versions."""

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"

_KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    for name in ("orcid", "ror"):
        op.add_column("users", sa.Column(name, sa.Text, nullable=False, server_default=""))
    op.add_column("tokens", sa.Column("expires", _NUMBER, nullable=False, server_default="0"))
    op.add_column("tokens", sa.Column("read_only", sa.Boolean, nullable=False, server_default=sa.false()))
    op.create_table(
        "version_documents",
        sa.Column("deposit", _KEY, primary_key=True),
        sa.Column("name", _KEY, primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )

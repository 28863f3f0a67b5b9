"""Format 3: people's identifiers."""

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"


def upgrade() -> None:
    for name in ("orcid", "ror"):
        op.add_column("users", sa.Column(name, sa.Text, nullable=False, server_default=""))

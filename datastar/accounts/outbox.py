"""Queueing mail, in the transaction of whatever it tells of. `datastar.mail` writes and sends it."""

import secrets
import time
from collections.abc import Iterable
from typing import Final

import sqlalchemy as sa

from datastar.settings import Settings
from datastar.store.schema.accounts import users
from datastar.store.schema.mail import outbox

INVITATION: Final = "invitation"
PASSWORD_RESET: Final = "password"
GRANT: Final = "grant"
REVIEW: Final = "review"
DEPOSIT: Final = "deposit"
OVERDUE: Final = "overdue"
QUEUED, SENT, DROPPED, FAILED = "queued", "sent", "dropped", "failed"
UNDELIVERED = (QUEUED, FAILED)


class Outbox:
    def __init__(self, settings: Settings) -> None:
        self.is_on = bool(settings.smtp_url)

    def add(
        self,
        connection: sa.Connection,
        letter: str,
        recipients: Iterable[str],
        *,
        author: str = "",
        record: str = "",
        detail: str = "",
    ) -> None:
        """Queue a letter for each user who has an address. No one is told of what they did themselves."""
        if not self.is_on:
            return
        reachable = (users.c.name.in_(set(recipients) - {author}), users.c.active, users.c.email != "")
        for name in connection.scalars(sa.select(users.c.name).where(*reachable)).all():
            row = (secrets.token_hex(12), letter, name, author, record, detail, time.time(), QUEUED, 0, 0, "")
            connection.execute(outbox.insert().values(row))

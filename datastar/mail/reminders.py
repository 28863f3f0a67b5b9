"""Reminding owners of their overdue datasets, once a month."""

import time

import sqlalchemy as sa

from datastar.accounts.outbox import OVERDUE, QUEUED, Outbox
from datastar.datasets.lists import is_overdue
from datastar.store.database import Database
from datastar.store.entries import PRESENT
from datastar.store.schema.log import records
from datastar.store.schema.mail import outbox

KEPT_DAYS = 30  # A reminder is not repeated while the outbox remembers it.


class OverdueReminders:
    pause = 3600.0

    def __init__(self, database: Database, mail: Outbox) -> None:
        self._database = database
        self._outbox = mail

    def tick(self) -> None:
        if not self._outbox.is_on:
            return
        reminded = outbox.select().filter_by(letter=OVERDUE, record=records.c.id, recipient=records.c.owner).exists()
        due = sa.select(records.c.id, records.c.owner).where(is_overdue(), records.c.state.in_(PRESENT), ~reminded)
        with self._database.write() as connection:
            old = outbox.c.created < time.time() - KEPT_DAYS * 86400
            connection.execute(outbox.delete().where(old, outbox.c.state != QUEUED))
            for dataset, owner in connection.execute(due).all():
                self._outbox.add(connection, OVERDUE, [owner], record=dataset)

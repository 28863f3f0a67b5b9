"""The audit trail: logins, changes of accounts and of access, downloads of closed files, and erasures."""

import logging
import time
from contextvars import ContextVar
from typing import NamedTuple

import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.errors import Unavailable
from datastar.i18n import N_
from datastar.store.database import Database
from datastar.store.schema.audit import audit_events

TOPICS = {
    "login": N_("Logins"),
    "account": N_("Accounts"),
    "access": N_("Access"),
    "download": N_("Downloads of closed files"),
    "erasure": N_("Erasures"),
}
# Each is named by its topic and what happened.
EVENTS = {
    "login.password": N_("Logged in with a password"),
    "login.provider": N_("Logged in by single sign-on"),
    "login.failed": N_("Failed to log in"),
    "login.ended": N_("Logged out"),
    "account.added": N_("Account added"),
    "account.described": N_("Details changed"),
    "account.role": N_("Role changed"),
    "account.enabled": N_("Account enabled"),
    "account.disabled": N_("Account disabled"),
    "account.password": N_("Password set"),
    "account.quota": N_("Quota changed"),
    "account.connected": N_("Connected to single sign-on"),
    "account.disconnected": N_("Disconnected from single sign-on"),
    "account.token": N_("Token made"),
    "account.revoked": N_("Token revoked"),
    "account.joined": N_("Joined a group"),
    "account.left": N_("Left a group"),
    "access.owner": N_("Owner changed"),
    "access.public": N_("Public level set"),
    "access.granted": N_("Access granted"),
    "access.withdrawn": N_("Access withdrawn"),
    "download.file": N_("File downloaded"),
    "download.package": N_("All files downloaded"),
    "download.copy": N_("Files copied to a new dataset"),
    "erasure.record": N_("Record erased"),
    "erasure.file": N_("File erased"),
    "erasure.account": N_("Account erased"),
}
PAGE_SIZE = 100
_SAME_DOWNLOAD_SECONDS = 600  # A download manager asks for one file in many ranges.
_NEXT_NUMBER = sa.select(sa.func.coalesce(sa.func.max(audit_events.c.number), 0) + 1).scalar_subquery()
_logger = logging.getLogger(__name__)

client_address: ContextVar[str] = ContextVar("client_address", default="")


class AuditEvent(NamedTuple):
    number: int
    at: int
    author: str
    address: str
    what: str
    person: str
    record: str
    detail: str


def note(
    connection: sa.Connection, author: str, what: str, *, person: str = "", record: str = "", detail: str = ""
) -> None:
    """Add an event in the transaction that makes it happen, so that there is never one without the other."""
    event = (_NEXT_NUMBER, int(time.time()), author, client_address.get(), what, person, record, detail)
    connection.execute(audit_events.insert().values(event))


class AuditTrail:
    def __init__(self, database: Database) -> None:
        self._database = database

    def note_download(self, caller: Caller, what: str, record: str, file: str = "") -> None:
        author = caller.name or "".join(f"@link-{digest[-6:]}" for digest in caller.review_links[-1:])
        same = audit_events.select().filter_by(
            record=record, author=author, what=what, detail=file, address=client_address.get()
        )
        if self._database.rows(same.where(audit_events.c.at > time.time() - _SAME_DOWNLOAD_SECONDS).limit(1)):
            return
        try:
            with self._database.write() as connection:
                note(connection, author, what, record=record, detail=file)
        except Unavailable as error:  # People can still fetch their files from a full disk.
            _logger.error("A download from %s by %s is missing from the audit trail: %s", record, author, error)

    def events(
        self, caller: Caller, *, topic: str = "", person: str = "", record: str = "", before: int = 0
    ) -> list[AuditEvent]:
        """List a page of events, the latest first. `person` finds what someone did, and what was done to them."""
        caller.require_admin()
        events, query = audit_events.c, audit_events.select()
        if topic:
            query = query.where(events.what.startswith(f"{topic}.", autoescape=True))
        if person:
            query = query.where(sa.or_(events.author == person, events.person == person))
        if record:
            query = query.where(events.record == record)
        if before:
            query = query.where(events.number < before)
        return [AuditEvent(*row) for row in self._database.rows(query.order_by(events.number.desc()).limit(PAGE_SIZE))]

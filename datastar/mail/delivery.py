"""Sending what is in the outbox, and trying again. After a kill a message may go twice, but it is not lost."""

import logging
import time
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate, parseaddr
from typing import Any

import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.accounts.outbox import DROPPED, FAILED, QUEUED, SENT, UNDELIVERED
from datastar.accounts.users import Users
from datastar.errors import Forbidden, Invalid, NotFound, Unavailable
from datastar.i18n import language
from datastar.mail import smtp
from datastar.mail.letters import Letter, Letters, Occasion
from datastar.settings import Settings
from datastar.store.database import Database
from datastar.store.schema.accounts import users
from datastar.store.schema.mail import outbox

FIRST_RETRY_SECONDS = 5
MAX_RETRY_SECONDS = 3600
MAX_DAYS = 4
_LEASE_SECONDS = 180
_MAX_SUBJECT_LENGTH = 150
_logger = logging.getLogger(__name__)
_Row = sa.Row[*tuple[Any, ...]]


class MailDelivery:
    pause = 1.0

    def __init__(self, database: Database, accounts: Users, letters: Letters, settings: Settings) -> None:
        self._database = database
        self._users = accounts
        self._letters = letters
        self._settings = settings

    def tick(self) -> None:
        while self._settings.smtp_url and (row := self._claim()):
            outcome: dict[str, object] = {"state": SENT, "problem": ""}
            try:
                self._send(row)
            except (NotFound, Forbidden):
                outcome = {"state": DROPPED}
            except Invalid as error:
                outcome = {"state": FAILED, "problem": str(error)}
            except Exception as error:
                wait = min(FIRST_RETRY_SECONDS * 3 ** min(row.attempts, 20), MAX_RETRY_SECONDS)
                state = FAILED if time.time() > row.created + MAX_DAYS * 86400 else QUEUED
                outcome = {"state": state, "due": time.time() + wait, "problem": str(error).replace("\0", " ")}
            if outcome.get("problem"):
                _logger.warning("Mail to %s: %s", row.recipient, outcome["problem"])
            with self._database.write() as connection:
                connection.execute(outbox.update().where(outbox.c.id == row.id).values(outcome))

    def undelivered(self, caller: Caller) -> list[_Row]:
        caller.require_admin()
        waiting = outbox.select().where(outbox.c.state.in_(UNDELIVERED))
        return list(self._database.rows(waiting.order_by(outbox.c.created.desc()).limit(200)))

    def try_again(self, caller: Caller) -> None:
        """Queue everything that has not gone out, for now."""
        caller.require_admin()
        with self._database.write() as connection:
            failing = outbox.update().where(outbox.c.state.in_(UNDELIVERED), outbox.c.problem != "")
            connection.execute(failing.values(state=QUEUED, due=0, attempts=0))

    def _claim(self) -> _Row | None:
        due = outbox.select().where(outbox.c.state == QUEUED, outbox.c.due <= time.time())
        due = due.order_by(outbox.c.due, outbox.c.created).limit(1)
        if not self._database.rows(due):
            return None
        with self._database.write() as connection:
            if row := connection.execute(due).first():
                claim = {"due": time.time() + _LEASE_SECONDS, "attempts": row.attempts + 1}
                connection.execute(outbox.update().where(outbox.c.id == row.id).values(claim))
        return row

    def _send(self, row: _Row) -> None:
        reader = self._users.caller(row.recipient)
        (account,) = self._database.rows(sa.select(users.c.email, users.c.language).where(users.c.name == reader.name))
        if not account.email:
            raise NotFound("The account has lost its address.")
        spoken = language.set(account.language or "en")
        try:
            letter = self._letters.write(reader, Occasion(row.letter, row.author, row.record, row.detail))
        finally:
            language.reset(spoken)
        sender = parseaddr(self._settings.mail_from or self._settings.admin_email)[1]
        if "@" not in sender:
            raise Unavailable("The setting mail_from needs an email address.")
        recipient = _address("", account.email)
        message = self._message(row.id, letter, _address(self._settings.name, sender), recipient)
        smtp.send(self._settings.smtp_url, message, sender, recipient.addr_spec)

    def _message(self, key: str, letter: Letter, sender: Address, recipient: Address) -> EmailMessage:
        subject = " ".join(letter.subject.split())
        # A title is users' text. Python would decode what looks like an encoded word in it, line breaks and all.
        heading = subject.replace("=?", "= ?")
        message = EmailMessage(SMTP.clone(cte_type="7bit"))
        message["Subject"] = heading if len(heading) <= _MAX_SUBJECT_LENGTH else f"{heading[:_MAX_SUBJECT_LENGTH]}…"
        message["From"], message["To"] = sender, recipient
        message["Date"], message["Message-ID"] = formatdate(), f"<{key}@{sender.domain}>"
        message["Auto-Submitted"] = "auto-generated"
        link = self._settings.base_url + letter.path
        message.set_content(f"{subject}.\n\n{letter.text}\n\n{link}\n\n-- \n{self._settings.name}\n")
        return message


def _address(name: str, email: str) -> Address:
    user, _at, domain = email.rpartition("@")
    try:
        return Address(" ".join(name.split()), user, domain.encode("idna").decode())
    except ValueError as error:
        raise Invalid("The email address is not valid.") from error

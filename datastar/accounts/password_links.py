"""Invitations and forgotten passwords: a mailed link at which a password can be set, once."""

import time

import sqlalchemy as sa

from datastar.accounts import credentials
from datastar.accounts.caller import Caller
from datastar.accounts.logins import start_login
from datastar.accounts.outbox import INVITATION, PASSWORD_RESET, Outbox
from datastar.accounts.users import Users, replace_password
from datastar.errors import Invalid, NotFound
from datastar.i18n import _
from datastar.store.database import Database
from datastar.store.schema.accounts import password_links, users
from datastar.store.schema.mail import outbox

INVITATION_DAYS = 7
RESET_MINUTES = 60
MAX_RESETS_AN_HOUR = 3


class PasswordLinks:
    def __init__(self, database: Database, accounts: Users, mail: Outbox) -> None:
        self._database = database
        self._users = accounts
        self._outbox = mail

    def require_reachable(self, email: str) -> None:
        if not self._outbox.is_on:
            raise Invalid(_("No mail is sent, because the setting smtp_url is empty."))
        if not email.strip():
            raise Invalid(_("An invitation needs an email address."), field="email")

    def invite(self, caller: Caller, name: str) -> None:
        caller.require_admin()
        user = self._users.get(caller, name)
        self.require_reachable(user.email)
        if not user.active:
            raise Invalid(_("There is no active user %(name)s.", name=name))
        with self._database.write() as connection:
            self._outbox.add(connection, INVITATION, [name])

    def ask_for_reset(self, typed: str) -> None:
        """Mail a link to whoever has this name or address. Nothing tells the asker whether anyone has."""
        known = typed.replace("\0", "").strip().lower()
        named = sa.or_(sa.func.lower(users.c.name) == known, sa.func.lower(users.c.email) == known)
        recent = sa.select(sa.func.count()).where(
            outbox.c.recipient == users.c.name, outbox.c.letter == PASSWORD_RESET, outbox.c.created > time.time() - 3600
        )
        due = sa.select(users.c.name).where(
            named, users.c.password != "", recent.scalar_subquery() < MAX_RESETS_AN_HOUR
        )
        with self._database.write() as connection:
            self._outbox.add(connection, PASSWORD_RESET, connection.scalars(due).all())

    def make(self, name: str, seconds: int) -> str:
        """Make the secret of a link, for a letter that is about to go."""
        secret, now = credentials.new_token(), int(time.time())
        with self._database.write() as connection:
            connection.execute(password_links.delete().where(password_links.c.expires < now))
            connection.execute(password_links.insert().values((credentials.digest(secret), name, now + seconds)))
        return secret

    def owner(self, secret: str) -> str:
        with self._database.read() as connection:
            return _owner(connection, secret)

    def use(self, secret: str, password: str) -> str:
        """Set the password, and return the key of a login. The link has shown that the address is the user's."""
        hashed = credentials.hash_password(password)
        with self._database.write() as connection:
            name = _owner(connection, secret)
            replace_password(connection, name, name, hashed)
            connection.execute(users.update().where(users.c.name == name).values(email_confirmed=True))
            return start_login(connection, name, "login.password")


def _owner(connection: sa.Connection, secret: str) -> str:
    valid = (password_links.c.digest == credentials.digest(secret), password_links.c.expires > time.time())
    if name := connection.scalar(sa.select(password_links.c.owner).where(*valid)):
        return str(name)
    raise NotFound(_("This link has expired or was used already. Ask for a new one on the login page."))

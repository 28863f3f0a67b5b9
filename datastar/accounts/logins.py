"""Logging in with a password. A login is a row, so that logging out or changing the password really ends it."""

import time

import sqlalchemy as sa

from datastar.accounts import credentials
from datastar.accounts.audit import note
from datastar.accounts.caller import ANONYMOUS, Caller
from datastar.accounts.users import USER_NAME, Users
from datastar.errors import Invalid, NotFound, Throttled
from datastar.i18n import _, language
from datastar.store.database import Database
from datastar.store.schema.accounts import login_attempts, logins, users

LOGIN_DAYS = 30
THROTTLE_MINUTES = 15
# The tightest limit is for a name at one address, so that a stranger cannot cheaply lock someone out.
MAX_FAILURES_FOR_NAME_AT_ADDRESS = 5
MAX_FAILURES_FOR_NAME_OR_ADDRESS = 50

_OWNER = sa.select(logins.c.owner).where(
    logins.c.digest == sa.bindparam("digest"),
    logins.c.created >= sa.bindparam("oldest"),
    sa.or_(logins.c.expires == 0, logins.c.expires > sa.bindparam("now")),
)


class Logins:
    def __init__(self, database: Database, accounts: Users) -> None:
        self._database = database
        self._users = accounts

    def log_in(self, name: str, password: str, address: str) -> str:
        """Returns the key that `caller` takes."""
        name = self._verify(name.strip(), password, address)
        with self._database.write() as connection:
            return start_login(connection, name, "login.password")

    def caller(self, key: str) -> Caller:
        rows = self._database.rows(_OWNER, digest=credentials.digest(key), oldest=_oldest_login(), now=int(time.time()))
        try:
            return self._users.caller(rows[0].owner) if rows else ANONYMOUS
        except NotFound:
            return ANONYMOUS

    def log_out(self, key: str) -> None:
        with self._database.write() as connection:
            ended = logins.delete().where(logins.c.digest == credentials.digest(key)).returning(logins.c.owner)
            for name in connection.scalars(ended).all():
                note(connection, name, "login.ended")

    def change_password(self, caller: Caller, old: str, new: str, address: str) -> str:
        """Change the caller's password. This ends all their logins, and returns the key of a new one."""
        caller.require_login()
        try:
            self._verify(caller.name, old, address)
        except Invalid as error:
            raise Invalid(_("This is not your current password."), field="current") from error
        if not new:
            raise Invalid(_("Type a new password."), field="password")
        return self.log_in(caller.name, self._users.set_password(caller, caller.name, new), address)

    def _verify(self, typed: str, password: str, address: str) -> str:
        name = typed.lower() if USER_NAME.fullmatch(typed) else ""
        self._count_attempt(name, address)
        rows = self._database.rows(users.select().where(sa.func.lower(users.c.name) == name, users.c.active))
        if not credentials.password_matches((rows[0].password or None) if rows else None, password):
            with self._database.write() as connection:
                # Only an account's name is kept: what is typed in its place is often a password.
                note(connection, "", "login.failed", person=rows[0].name if rows else "")
            raise Invalid(_("The user name or password is wrong."))
        with self._database.write() as connection:
            connection.execute(login_attempts.delete().filter_by(name=name, address=address))
        return str(rows[0].name)

    def _count_attempt(self, name: str, address: str) -> None:
        """Counted before the password is checked, so that parallel guesses are counted too."""
        now, attempts = time.time(), login_attempts.c
        with self._database.write() as connection:
            connection.execute(login_attempts.delete().where(attempts.at < now - THROTTLE_MINUTES * 60))
            near = login_attempts.select().where(sa.or_(attempts.name == name, attempts.address == address))
            matches = [(row.name == name, row.address == address) for row in connection.execute(near)]
            widest = max(sum(by_name for by_name, _a in matches), sum(by_address for _n, by_address in matches))
            if sum(map(all, matches)) >= MAX_FAILURES_FOR_NAME_AT_ADDRESS or widest >= MAX_FAILURES_FOR_NAME_OR_ADDRESS:
                message = _("Too many failed logins. Try again in %(minutes)d minutes.", minutes=THROTTLE_MINUTES)
                raise Throttled(message, THROTTLE_MINUTES * 60)
            connection.execute(login_attempts.insert().values(name=name, address=address, at=now))


def start_login(connection: sa.Connection, name: str, event: str, *, hours: int = 0) -> str:
    """Log in someone who has proved who they are, and return the login's key."""
    key, now = credentials.new_token(), int(time.time())
    connection.execute(logins.delete().where(logins.c.created < _oldest_login()))
    connection.execute(logins.insert().values((credentials.digest(key), name, now, hours and now + hours * 3600)))
    connection.execute(users.update().where(users.c.name == name).values(language=language.get()))
    note(connection, name, event)
    return key


def _oldest_login() -> int:
    return int(time.time()) - LOGIN_DAYS * 86400

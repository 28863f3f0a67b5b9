"""API tokens. A token acts as its owner, and is shown only once."""

import time
from dataclasses import dataclass, replace

import sqlalchemy as sa

from datastar.accounts import credentials
from datastar.accounts.audit import note
from datastar.accounts.caller import Caller
from datastar.accounts.users import MAX_DETAIL_LENGTH, Users
from datastar.errors import Forbidden, NotFound
from datastar.i18n import _
from datastar.store.database import Database
from datastar.store.schema.accounts import tokens

MAX_DAYS = 36500


@dataclass(frozen=True)
class Token:
    digest: str
    owner: str
    purpose: str
    created: int
    expires: int
    read_only: bool


class Tokens:
    def __init__(self, database: Database, users: Users) -> None:
        self._database = database
        self._users = users

    def add(self, caller: Caller, name: str, purpose: str = "", *, days: int = 0, read_only: bool = False) -> str:
        """Make a token. With `days`, it expires after so many."""
        if self._users.get(caller, name).name != caller.name:
            caller.require_admin()
        token, now = credentials.new_token(), int(time.time())
        purpose = purpose.replace("\0", " ").strip()[:MAX_DETAIL_LENGTH]
        with self._database.write() as connection:
            connection.execute(
                tokens.insert().values(
                    (credentials.digest(token), name, purpose, now, days and now + days * 86400, read_only)
                )
            )
            note(connection, caller.name, "account.token", person=name, detail=credentials.digest(token)[-6:])
        return token

    def of(self, caller: Caller, name: str) -> list[Token]:
        if self._users.get(caller, name).name != caller.name:
            caller.require_admin()
        return [
            Token(*row) for row in self._database.rows(tokens.select().filter_by(owner=name).order_by(tokens.c.created))
        ]

    def revoke(self, caller: Caller, digest: str) -> None:
        """Revoke a token of one's own, or as an administrator anyone's."""
        caller.require_login()
        allowed = sa.true() if caller.is_admin else tokens.c.owner == caller.name
        with self._database.write() as connection:
            revoked = tokens.delete().where(allowed, tokens.c.digest == digest.replace("\0", ""))
            for owner in connection.scalars(revoked.returning(tokens.c.owner)).all():
                note(connection, caller.name, "account.revoked", person=owner, detail=digest[-6:])

    def caller(self, token: str) -> Caller:
        rows = self._database.rows(tokens.select().where(tokens.c.digest == credentials.digest(token)))
        if rows and 0 < rows[0].expires <= time.time():
            raise Forbidden(_("The token has expired."))
        try:
            return replace(self._users.caller(rows[0].owner if rows else ""), read_only=rows[0].read_only)
        except NotFound as error:
            raise Forbidden(_("The token is unknown or was revoked.")) from error

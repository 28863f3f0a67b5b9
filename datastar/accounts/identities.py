"""Single sign-on: from the claims that a provider has signed to an account, its role and its groups."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import chain, count
from typing import Any

import sqlalchemy as sa

from datastar.accounts.audit import note
from datastar.accounts.caller import ADMIN, LIBRARIAN, RESEARCHER, SYSTEM, Caller
from datastar.accounts.groups import follow_claims
from datastar.accounts.logins import start_login
from datastar.accounts.users import ACTIVE_ADMINS, EMAIL, MAX_DETAIL_LENGTH, UserProfile, insert_user, is_taken
from datastar.errors import Conflict, Forbidden
from datastar.i18n import _
from datastar.settings import Settings
from datastar.store.database import Database
from datastar.store.schema.accounts import identities, logins, users

# Claims are read at each login, so this is how long a change at the provider can go unnoticed.
LOGIN_HOURS = 12
Claims = Mapping[str, Any]


class Identities:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._issuer = settings.oidc_issuer.rstrip("/")
        self._claims = _listed(settings.oidc_groups_claim)
        self._admitted = _listed(settings.oidc_researchers)
        self._roles = {ADMIN: _listed(settings.oidc_admins), LIBRARIAN: _listed(settings.oidc_librarians)}

    def log_in(self, claims: Claims, *, connecting: str = "") -> str:
        """Return the key of a login. `connecting` is a user who is logged in, and asks to be known by these claims."""
        values = {value for name in self._claims for value in _values(claims, name)}
        with self._database.write() as connection:
            name = connection.scalar(
                sa.select(identities.c.owner).filter_by(issuer=self._issuer, subject=claims["sub"])
            )
            if connecting and name not in (None, connecting):
                raise Conflict(_("That login belongs to the account %(name)s. Ask an administrator.", name=name))
            is_admitted = not self._admitted or values & self._admitted.union(*self._roles.values())
            if is_admitted and not name:
                name = self._connect(connection, claims, connecting)
            if is_admitted and connection.scalar(sa.select(users.c.active).where(users.c.name == name)):
                self._follow_role(connection, name, values)
                follow_claims(connection, SYSTEM.name, name, values)
                return start_login(connection, name, "login.provider", hours=LOGIN_HOURS)
            note(connection, "", "login.failed", person=name or "")
        raise Forbidden(_("You may not use this repository. Ask its administrator."))

    def is_connected(self, name: str) -> bool:
        return bool(self._database.rows(identities.select().filter_by(issuer=self._issuer, owner=name)))

    def disconnect(self, caller: Caller, name: str) -> None:
        caller.require_admin()
        with self._database.write() as connection:
            if connection.execute(identities.delete().filter_by(owner=name)).rowcount:
                connection.execute(logins.delete().filter_by(owner=name))
                # Or the next login would join the two again.
                connection.execute(users.update().where(users.c.name == name).values(email_confirmed=False))
                note(connection, caller.name, "account.disconnected", person=name)

    def _connect(self, connection: sa.Connection, claims: Claims, connecting: str) -> str:
        profile, is_verified = _profile(claims), claims.get("email_verified") in (True, "true")
        name = connecting or (self._with_address(connection, profile.email) if is_verified else "")
        if not name:
            name = next(each for each in _names(claims) if not is_taken(connection, each))
            insert_user(connection, SYSTEM.name, name, RESEARCHER, profile, "", confirmed=is_verified)
        connection.execute(identities.insert().values((self._issuer, claims["sub"], name)))
        note(connection, connecting or SYSTEM.name, "account.connected", person=name)
        return name

    def _with_address(self, connection: sa.Connection, email: str) -> str:
        """Find the one account with this address. Anyone can type an address, so it must be confirmed here too.

        An account that is connected already is someone else's, whose address the provider has given out again.
        """
        connected = sa.select(identities.c.owner).where(identities.c.issuer == self._issuer)
        free = users.select().where(users.c.email_confirmed, users.c.name.not_in(connected))
        # Only ASCII is folded: other letters have lower cases that make different addresses alike.
        same = [row.name for row in connection.execute(free) if row.email.encode().lower() == email.encode().lower()]
        return str(same[0]) if email and len(same) == 1 else ""

    def _follow_role(self, connection: sa.Connection, name: str, values: set[str]) -> None:
        """A role that the settings name no values for is the administrators' to give and take."""
        held = connection.scalar(sa.select(users.c.role).where(users.c.name == name))
        due = (role for role, given in self._roles.items() if (values & given if given else role == held))
        role = next(due, RESEARCHER)
        is_last_admin = held == ADMIN and connection.scalars(ACTIVE_ADMINS).all() == [name]
        if role != held and not is_last_admin:
            connection.execute(users.update().where(users.c.name == name).values(role=role))
            note(connection, SYSTEM.name, "account.role", person=name, detail=role)


def _listed(setting: str) -> set[str]:
    """Split at semicolons, since an LDAP name has commas."""
    return {each.strip() for each in setting.split(";")} - {""}


def _values(claims: Claims, name: str) -> list[str]:
    """Read a claim, which may be nested, as `realm_access.roles` is."""
    found: object = claims
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, Mapping) else None
    return [each for each in (found if isinstance(found, list) else [found]) if isinstance(each, str)]


def _text(claims: Claims, name: str) -> str:
    return " ".join(re.sub("[\x00-\x1f\ud800-\udfff]", " ", " ".join(_values(claims, name)[:1])).split())


def _profile(claims: Claims) -> UserProfile:
    given, surname, email = (_text(claims, name) for name in ("given_name", "family_name", "email"))
    surname = surname or ("" if given else _text(claims, "name"))
    usable = EMAIL.fullmatch(email) and len(email) <= MAX_DETAIL_LENGTH
    return UserProfile(given[:MAX_DETAIL_LENGTH], surname[:MAX_DETAIL_LENGTH], email=email if usable else "")


def _names(claims: Claims) -> Iterator[str]:
    """Propose user names. The part after an @ is left out, because every member sees the name."""
    typed = (_text(claims, name).partition("@")[0] for name in ("preferred_username", "email", "name"))
    plain = (re.sub(r"[^A-Za-z0-9._-]", "", unicodedata.normalize("NFKD", each)).lstrip("._-")[:56] for each in typed)
    stem = next(filter(None, plain), "user")
    return chain([stem], (f"{stem}{number}" for number in count(2)))

"""User accounts. They are disabled rather than deleted, since history and grants name them."""

import hmac
import re
from dataclasses import asdict, dataclass, field, fields

import sqlalchemy as sa

from datastar.accounts import credentials
from datastar.accounts.caller import ADMIN, ROLES, SYSTEM, Caller
from datastar.errors import Conflict, Forbidden, Invalid, NotFound
from datastar.filing import filing_key
from datastar.i18n import _
from datastar.schemas.crosswalks.identifiers import has_check_digit, orcid, ror
from datastar.store.configuration import Configuration
from datastar.store.database import Database
from datastar.store.schema.accounts import logins, memberships, tokens, users

MAX_DETAIL_LENGTH = 200
USER_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._@-]{0,63}")


@dataclass(frozen=True)
class UserProfile:
    """What a person says of themselves. It fills in the originator of their datasets."""

    given_name: str = ""
    surname: str = ""
    organisation: str = ""
    email: str = ""
    orcid: str = field(default="", kw_only=True)
    ror: str = field(default="", kw_only=True)  # The organisation's.


@dataclass(frozen=True)
class User(UserProfile):
    name: str = ""
    role: str = ""
    active: bool = True

    @property
    def full_name(self) -> str:
        return f"{self.given_name} {self.surname}".strip() or self.name


_USERS = sa.select(*(users.c[each.name] for each in fields(User)))
_ACTIVE_ADMINS = sa.select(users.c.name).where(users.c.role == ADMIN, users.c.active)


class Users:
    def __init__(self, database: Database, configuration: Configuration) -> None:
        self._database = database
        self._configuration = configuration

    def caller(self, name: str) -> Caller:
        """The caller for a name that is already proved, with today's role and groups."""
        if name == SYSTEM.name:
            return SYSTEM
        query = sa.select(users.c.role, memberships.c.group_id).where(users.c.name == name, users.c.active)
        rows = self._database.rows(query.outerjoin(memberships, memberships.c.member == users.c.name))
        if not rows:
            raise NotFound(_("There is no active user %(name)s.", name=name))
        return Caller(name, rows[0].role, tuple(row.group_id for row in rows if row.group_id))

    def get(self, caller: Caller, name: str) -> User:
        caller.require_login()
        if name == SYSTEM.name:
            return User(name=name, role=ADMIN, surname=_("The library"))
        rows = self._database.rows(_USERS.where(users.c.name == name)) if USER_NAME.fullmatch(name) else ()
        if not rows:
            raise NotFound(_("There is no user %(name)s.", name=name))
        return User(**rows[0]._mapping)

    def all(self, caller: Caller) -> list[User]:
        """The directory that members share with. Only administrators see disabled accounts."""
        caller.require_login()
        rows = self._database.rows(_USERS if caller.is_admin else _USERS.where(users.c.active))
        return sorted((User(**row._mapping) for row in rows), key=lambda user: filing_key(user.full_name))

    def add(self, caller: Caller, name: str, role: str, profile: UserProfile | None = None, password: str = "") -> str:
        """Add a user. Returns the password, which is generated unless given."""
        caller.require_admin()
        if not USER_NAME.fullmatch(name):
            raise Invalid(
                _("A user name has up to 64 unaccented letters, digits and the signs . _ @ -"), field="username"
            )
        password = password or credentials.new_password()
        row = {"name": name, "role": _role(role), "active": True, "password": credentials.hash_password(password)}
        with self._database.write() as connection:
            if connection.scalar(sa.select(users.c.name).where(sa.func.lower(users.c.name) == name.lower())):
                raise Invalid(_("There is already a user %(name)s.", name=name), field="username")
            connection.execute(users.insert().values(**row, **_details(profile or UserProfile())))
        return password

    def describe(self, caller: Caller, name: str, profile: UserProfile) -> None:
        if self.get(caller, name).name != caller.name:
            caller.require_admin()
        with self._database.write() as connection:
            connection.execute(users.update().where(users.c.name == name).values(**_details(profile)))

    def set_standing(self, caller: Caller, name: str, *, role: str, active: bool) -> None:
        caller.require_admin()
        was_admin = self.get(caller, name).role == ADMIN
        with self._database.write() as connection:
            connection.execute(users.update().where(users.c.name == name).values(role=_role(role), active=active))
            if not active:  # Enabling the account again must not revive what someone else may have.
                for table in (logins, tokens):
                    connection.execute(table.delete().where(table.c.owner == name))
            if was_admin and not connection.scalar(_ACTIVE_ADMINS):
                raise Conflict(_("This is the only administrator. Appoint another first."))

    def set_password(self, caller: Caller, name: str, password: str = "") -> str:
        """Set a user's password, which ends their logins. People change their own through `Logins`."""
        if self.get(caller, name).name != caller.name:
            caller.require_admin()
        password = password or credentials.new_password()
        hashed = credentials.hash_password(password)
        with self._database.write() as connection:
            connection.execute(users.update().where(users.c.name == name).values(password=hashed))
            connection.execute(logins.delete().where(logins.c.owner == name))
        return password

    def setup_key(self) -> str | None:
        """The secret that lets whoever started the server become its first administrator. None once there is one."""
        return None if self._database.rows(_ACTIVE_ADMINS) else self._configuration.secret("setup").hex()

    def check_setup_key(self, key: str) -> None:
        expected = self.setup_key()
        if expected is None:
            raise NotFound(_("This repository is already set up."))
        if not hmac.compare_digest(credentials.digest(key), credentials.digest(expected)):
            raise Forbidden(_("Open the set-up link that the server printed when it started."))

    def add_first_admin(self, key: str, name: str, profile: UserProfile, password: str) -> None:
        self.check_setup_key(key)
        self.add(SYSTEM, name, ADMIN, profile, password)
        self._configuration.remove("secrets", "setup")


def _role(role: str) -> str:
    if role not in ROLES:
        raise Invalid(_("Choose a role."), field="role")
    return role


def _details(profile: UserProfile) -> dict[str, str]:
    details = {each.name: asdict(profile)[each.name].strip() for each in fields(UserProfile)}
    for name, text in details.items():
        if len(text) > MAX_DETAIL_LENGTH or re.search("[\x00-\x1f]", text):
            raise Invalid(_("Use one line of at most %(most)d characters.", most=MAX_DETAIL_LENGTH), field=name)
    if details["email"] and not re.fullmatch(r"[^@\s]+@[^@\s]+", details["email"]):
        raise Invalid(_("This is not an email address."), field="email")
    iri = orcid(details["orcid"])
    if details["orcid"] and not has_check_digit(iri[-19:].replace("-", "")):
        raise Invalid(
            _("“%(text)s” is not an ORCID iD: a digit is wrong or missing.", text=details["orcid"]), field="orcid"
        )
    if details["ror"] and not ror(details["ror"]):
        raise Invalid(_("A ROR identifier looks like https://ror.org/03yrm5c26."), field="ror")
    return details | {"orcid": iri, "ror": ror(details["ror"])}

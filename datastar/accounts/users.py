"""User accounts. They are disabled rather than deleted, since history and grants name them."""

import hmac
import re
from dataclasses import asdict, dataclass, field, fields

import sqlalchemy as sa

from datastar.accounts import credentials
from datastar.accounts.audit import note
from datastar.accounts.caller import ADMIN, ROLES, SYSTEM, Caller
from datastar.errors import Conflict, Forbidden, Invalid, NotFound
from datastar.filing import filing_key
from datastar.i18n import _
from datastar.schemas.crosswalks.identifiers import has_check_digit, orcid, ror
from datastar.store.configuration import Configuration
from datastar.store.database import Database
from datastar.store.schema.accounts import logins, memberships, password_links, tokens, users

MAX_DETAIL_LENGTH = 200
MAX_QUOTA_GB = 10**9
EMAIL = re.compile(r"[^@\s]+@[^@\s]+")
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
    email_confirmed: bool = field(default=False, kw_only=True)
    quota_gb: float | None = field(default=None, kw_only=True)

    @property
    def full_name(self) -> str:
        return f"{self.given_name} {self.surname}".strip() or self.name


_USERS = sa.select(*(users.c[each.name] for each in fields(User)))
ACTIVE_ADMINS = sa.select(users.c.name).where(users.c.role == ADMIN, users.c.active)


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
        hashed = credentials.hash_password(password)
        with self._database.write() as connection:
            if is_taken(connection, name):
                raise Invalid(_("There is already a user %(name)s.", name=name), field="username")
            insert_user(connection, caller.name, name, role, profile or UserProfile(), hashed, confirmed=True)
        return password

    def describe(self, caller: Caller, name: str, profile: UserProfile, *, confirmed: bool | None = None) -> None:
        """Save someone's details. Only an administrator can say that the address is `confirmed` to be theirs."""
        user = self.get(caller, name)
        if user.name != caller.name or confirmed is not None:
            caller.require_admin()
        values: dict[str, object] = {**_details(profile)}
        has_moved = values["email"] != user.email
        values["email_confirmed"] = user.email_confirmed and not has_moved if confirmed is None else confirmed
        if changed := [key for key, value in values.items() if value != getattr(user, key)]:
            with self._database.write() as connection:
                connection.execute(users.update().where(users.c.name == name).values(values))
                note(connection, caller.name, "account.described", person=name, detail=", ".join(changed))
                if has_moved:
                    _end(connection, name, password_links)

    def set_standing(self, caller: Caller, name: str, *, role: str, active: bool) -> None:
        caller.require_admin()
        user = self.get(caller, name)
        with self._database.write() as connection:
            connection.execute(users.update().where(users.c.name == name).values(role=_role(role), active=active))
            if role != user.role:
                note(connection, caller.name, "account.role", person=name, detail=role)
            if active != user.active:
                note(connection, caller.name, "account.enabled" if active else "account.disabled", person=name)
            if not active:  # Enabling the account again must not revive what someone else may have.
                _end(connection, name, logins, tokens, password_links)
            if user.role == ADMIN and not connection.scalar(ACTIVE_ADMINS):
                raise Conflict(_("This is the only administrator. Appoint another first."))

    def set_quota(self, caller: Caller, name: str, gigabytes: float | None) -> None:
        """Give a user a quota of their own: 0 for no limit, or None for what the settings say."""
        caller.require_admin()
        if gigabytes is not None and not 0 <= gigabytes <= MAX_QUOTA_GB:
            raise Invalid(_("Give the quota as a number of GB, such as 2.5."), field="quota_gb")
        if gigabytes != self.get(caller, name).quota_gb:
            with self._database.write() as connection:
                connection.execute(users.update().where(users.c.name == name).values(quota_gb=gigabytes))
                detail = "" if gigabytes is None else f"{gigabytes:g} GB"
                note(connection, caller.name, "account.quota", person=name, detail=detail)

    def set_password(self, caller: Caller, name: str, password: str = "") -> str:
        """Set a user's password, which ends their logins. People change their own through `Logins`."""
        if self.get(caller, name).name != caller.name:
            caller.require_admin()
        password = password or credentials.new_password()
        hashed = credentials.hash_password(password)
        with self._database.write() as connection:
            replace_password(connection, caller.name, name, hashed)
        return password

    def has_password(self, name: str) -> bool:
        """An account that single sign-on made has none, so that the provider alone decides who gets in."""
        return bool(self._database.rows(sa.select(users.c.name).where(users.c.name == name, users.c.password != "")))

    def setup_key(self) -> str | None:
        """The secret that lets whoever started the server become its first administrator. None once there is one."""
        return None if self._database.rows(ACTIVE_ADMINS) else self._configuration.secret("setup").hex()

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


def is_taken(connection: sa.Connection, name: str) -> bool:
    return bool(connection.scalar(sa.select(users.c.name).where(sa.func.lower(users.c.name) == name.lower())))


def insert_user(
    connection: sa.Connection, author: str, name: str, role: str, profile: UserProfile, hashed: str, *, confirmed: bool
) -> None:
    row = {"name": name, "role": _role(role), "active": True, "password": hashed, **_details(profile)}
    connection.execute(users.insert().values(**row, email_confirmed=confirmed and bool(row["email"])))
    note(connection, author, "account.added", person=name, detail=role)


def replace_password(connection: sa.Connection, author: str, name: str, hashed: str) -> None:
    connection.execute(users.update().where(users.c.name == name).values(password=hashed))
    _end(connection, name, logins, password_links)
    note(connection, author, "account.password", person=name)


def _end(connection: sa.Connection, name: str, *credentials: sa.Table) -> None:
    for table in credentials:
        connection.execute(table.delete().where(table.c.owner == name))


def _role(role: str) -> str:
    if role not in ROLES:
        raise Invalid(_("Choose a role."), field="role")
    return role


def _details(profile: UserProfile) -> dict[str, str]:
    details = {each.name: asdict(profile)[each.name].strip() for each in fields(UserProfile)}
    for name, text in details.items():
        if len(text) > MAX_DETAIL_LENGTH or re.search("[\x00-\x1f]", text):
            raise Invalid(_("Use one line of at most %(most)d characters.", most=MAX_DETAIL_LENGTH), field=name)
    if details["email"] and not EMAIL.fullmatch(details["email"]):
        raise Invalid(_("This is not an email address."), field="email")
    iri = orcid(details["orcid"])
    if details["orcid"] and not has_check_digit(iri[-19:].replace("-", "")):
        raise Invalid(
            _("“%(text)s” is not an ORCID iD: a digit is wrong or missing.", text=details["orcid"]), field="orcid"
        )
    if details["ror"] and not ror(details["ror"]):
        raise Invalid(_("A ROR identifier looks like https://ror.org/03yrm5c26."), field="ror")
    return details | {"orcid": iri, "ror": ror(details["ror"])}

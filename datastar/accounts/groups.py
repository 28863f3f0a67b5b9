"""Groups of users, to share with at once. A group's id is random, so a new group never inherits an old one's grants."""

import secrets
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import sqlalchemy as sa

from datastar.accounts.audit import note
from datastar.accounts.caller import Caller
from datastar.accounts.users import MAX_DETAIL_LENGTH
from datastar.errors import Invalid, NotFound
from datastar.filing import filing_key
from datastar.i18n import _
from datastar.store.database import Database
from datastar.store.schema.accounts import groups, memberships, users


@dataclass(frozen=True)
class Group:
    id: str
    name: str
    members: tuple[str, ...]
    claim: str = ""


class Groups:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self, caller: Caller) -> list[Group]:
        caller.require_login()
        members: dict[str, list[str]] = {}
        for row in self._database.rows(memberships.select().order_by(memberships.c.member)):
            members.setdefault(row.group_id, []).append(row.member)
        found = [
            Group(row.id, row.name, tuple(members.get(row.id, ())), row.claim)
            for row in self._database.rows(groups.select())
        ]
        return sorted(found, key=lambda group: filing_key(group.name))

    def get(self, caller: Caller, group_id: str) -> Group:
        for group in self.all(caller):
            if group.id == group_id:
                return group
        raise NotFound(_("There is no such group."))

    def save(self, caller: Caller, name: str, members: Iterable[str], group_id: str = "", claim: str = "") -> str:
        """Make a group, or change the one with `group_id`. Returns its id."""
        caller.require_admin()
        name = " ".join(name.replace("\0", " ").split())
        if not 0 < len(name) <= MAX_DETAIL_LENGTH:
            raise Invalid(
                _("Give the group a name of at most %(most)d characters.", most=MAX_DETAIL_LENGTH), field="name"
            )
        group_id = self.get(caller, group_id).id if group_id else secrets.token_hex(6)
        with self._database.write() as connection:
            before = _remove(connection, group_id)
            if connection.scalar(sa.select(groups.c.id).where(groups.c.name == name)):
                raise Invalid(_("There is already a group of this name."), field="name")
            connection.execute(groups.insert().values(id=group_id, name=name, claim=claim.replace("\0", "").strip()))
            known = set(connection.scalars(sa.select(users.c.name)))
            for member in (after := set(members)):
                if member not in known:
                    raise Invalid(_("There is no user %(name)s.", name=member), field="members")
                connection.execute(memberships.insert().values(member=member, group_id=group_id))
            _note_members(connection, caller.name, name, before, after)
        return group_id

    def delete(self, caller: Caller, group_id: str) -> None:
        caller.require_admin()
        name = self.get(caller, group_id).name
        with self._database.write() as connection:
            _note_members(connection, caller.name, name, _remove(connection, group_id), set())


def follow_claims(connection: sa.Connection, author: str, name: str, values: Collection[str]) -> None:
    """Put a user in the groups whose claim they have, and take them out of those whose claim they lack."""
    joined = set(connection.scalars(sa.select(memberships.c.group_id).where(memberships.c.member == name)))
    for group in connection.execute(groups.select().where(groups.c.claim != "")).all():
        if group.claim in values and group.id not in joined:
            connection.execute(memberships.insert().values(member=name, group_id=group.id))
            note(connection, author, "account.joined", person=name, detail=group.name)
        elif group.claim not in values and group.id in joined:
            connection.execute(memberships.delete().filter_by(member=name, group_id=group.id))
            note(connection, author, "account.left", person=name, detail=group.name)


def _remove(connection: sa.Connection, group_id: str) -> set[str]:
    """Remove a group, and return who was in it."""
    connection.execute(groups.delete().where(groups.c.id == group_id))
    return set(connection.scalars(memberships.delete().filter_by(group_id=group_id).returning(memberships.c.member)))


def _note_members(connection: sa.Connection, author: str, group: str, before: set[str], after: set[str]) -> None:
    for name in sorted(before ^ after):
        note(connection, author, "account.joined" if name in after else "account.left", person=name, detail=group)

"""What follows a change of access, however it was made: lines in the audit trail, and mail to those who gained."""

import sqlalchemy as sa

from datastar.accounts.audit import note
from datastar.accounts.caller import group_iri, user_iri
from datastar.accounts.outbox import GRANT, Outbox
from datastar.rdf.graph import Graph
from datastar.records.access import Access
from datastar.store.entries import Right
from datastar.store.schema.accounts import groups, memberships


class AccessChanges:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox

    def changed(self, connection: sa.Connection, author: str, record: str, before: Graph, after: Graph) -> None:
        if (new := Access.from_graph(after)) is None:
            return
        old = Access.from_graph(before) or Access(new.owner, "hidden")
        if new.owner != old.owner:
            note(connection, author, "access.owner", person=new.owner, record=record)
        if (new.level, new.embargo) != (old.level, old.embargo):
            note(connection, author, "access.public", record=record, detail=f"{new.level} {new.embargo}".strip())
        for agent in sorted({*old.grants, *new.grants}):
            if (grant := new.grants.get(agent)) != old.grants.get(agent):
                person, other = _named(connection, agent)
                what, detail = "access.granted" if grant else "access.withdrawn", grant or old.grants[agent]
                note(connection, author, what, person=person, record=record, detail=f"{detail} {other}".strip())
        gained = [agent for agent, right in new.rights.items() if right > old.rights.get(agent, Right.NONE)]
        told = {name for agent in gained for name in people_of(connection, agent)}
        self._outbox.add(connection, GRANT, told - {old.owner}, author=author, record=record)


def people_of(connection: sa.Connection, agent: str) -> list[str]:
    """List the users whom a grant to this agent reaches."""
    if agent.startswith(user_iri("")):
        return [agent.removeprefix(user_iri(""))]
    members = sa.select(memberships.c.member).where(memberships.c.group_id == agent.removeprefix(group_iri("")))
    return list(connection.scalars(members))


def _named(connection: sa.Connection, agent: str) -> tuple[str, str]:
    """Give a user's name, or else a name for a group or a review link."""
    if agent.startswith(user_iri("")):
        return agent.removeprefix(user_iri("")), ""
    if agent.startswith(group_iri("")):
        name = connection.scalar(sa.select(groups.c.name).where(groups.c.id == agent.removeprefix(group_iri(""))))
        return "", name or agent
    return "", f"@link-{agent[-6:]}"

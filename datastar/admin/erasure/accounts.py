"""Planning the erasure of a person's details. The account stays under a number, so that the history still adds up."""

import secrets
from dataclasses import replace
from functools import partial

import sqlalchemy as sa

from datastar.accounts.caller import ADMIN, SYSTEM, user_iri
from datastar.accounts.users import User, Users
from datastar.admin.erasure.plan import ErasurePlan
from datastar.admin.erasure.revisions import PastRevisions
from datastar.admin.erasure.traces import Traces
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.preview.cautions import Cautions
from datastar.datasets.review.schema import review_notes
from datastar.deposit.schema import deposits
from datastar.errors import Conflict
from datastar.i18n import _
from datastar.rdf.graph import Graph
from datastar.schemas.facts import Party
from datastar.store.entries import ERASED
from datastar.store.log import Log
from datastar.store.schema.accounts import (
    identities,
    login_attempts,
    logins,
    memberships,
    password_links,
    tokens,
    users,
)
from datastar.store.schema.administration import jobs
from datastar.store.schema.audit import audit_events
from datastar.store.schema.erasures import erasures
from datastar.store.schema.imports import batches
from datastar.store.schema.log import records, revisions
from datastar.store.schema.mail import outbox

_NAMING = (
    revisions.c.author,
    batches.c.author,
    jobs.c.owner,
    deposits.c.depositor,
    review_notes.c.author,
    erasures.c.author,
    audit_events.c.author,
    audit_events.c.person,
    outbox.c.author,
)
_OWN = (
    tokens.c.owner,
    logins.c.owner,
    login_attempts.c.name,
    memberships.c.member,
    identities.c.owner,
    password_links.c.owner,
    outbox.c.recipient,
)
_NOBODY = Party(surname="[…]")


class AccountErasures:
    def __init__(
        self,
        users: Users,
        past: PastRevisions,
        metadata: MetadataDocuments,
        cautions: Cautions,
        traces: Traces,
        log: Log,
    ) -> None:
        self._users = users
        self._past = past
        self._metadata = metadata
        self._cautions = cautions
        self._traces = traces
        self._log = log

    def plan(self, name: str) -> ErasurePlan:
        user, alias = self._users.get(SYSTEM, name), f"erased-{secrets.token_hex(4)}"
        if user.role == ADMIN and (user.active or name == SYSTEM.name):
            raise Conflict(_("This is an administrator. Give the account another role first."))
        plan = ErasurePlan(
            "account", alias, [_("The name, address and logins of %(name)s", name=f"{user.full_name} ({name})")]
        )
        theirs = self._past.datasets_with([f'"{user_iri(name)}"', user.email])
        for head in (*theirs, *self._log.heads(records.c.state == ERASED, records.c.owner == name)):
            plan.records[head.id] = self._past.rewritten(head, partial(self._edit, user), partial(_rename, name, alias))
            self._traces.add_deposits(plan, head, str, words=(user.email, user.surname, user.orcid))
        if plan.records:
            message = _(
                "As creator or contact, the person is replaced by […] in: %(ids)s.", ids=", ".join(plan.records)
            )
            plan.report.append(message)
        plan.report.append(_("The name stays wherever else someone typed it, and in authority records."))
        events = audit_events.c
        blank = dict.fromkeys(("given_name", "surname", "organisation", "email", "orcid", "ror", "password"), "")
        plan.statements += [
            users.update().where(users.c.name == name).values(name=alias, active=False, **blank),
            audit_events.update().where(events.author == name).values(address=""),
            audit_events.update().where(events.person == name, events.author == "").values(address=""),
            *(sa.update(column.table).where(column == name).values({column: alias}) for column in _NAMING),
            *(sa.delete(column.table).where(column == name) for column in _OWN),
        ]
        return plan

    def _edit(self, user: User, graph: Graph) -> None:
        names = {user.full_name, f"{user.surname}, {user.given_name}"}
        for tree in self._metadata.all(graph).values():
            before = self._metadata.crosswalks.read(tree, without=("tables",))
            parties = {
                fact: tuple(_NOBODY if {each.label, each.inverted} & names else each for each in getattr(before, fact))
                for fact in ("creators", "contacts")
            }
            self._metadata.crosswalks.carry(tree, before, replace(before, **parties))  # type: ignore[arg-type]
        if user.email:
            self._cautions.remove_address(graph, user.email)


def _rename(name: str, alias: str, access: Graph) -> None:
    for node, link, term in list(access):
        if term == user_iri(name):
            access.remove(node, link, term)
            access.add(node, link, user_iri(alias))

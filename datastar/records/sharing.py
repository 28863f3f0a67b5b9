"""Changing who may do what with a dataset: grants, the public level, embargoes and review links."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from datastar.accounts import credentials
from datastar.accounts.caller import SYSTEM, Caller, group_iri, reviewer_iri, user_iri
from datastar.accounts.groups import Groups
from datastar.accounts.users import Users
from datastar.errors import Conflict, Invalid, NotFound
from datastar.i18n import _
from datastar.rdf.graph import Iri
from datastar.records.access import GRANT_LABELS, LEVEL_LABELS, Access, today
from datastar.records.changes import Draft
from datastar.records.model import Summary
from datastar.records.policy import granted
from datastar.records.service import Records
from datastar.store.entries import PRESENT, Right
from datastar.store.log import Log
from datastar.store.schema.log import records


@dataclass(frozen=True)
class Agent:
    """Someone to share with."""

    iri: Iri
    label: str
    is_group: bool = False
    members: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """A user's name, or a group's id."""
        return self.iri.rpartition("/")[2]


def review_links(access: Access) -> dict[Iri, str]:
    return {agent: grant for agent, grant in access.grants.items() if agent.startswith(reviewer_iri(""))}


class Sharing:
    def __init__(self, records: Records, log: Log, users: Users, groups: Groups) -> None:
        self._records = records
        self._log = log
        self._users = users
        self._groups = groups

    def agents(self, caller: Caller) -> dict[Iri, Agent]:
        names = {user.name: user.full_name for user in self._users.all(caller) if user.active}
        people = [Agent(user_iri(name), f"{full} ({name})" if full != name else name) for name, full in names.items()]
        groups = [
            Agent(group_iri(group.id), group.name, True, tuple(names[m] for m in group.members if m in names))
            for group in self._groups.all(caller)
        ]
        return {agent.iri: agent for agent in (*groups, *people)}

    def access(self, caller: Caller, record_id: str) -> Access:
        summary = self._records.summary(caller, record_id, Right.MANAGE)
        return _owned(Access.from_graph(self._log.graphs(summary.revision)[1]))

    def checked(self, caller: Caller, access: Access, before: Access | None = None) -> Access:
        """Check that the owner and new grantees exist and that a new embargo lies ahead, and return `access`."""
        if not before or access.owner != before.owner:
            try:
                self._users.caller(access.owner)
            except NotFound as error:
                raise Invalid(str(error), field="owner") from error
        added = set(access.grants) - set(before.grants if before else ())
        if added and (unknown := added - set(self.agents(caller))):
            raise Invalid(_("There is no person or group %(name)s.", name=min(unknown)), field="grants")
        if "" < access.embargo <= today() and not (before and access.embargo == before.embargo):
            raise Invalid(_("Choose a day after today, or leave the embargo empty."), field="embargo")
        return access

    def set_public(
        self, caller: Caller, record_id: str, level: str, embargo: str = "", *, seen: int | None = None
    ) -> None:
        def changed(old: Access) -> Access:
            return self.checked(caller, replace(old, level=level, embargo=embargo), old)

        self._change(caller, record_id, changed, seen or None)

    def grant(self, caller: Caller, record_id: str, grants: Mapping[Iri, str]) -> None:
        """Give each agent a key of `GRANTS`; an empty one withdraws the agent's grant."""

        def changed(old: Access) -> Access:
            merged = {agent: grant for agent, grant in {**old.grants, **grants}.items() if grant}
            return self.checked(caller, replace(old, grants=merged), old)

        self._change(caller, record_id, changed)

    def replace(self, caller: Caller, record_id: str, access: Access, *, seen: int | None = None) -> None:
        """Set the owner, public level and grants at once. Review links stay."""

        def changed(old: Access) -> Access:
            return self.checked(caller, replace(access, grants={**access.grants, **review_links(old)}), old)

        self._change(caller, record_id, changed, seen)

    def hand_over(self, caller: Caller, record_id: str, owner: str) -> None:
        """The former owner goes on managing the dataset, until someone withdraws that."""

        def changed(old: Access) -> Access:
            kept = {} if old.owner == SYSTEM.name else {user_iri(old.owner): "manage"}
            grants = {agent: grant for agent, grant in {**old.grants, **kept}.items() if agent != user_iri(owner)}
            return replace(self.checked(caller, replace(old, owner=owner), old), grants=grants)

        self._change(caller, record_id, changed)

    def add_review_link(self, caller: Caller, record_id: str) -> str:
        """Make a link for reading and downloading, and return its secret, which is not kept."""
        secret = credentials.new_token()
        link = {reviewer_iri(credentials.digest(secret)): "download"}
        self._change(caller, record_id, lambda old: replace(old, grants={**old.grants, **link}))
        return secret

    def reviewed(self, secret: str) -> tuple[Summary, str]:
        """The record that a review link opens, and the digest that `Caller.review_links` takes."""
        reviewer = Caller(review_links=(credentials.digest(secret),))
        for summary in self._records.summaries(reviewer, granted(reviewer)):
            return summary, reviewer.review_links[0]
        raise NotFound(_("This review link is unknown or was revoked."))

    def lift_embargoes(self) -> None:
        """End the embargoes whose day has come, each as a revision."""
        for head in self._log.heads(records.c.embargo > "", records.c.embargo <= today(), records.c.state.in_(PRESENT)):
            try:
                why = _("End of embargo")
                with self._records.edit(SYSTEM, head.id, seen=head.revision, why=why, need=Right.MANAGE) as draft:
                    draft.access, draft.is_background = replace(_owned(draft.access), embargo=""), True
            except (Conflict, NotFound):
                continue  # Another process was first, or the next round will do it.

    def outline(self, caller: Caller, access: Access) -> list[str]:
        agents, links = self.agents(caller), review_links(access)
        lines = [
            _("Owner: %(name)s", name=self._users.get(caller, access.owner).full_name),
            _("The public sees: %(level)s", level=_(LEVEL_LABELS[access.level])),
            *([_("Embargo until %(date)s", date=access.embargo)] if access.embargo else []),
        ]
        for agent, grant in sorted(access.grants.items()):
            name = agents[agent].label if agent in agents else _("A former member or group")
            lines.append(f"{_('Review link') + ' ' + agent[-6:] if agent in links else name}: {_(GRANT_LABELS[grant])}")
        return lines

    def _change(
        self, caller: Caller, record_id: str, changed: Callable[[Access], Access], seen: int | None = None
    ) -> None:
        def apply(draft: Draft) -> None:
            draft.require_revision(seen)
            draft.access = changed(_owned(draft.access))

        # The reason names no one: readers of the history may not see grants.
        self._records.update(caller, record_id, apply, why=_("Change access"), need=Right.MANAGE)


def _owned(access: Access | None) -> Access:
    if access is None:
        raise NotFound(_("Only datasets are shared; this record is public."))
    return access


class EmbargoSchedule:
    def __init__(self, sharing: Sharing) -> None:
        self.tick = sharing.lift_embargoes

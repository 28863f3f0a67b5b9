"""A change: drafts of one or more records, committed together."""

from collections.abc import Callable
from dataclasses import dataclass, field

from datastar.accounts.caller import Caller
from datastar.errors import Conflict, Forbidden
from datastar.i18n import _
from datastar.rdf.graph import Graph
from datastar.records.access import Access
from datastar.records.derived import as_write, derive
from datastar.records.kinds import Kinds
from datastar.store.codec import differing, pack, unpack
from datastar.store.entries import LIVE, PRESENT, Head, Right, Write

Opener = Callable[[str, Right, bool], tuple[Head, bytes, bytes]]


@dataclass
class Draft:
    """Change `graph` in place or replace it. After the commit, `id` and `revision` are those of what was saved.

    Change `access`, `state` (to `DELETED` or `MERGED`, with a `successor`) only in a draft opened with `Right.MANAGE`.
    """

    kind: str
    graph: Graph
    access: Access | None = None
    state: str = LIVE
    successor: str = ""
    id: str = ""
    revision: int = 0
    why: str = ""  # For the history, where only the edit itself can tell what it is.
    is_background: bool = False  # Set it for the repository's own work, which is no one's edit to conflict with.
    saved: bool = False  # False when the draft turned out to change nothing.

    def require_revision(self, seen: int | None) -> None:
        if seen is not None and seen != self.revision:
            raise Conflict(_("Someone else saved this record after you opened it."))

    def standing(self) -> tuple[object, ...]:
        return self.access, LIVE if self.state in PRESENT else self.state, self.successor


@dataclass
class _Opened:
    head: Head
    packed: bytes
    standing: tuple[object, ...]
    right: Right


@dataclass
class Change:
    caller: Caller
    _kinds: Kinds
    _open: Opener
    number: int = 0  # After the commit: what `History.undo` takes. 0 if nothing changed.
    _drafts: list[Draft] = field(default_factory=list)
    _opened: dict[str, tuple[Draft, _Opened]] = field(default_factory=dict)

    def create(self, kind: str, graph: Graph, access: Access | None = None) -> Draft:
        """An owned record is the caller's, unless `access` says otherwise."""
        if self._kinds[kind].owned:
            self.caller.require_login()
            access = access or Access(self.caller.name)
        else:
            self.caller.require_librarian()
        self._drafts.append(Draft(kind, graph, access))
        return self._drafts[-1]

    def edit(self, record_id: str, *, seen: int | None = None, need: Right = Right.EDIT, present: bool = True) -> Draft:
        """`seen` is the revision that the caller last saw. Without `present`, a deleted or merged record opens too."""
        need = max(need, Right.EDIT)
        if record_id not in self._opened:
            head, graph, access = self._open(record_id, need, present)
            draft = Draft(head.kind, unpack(graph), Access.from_graph(unpack(access)), head.state, head.successor)
            draft.id, draft.revision = head.id, head.revision
            self._drafts.append(draft)
            self._opened[record_id] = draft, _Opened(head, graph, draft.standing(), need)
        draft, opened = self._opened[record_id]
        if opened.right < need:
            self._open(record_id, need, present)
            opened.right = need
        draft.require_revision(seen)
        return draft

    def writes(self) -> list[tuple[Draft, Write]]:
        pending = []
        for draft in self._drafts:
            opened = self._opened[draft.id][1] if draft.id else None
            if opened and draft.standing() != opened.standing and opened.right < Right.MANAGE:
                raise Forbidden(_("Only those who manage this dataset can do this."))
            packed = pack(draft.graph)
            if opened and draft.standing() == opened.standing:
                removed, added = differing(opened.packed, packed)
                if removed == added:
                    continue
            kind, previous = self._kinds[draft.kind], opened.head if opened else None
            derived = derive(kind, draft.graph, draft.access, draft.state)
            pending.append((draft, as_write(kind, previous, packed, draft.access, derived, draft.successor)))
        return pending

"""Carrying revisions from the log into one store, for the process that holds the store's lock."""

from datastar.store.graphs.backend import Backend
from datastar.store.graphs.contents import Contents, StoreChange, change_for, shared_change
from datastar.store.graphs.feed import FeedEntry, LogFeed

# Larger loads make fewer table files; smaller ones take less memory and keep queries waiting less.
BATCH_REVISIONS = 8000
_BATCH_BYTES = 128 * 1024 * 1024


class Loader:
    """The position is written after the change that it stands for, so after a kill the change is simply made again."""

    def __init__(self, backend: Backend, feed: LogFeed, contents: Contents, *, afresh: bool = False) -> None:
        self._backend = backend
        self._feed = feed
        self._contents = contents
        self._erasures = feed.erasures()
        position = None if afresh else backend.open()
        self._was_emptied = position is None or not feed.recognises(position)
        if position is None or self._was_emptied:
            backend.empty()
            position = feed.position(0, self._erasures)
        backend.advance(position)
        self.position = position
        # An earlier follower may have died in the middle of anything up to here.
        self._doubtful_until = feed.log.head()
        # Records that were loaded in a state later than the position, with that state's revision.
        self._ahead: dict[int, int] = {}

    def is_outdated(self) -> bool:
        """Say whether something was erased since the store was opened."""
        return self._erasures != self._feed.erasures()

    def load(self, head: int) -> None:
        """Load the next batch."""
        upto = min(head, self.position.revision + BATCH_REVISIONS)
        changes: dict[int, StoreChange] = {}
        size = 0
        for entry in self._feed.revised(self.position.revision, upto):
            number = entry.head.number
            if self._ahead.get(number) != entry.stamp:
                changes[number] = self._change(entry, may_compare=number not in changes)
                self._ahead[number] = entry.stamp
                size += len(changes[number].added)
            if size > _BATCH_BYTES:
                self._apply(changes)
                size = 0
        # Indexing again stamps a shared node with 0, which only a new store has not passed.
        shared = self._feed.shared(self.position.revision or -1)
        changes[0] = shared_change(shared, self._feed.base_url)
        self._apply(changes)
        self._ahead = {number: revision for number, revision in self._ahead.items() if revision > upto}
        position = self._feed.position(upto, self._erasures)
        self._backend.advance(position)
        self.position = position

    def _apply(self, changes: dict[int, StoreChange]) -> None:
        whole = StoreChange.joined(changes.values())
        changes.clear()
        self._backend.apply(whole)

    def _change(self, entry: FeedEntry, *, may_compare: bool) -> StoreChange:
        head, reached = entry.head, self.position.revision
        if head.revision <= reached:  # Only its links have changed.
            return change_for(entry, {}, self._feed.base_url)
        graphs = self._contents(entry)
        if (
            head.number > reached
            and head.number not in self._ahead
            and (self._was_emptied or head.number > self._doubtful_until)
        ):
            return change_for(entry, graphs, self._feed.base_url, absent=True)
        held = self._held(entry) if may_compare and graphs.get(entry.name) else b""
        return change_for(entry, graphs, self._feed.base_url, held)

    def _held(self, entry: FeedEntry) -> bytes:
        """The record's graph in the store, packed, where that is certain."""
        if entry.is_new or entry.head.revision <= self._doubtful_until:
            return b""
        if entry.packed_shown is not None or not self._backend.has_graph(self._feed.base_url + entry.name):
            return b""
        return self._feed.graph_before(entry.head, self.position.revision)

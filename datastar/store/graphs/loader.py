"""Carrying revisions from the log into one store, for the process that holds the store's lock."""

from datastar.store.entries import Head
from datastar.store.graphs.backend import Backend
from datastar.store.graphs.contents import Contents, RecordInStore, StoreChange, change_for, shared_change
from datastar.store.graphs.feed import FeedEntry, LogFeed

# Larger loads make fewer table files; smaller ones take less memory and keep queries waiting less.
BATCH_REVISIONS = 8000
_RECENT_DATASETS = 8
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
        # The datasets that were loaded last, as the store has them. A loader that fails is not used again.
        self._recent: dict[int, RecordInStore] = {}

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
        head, base_url = entry.head, self._feed.base_url
        is_revised = head.revision > self.position.revision  # Otherwise only its links have changed.
        wanted = RecordInStore(self._contents(entry) if is_revised else {}, entry.public())
        known = self._recent.pop(head.number, None)
        if may_compare and is_revised and head.owner:
            self._recent[head.number] = wanted
            if len(self._recent) > _RECENT_DATASETS:
                del self._recent[next(iter(self._recent))]
        if entry.is_new or self._is_absent(head):
            return change_for(entry, wanted, base_url, None)
        if may_compare and not known and wanted.graphs.get(entry.name) and (before := self._graph_held(entry)):
            known = RecordInStore({entry.name: before})
        return change_for(entry, wanted, base_url, known if known and may_compare else RecordInStore())

    def _is_absent(self, head: Head) -> bool:
        is_unseen = head.number > self.position.revision and head.number not in self._ahead
        return is_unseen and (self._was_emptied or head.number > self._doubtful_until)

    def _graph_held(self, entry: FeedEntry) -> bytes:
        """The record's graph in the store, packed, where the log makes that certain."""
        if entry.head.revision <= self._doubtful_until:
            return b""
        if entry.packed_shown is not None or not self._backend.has_graph(self._feed.base_url + entry.name):
            return b""
        return self._feed.graph_before(entry.head, self.position.revision)

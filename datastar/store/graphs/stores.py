"""The open store and the members' store, as the rest of the program sees them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Final, Literal, TypeAlias

import sqlalchemy as sa

from datastar.errors import Invalid, Unavailable
from datastar.i18n import N_, _
from datastar.settings import Settings
from datastar.store.graphs.backend import Backend, Inspector, QueryTarget
from datastar.store.graphs.comparison import differences, is_exact
from datastar.store.graphs.contents import members_contents, open_contents
from datastar.store.graphs.embedded import CheckpointInspector, EmbeddedStore
from datastar.store.graphs.endpoint import Endpoint
from datastar.store.graphs.external import EndpointInspector, ExternalStore
from datastar.store.graphs.feed import LogFeed
from datastar.store.graphs.follower import Follower, explained
from datastar.store.graphs.loader import BATCH_REVISIONS
from datastar.store.graphs.locks import AdvisoryLock, FileLock, Lock
from datastar.store.log import Log
from datastar.store.schema.log import records

StoreName: TypeAlias = Literal["open", "members"]
OPEN: Final = "open"
MEMBERS: Final = "members"

MAX_SAVE_WAIT_SECONDS = 2.0
MAX_QUERY_WAIT_SECONDS = 30.0
# A store this far behind is in the middle of a bulk import, which a save does not wait for.
_BULK_REVISIONS = 100
_WAITING_LONG = 4
_ANY_DATASET = sa.select(records.c.number).where(records.c.kind == "dataset").limit(1)
_TITLES = {OPEN: N_("The open graph store"), MEMBERS: N_("The members' graph store")}


class GraphStores:
    def __init__(self, settings: Settings, log: Log) -> None:
        if settings.open_store_url and settings.open_store_url == settings.members_store_url:
            raise Invalid(_("open_store_url and members_store_url must differ: the open store holds nothing private."))
        self._settings = settings
        self._log = log
        self.feed = LogFeed(log, settings.base_url)
        self._followers = {OPEN: self._follower(OPEN), MEMBERS: self._follower(MEMBERS)}
        self._has_datasets = False
        self._were_open = False
        self._waiting_long = threading.Semaphore(_WAITING_LONG)
        self._serving = False
        self._last_committed = 0
        log.subscribe(self._committed)

    def start(self) -> None:
        """Follow the log until `close`, or stand by to take over from the process that does."""
        self._serving = True
        for follower in self._followers.values():
            follower.wake(for_good=True)

    def are_open(self) -> bool:
        """Whether the stores have been opened since this process began. They may still be catching up."""
        self._were_open = self._were_open or all(follower.reached() >= 0 for follower in self._active())
        return self._were_open

    def failures(self) -> list[str]:
        """Say why a store cannot follow the log just now."""
        failed = ((name, follower.failure) for name, follower in self._followers.items())
        return [f"{_(_TITLES[name])}: {explained(failure)}" for name, failure in failed if failure]

    def backlog(self) -> dict[str, int]:
        """Count the revisions that each store in use has yet to load."""
        head = self._log.head()
        return {follower.name: max(head - max(follower.reached(), 0), 0) for follower in self._active()}

    def catch_up(self, revision: int | None = None) -> None:
        """Wait until both stores reflect `revision`, or the whole log. Raises Unavailable if one fails."""
        target = self._log.head() if revision is None else revision
        for follower in self._active() if target > 0 else ():
            follower.wait_for(target)

    def await_erasure(self) -> None:
        """Wait until both stores have been made anew since the last erasure, by this process or the server."""
        head = self._log.head()

        def is_remade(follower: Follower) -> bool:
            position = follower.backend.announced()
            return position is not None and position.revision >= head and self.feed.recognises(position)

        for follower in self._active():
            follower.wait(partial(is_remade, follower))

    def load(self, progress: Callable[[int, int], None]) -> None:
        """Wait as `catch_up` does, and report how far the stores have come."""
        head = self._log.head()
        for revision in range(0, head + BATCH_REVISIONS, BATCH_REVISIONS):
            self.catch_up(min(revision, head))
            progress(min(revision, head), head)

    def settle(self, revision: int) -> None:
        """After a save: wait for it to reach the stores, unless they are busy or failing. Queries wait in any case."""
        if not self._failing():
            with suppress(Unavailable):
                for follower in (each for each in self._active() if revision - each.reached() < _BULK_REVISIONS):
                    follower.wait_for(revision, MAX_SAVE_WAIT_SECONDS)

    @contextmanager
    def following(self) -> Iterator[None]:
        """Around a bulk import: each batch is loaded while the next is converted, and the last before this ends.

        The members' store is left to a server, or to the first query that needs it.
        """
        importer = threading.get_ident()
        for follower in self._followers.values():
            follower.importers.add(importer)
        try:
            yield
        finally:
            for follower in self._followers.values():
                follower.importers.discard(importer)
        self._see_in(self._log.head())

    @contextmanager
    def reading(self, name: StoreName, *, afresh: bool = False) -> Iterator[QueryTarget]:
        """A store that reflects every revision committed so far, and so every withdrawal of access."""
        head = self._log.head()
        follower = self._followers[name if self._followers[name].is_needed() else OPEN]
        backend = follower.backend
        with ExitStack() as stack:
            if isinstance(backend, ExternalStore):
                self._wait(follower, head, lambda: follower.reached() >= head)
                yield backend.source()
            elif isinstance(backend, EmbeddedStore):
                while afresh or not (source := backend.checkpoints.pin(head, self.feed.recognises, stack)):
                    self._request_checkpoint(follower, backend, head)
                    afresh = False
                yield source

    def check(self) -> Iterator[str]:
        """What is wrong with the stores. Nothing, if they agree with the log."""
        for name in (OPEN, MEMBERS) if self._holds_datasets() else (OPEN,):
            for problem in self._problems(name):
                yield f"{_(_TITLES[name])}: {problem}"

    def rebuild(self) -> None:
        for follower in self._followers.values():
            follower.rebuild()

    def close(self) -> None:
        """A command first sees its own changes into the stores. A server leaves that to its next start."""
        if not self._serving and not self._failing():
            with suppress(Unavailable):
                self._see_in(self._last_committed)
        for follower in self._followers.values():
            follower.stop()

    def _holds_datasets(self) -> bool:
        """Until it does, every member's view is the public layer, so the members' store is not filled at all."""
        if not self._has_datasets:
            self._has_datasets = bool(self._log.database.rows(_ANY_DATASET))
        return self._has_datasets

    def _active(self) -> list[Follower]:
        return [follower for follower in self._followers.values() if follower.is_needed()]

    def _due(self, revision: int) -> list[Follower]:
        """The stores that a command feeds: the open one, and the members' unless it is a bulk import behind."""
        return [each for each in self._active() if each.name == OPEN or revision - each.reached() < _BULK_REVISIONS]

    def _see_in(self, revision: int) -> None:
        for follower in self._due(revision) if revision > 0 else ():
            follower.wait_for(revision)

    def _follower(self, name: StoreName) -> Follower:
        url, update_url = (getattr(self._settings, f"{name}_store_{part}") for part in ("url", "update_url"))
        database, folder = self._log.database, self._settings.folder / "graphs"
        shared = url and not database.is_sqlite
        lock: Lock = AdvisoryLock(database.engine, name) if shared else FileLock(folder / f"{name}.lock")
        backend: Backend = EmbeddedStore(folder / name)
        if url:
            endpoint = Endpoint(url, update_url)
            backend = ExternalStore(endpoint, database, lock, self.feed.base_url, wants_default_graph=name == OPEN)
        if name == OPEN:
            return Follower(name, backend, lock, self.feed, open_contents, lambda: True)
        return Follower(name, backend, lock, self.feed, members_contents, self._holds_datasets)

    def _failing(self) -> bool:
        return any(follower.failure for follower in self._followers.values())

    def _committed(self, revision: int) -> None:
        self._last_committed = revision
        for follower in self._active() if self._serving else self._due(revision):
            follower.wake()
        if threading.get_ident() in self._followers[OPEN].importers and not self._failing():
            # An import that ran far ahead of the stores would keep every query waiting.
            with suppress(Unavailable):
                self._followers[OPEN].wait_for(revision - 2 * BATCH_REVISIONS)

    def _wait(self, follower: Follower, head: int, done: Callable[[], bool]) -> None:
        """A command has patience. A server has few threads to spare for a store that is being remade."""
        if not self._serving:
            follower.wait(done)
        elif head - follower.reached() <= BATCH_REVISIONS:
            follower.wait(done, MAX_QUERY_WAIT_SECONDS)
        elif self._waiting_long.acquire(blocking=False):
            try:
                follower.wait(done, MAX_QUERY_WAIT_SECONDS)
            finally:
                self._waiting_long.release()
        else:
            follower.wait(done, 0)

    def _request_checkpoint(self, follower: Follower, backend: EmbeddedStore, head: int) -> None:
        try:
            with backend.checkpoints.request(head) as is_made:
                self._wait(follower, head, is_made)
        except OSError as error:
            raise explained(error) from error
        if follower.reached() < 0:
            raise Unavailable(_("The graph store is held by a process with another base URL. Restart that process."))

    def _problems(self, name: StoreName) -> Iterator[str]:
        try:
            with self.reading(name, afresh=True) as source:
                inspector: Inspector = (
                    EndpointInspector(source.url, self.feed.base_url)
                    if source.url
                    else CheckpointInspector(source.folder)
                )
                contents = self._followers[name].contents
                if isinstance(inspector, CheckpointInspector) and is_exact(inspector, self.feed, contents):
                    return
                for difference in differences(inspector, source.revision, self.feed, contents):
                    yield _("%(difference)s Run `datastar rebuild`.", difference=difference)
        except (Unavailable, OSError, RuntimeError) as error:
            yield str(explained(error))

"""The thread that keeps one store up with the log, in whichever process gets the store's lock."""

import errno
import logging
import os
import threading
import time
from collections.abc import Callable

from datastar.errors import Conflict, DataStarError, Unavailable
from datastar.i18n import _
from datastar.store.graphs.backend import Backend
from datastar.store.graphs.contents import Contents
from datastar.store.graphs.feed import LogFeed
from datastar.store.graphs.loader import BATCH_REVISIONS, Loader
from datastar.store.graphs.locks import Lock

MAX_STALL_SECONDS = 300.0
_POLL_SECONDS = 0.04
_STANDBY_SECONDS = 0.2
_GATHER_SECONDS = 10.0
_RETRY_SECONDS = 2.0
# A process that is no server gives up the lock when it has had no use for it this long.
_IDLE_SECONDS = 2.0

_logger = logging.getLogger(__name__)


class Follower:
    """`is_needed` says whether the store has any use yet. `importers` are this process's threads in a bulk import."""

    def __init__(
        self, name: str, backend: Backend, lock: Lock, feed: LogFeed, contents: Contents, is_needed: Callable[[], bool]
    ) -> None:
        self.name = name
        self.backend = backend
        self.contents = contents
        self.is_needed = is_needed
        self.importers: set[int] = set()
        self.failure: Exception | None = None
        self._lock = lock
        self._feed = feed
        self._loader: Loader | None = None
        self._thread: threading.Thread | None = None
        self._progress = threading.Condition()
        self._woken = threading.Event()
        self._needed_until = 0.0
        self._waiting = 0
        self._loaded_at = time.monotonic()
        self._stopping = threading.Event()

    def wake(self, *, for_good: bool = False) -> None:
        with self._progress:
            self._needed_until = float("inf") if for_good else max(self._needed_until, time.monotonic() + _IDLE_SECONDS)
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, name=f"{self.name} store follower", daemon=True)
                self._thread.start()
        self._woken.set()

    def reached(self) -> int:
        """The revision that the store reflects, whoever follows for it; -1 if there is no store for this log yet."""
        if loader := self._loader:
            return loader.position.revision
        announced = self.backend.announced()
        return announced.revision if announced and self._feed.recognises(announced) else -1

    def wait_for(self, revision: int, seconds: float | None = None) -> None:
        self.wait(lambda: self.reached() >= revision, seconds)

    def wait(self, done: Callable[[], bool], seconds: float | None = None) -> None:
        """Raises Unavailable if the store fails or time runs out. With no limit, waits for as long as it advances."""
        since, reached, known_failure = time.monotonic(), -1, self.failure
        with self._progress:
            while not done():
                if self.failure not in (None, known_failure):
                    raise explained(self.failure)
                if seconds is None and reached != (reached := self.reached()):
                    since = time.monotonic()
                if time.monotonic() - since >= (MAX_STALL_SECONDS if seconds is None else seconds):
                    behind = _("The graph store is catching up with recent changes. Try again in a moment.")
                    raise explained(self.failure) if self.failure else Unavailable(behind)
                self.wake()
                self._waiting += 1
                self._progress.wait(_POLL_SECONDS / 2)
                self._waiting -= 1

    def rebuild(self) -> None:
        self.stop()
        if not self._lock.acquire():
            raise Conflict(_("The graph stores are in use. Stop the server, then run the command again."))
        try:
            loader = Loader(self.backend, self._feed, self.contents, afresh=True)
            while self.is_needed() and (head := self._feed.log.head()) > loader.position.revision:
                loader.load(head)
            self.failure = None
        except (OSError, RuntimeError) as error:
            raise explained(error) from error
        finally:
            self._let_go()

    def stop(self) -> None:
        if thread := self._thread:
            self._stopping.set()
            self._woken.set()
            thread.join()
        self._stopping.clear()
        self._needed_until = 0.0

    def _run(self) -> None:
        while True:
            self._woken.clear()
            busy = not self._stopping.is_set() and self._try_step()
            with self._progress:
                self._progress.notify_all()
                if self._stopping.is_set() or not (busy or self.importers or time.monotonic() < self._needed_until):
                    self._let_go()
                    self._thread = None
                    return
            if self._loader is None and not self.failure:
                self._stopping.wait(_STANDBY_SECONDS)  # Being woken changes nothing.
            elif not busy:
                self._woken.wait(_RETRY_SECONDS if self.failure else _POLL_SECONDS)

    def _try_step(self) -> bool:
        try:
            busy = self._step()
        except Exception as error:
            if self._needed_until == float("inf") and str(error) != str(self.failure):
                _logger.error("The %s store: %s (%s)", self.name, explained(error), error.__cause__ or error)
            # The traceback would keep an embedded store open.
            self.failure = error.with_traceback(None)
            self._let_go()
            return False
        # Another process may have the lock only to fail in its turn.
        if self.failure and (self._loader or self._has_recovered()):
            self.failure = None
        return busy

    def _has_recovered(self) -> bool:
        try:
            return self.reached() >= self._feed.log.head()
        except Unavailable:
            return False

    def _step(self) -> bool:
        if self._loader is None or not self._lock.is_held() or self._loader.is_outdated():
            self._let_go()
            if not (self.is_needed() and self._lock.acquire()):
                return False
            self._loader = Loader(self.backend, self._feed, self.contents)
        head = self._feed.log.head()
        due = self._is_due(head - self._loader.position.revision)
        if due:
            self._loader.load(head)
            self._loaded_at = time.monotonic()
        return self.backend.serve_readers(self._loader.position) or due

    def _is_due(self, backlog: int) -> bool:
        """An import's commits are gathered while nobody waits, because many small loads cost half as much again."""
        gathering = self.importers and not self._waiting and time.monotonic() < self._loaded_at + _GATHER_SECONDS
        return backlog >= (BATCH_REVISIONS // 2 if gathering else 1)

    def _let_go(self) -> None:
        self._loader = None
        self.backend.close()
        self._lock.release()


def explained(error: BaseException | None) -> Unavailable:
    if isinstance(error, DataStarError):
        return Unavailable(str(error))
    if any(os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)):
        return Unavailable(_("The disk is full. Free some space, and the graph store will catch up by itself."))
    return Unavailable(
        _(
            "A graph store is damaged or cannot be opened. No record is lost: "
            "stop the server and run `datastar rebuild` to remake the store from the log."
        )
    )

"""The threads that run jobs and scheduled work in a server."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import IO, Any

from datastar.accounts.users import Users
from datastar.container import Services
from datastar.errors import Conflict, DataStarError, Unavailable
from datastar.features import features
from datastar.i18n import _, language
from datastar.records.job_queue import JobQueue
from datastar.records.jobs import DONE, FAILED, QUEUED, Job, Progress, Task
from datastar.settings import Settings
from datastar.slots import Slots
from datastar.store.log import Log

THREADS = 3
MAX_ATTEMPTS = 3
_logger = logging.getLogger(__name__)


class Workers:
    def __init__(self, queue: JobQueue, users: Users, services: Services) -> None:
        self._queue = queue
        self._users = users
        self._services = services
        self._tasks: dict[str, type[Task]] = {task.name: task for task in features("tasks")}
        self._stopping = threading.Event()
        self._running: dict[str, tuple[list[str], Progress]] = {}
        self._scheduling: IO[bytes] | None = None
        self._lock = threading.Lock()

    def start(self) -> None:
        chores: list[tuple[Callable[[], None], float]] = [(partial(self.run_pending, gathering=True), 0.3)] * THREADS
        chores += [(self._beat, 1.0)]
        chores += [(partial(self._tick, each), getattr(each, "pause", 30.0)) for each in features("schedules")]
        for chore, pause in chores:
            threading.Thread(target=self._repeat, args=(chore, pause), daemon=True).start()

    def close(self) -> None:
        self._stopping.set()
        if self._scheduling:
            self._scheduling.close()

    def run_pending(self, *, gathering: bool = False) -> None:
        """Run jobs here and now, until none is waiting. With `gathering`, a run that is still growing is left."""
        while not self._stopping.is_set() and (
            claimed := self._queue.claim(self._tasks, self._running, gathering=gathering)
        ):
            ids, progress = [job.id for job in claimed], Progress()
            self._running[ids[0]] = ids, progress
            token = language.set(claimed[0].language)
            try:
                if len(claimed) > 1 and (outcome := self._run_together(claimed, progress)):
                    self._queue.update(ids, **outcome, message="")
                    continue
                for job in claimed:
                    self._queue.update([job.id], **self._run(job, progress), done=progress.done, total=progress.total)
            finally:
                language.reset(token)
                del self._running[ids[0]]

    def _run_together(self, claimed: list[Job], progress: Progress) -> dict[str, object] | None:
        """Give what becomes of the jobs, or None if each must be run alone, so that the one at fault says why."""
        if any(job.attempts > 1 for job in claimed):  # One of them may be what kills the process.
            return None
        before = self._services.get(Log).head()
        try:
            task = self._services.get(self._tasks[claimed[0].task])
            task.run_together(self._users.caller(claimed[0].owner), [job.arguments for job in claimed], progress)
        except Conflict:  # So much work cannot get in between quick saves, so it waits for a pause in them.
            is_busy = self._services.get(Log).head() > before
            return {"state": QUEUED, "attempts": 0, "created": time.time()} if is_busy else None
        except Exception:
            return None
        return {"state": DONE}

    def _tick(self, schedule: type[Any]) -> None:
        """One process keeps the schedules, and another takes over when it ends."""
        with self._lock:
            self._scheduling = self._scheduling or Slots(self._services.get(Settings).folder, "schedules", 1).take()
        if self._scheduling:
            self._services.get(schedule).tick()

    def _run(self, job: Job, progress: Progress) -> dict[str, object]:
        try:
            if job.attempts >= MAX_ATTEMPTS:
                raise Unavailable(_("The work was interrupted %(n)d times, and was given up.", n=job.attempts))
            task = self._services.get(self._tasks[job.task])
            result = task.run(self._users.caller(job.owner), job.arguments, progress)
        except DataStarError as error:
            return {"state": FAILED, "message": str(error).replace("\0", " ")}
        except Exception:
            _logger.exception("Job %s (%s) failed", job.id, job.task)
            return {"state": FAILED, "message": _("Something went wrong on the server. Its log has the details.")}
        return {"state": DONE, "message": "", "result": dict(result or {})}

    def _beat(self) -> None:
        for ids, progress in list(self._running.values()):
            self._queue.update(ids, heartbeat=time.time(), **vars(progress))

    def _repeat(self, chore: Callable[[], None], pause: float) -> None:
        while not self._stopping.is_set():
            try:
                chore()
            except Unavailable as error:
                _logger.warning("%s", error)
                self._stopping.wait(5)
            except Exception:
                _logger.exception("Background work failed")
                self._stopping.wait(5)
            self._stopping.wait(pause)

"""The threads that run jobs and scheduled work in a server."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import sqlalchemy as sa

from datastar.accounts.users import Users
from datastar.container import Services
from datastar.errors import DataStarError, Unavailable
from datastar.features import features
from datastar.i18n import _, language
from datastar.records.jobs import DONE, FAILED, QUEUED, RUNNING, Job, Progress, Task
from datastar.settings import Settings
from datastar.slots import Slots
from datastar.store.database import Database
from datastar.store.schema.administration import jobs

THREADS = 3
LEASE_SECONDS = 20  # A running job that has been silent this long has lost its process.
MAX_ATTEMPTS = 3
_logger = logging.getLogger(__name__)


class Workers:
    def __init__(self, database: Database, users: Users, services: Services) -> None:
        self._database = database
        self._users = users
        self._services = services
        self._tasks: dict[str, type[Task]] = {task.name: task for task in features("tasks")}
        self._stopping = threading.Event()
        self._running: dict[str, Progress] = {}
        self._scheduling: IO[bytes] | None = None
        self._lock = threading.Lock()

    def start(self) -> None:
        chores = [(self.run_pending, 0.3)] * THREADS + [(self._beat, 1.0)]
        chores += [(partial(self._tick, each), getattr(each, "pause", 30.0)) for each in features("schedules")]
        for chore, pause in chores:
            threading.Thread(target=self._repeat, args=(chore, pause), daemon=True).start()

    def close(self) -> None:
        self._stopping.set()
        if self._scheduling:
            self._scheduling.close()

    def run_pending(self) -> None:
        """Run jobs here and now, until none is waiting."""
        while not self._stopping.is_set() and (job := self._claim()):
            self._running[job.id] = progress = Progress()
            token = language.set(job.language)
            try:
                self._set(job.id, **self._run(job, progress), done=progress.done, total=progress.total)
            finally:
                language.reset(token)
                del self._running[job.id]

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

    def _claim(self) -> Job | None:
        lapsed = sa.and_(jobs.c.state == RUNNING, jobs.c.heartbeat < time.time() - LEASE_SECONDS)
        mine = sa.and_(jobs.c.task.in_(list(self._tasks)), jobs.c.id.not_in(list(self._running)))
        waiting = jobs.select().where(sa.or_(jobs.c.state == QUEUED, lapsed), mine).order_by(jobs.c.created).limit(1)
        if not self._database.rows(waiting):
            return None
        with self._database.write() as connection:
            if not (row := connection.execute(waiting).first()):
                return None
            claim = {"state": RUNNING, "heartbeat": time.time(), "attempts": row.attempts + 1}
            connection.execute(jobs.update().where(jobs.c.id == row.id).values(claim))
        return Job(*row)

    def _beat(self) -> None:
        for job_id, progress in list(self._running.items()):
            self._set(job_id, heartbeat=time.time(), **vars(progress))

    def _set(self, job_id: str, **values: object) -> None:
        with self._database.write() as connection:
            connection.execute(jobs.update().where(jobs.c.id == job_id, jobs.c.state == RUNNING).values(values))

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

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
from datastar.errors import Conflict, DataStarError, Unavailable
from datastar.features import features
from datastar.i18n import _, language
from datastar.records.jobs import DONE, FAILED, QUEUED, RUNNING, Job, Progress, Task
from datastar.settings import Settings
from datastar.slots import Slots
from datastar.store.database import Database
from datastar.store.log import Log
from datastar.store.schema.administration import jobs

THREADS = 3
LEASE_SECONDS = 20  # A running job that has been silent this long has lost its process.
MAX_ATTEMPTS = 3
MAX_TOGETHER = 2000
# Jobs that go together wait while more of them keep coming, but no longer than this.
MAX_GATHER_SECONDS = 120
_QUIET_SECONDS = 0.7

_job, _other = jobs.c, jobs.alias().c
_WAITS = sa.or_(_job.state == QUEUED, sa.and_(_job.state == RUNNING, _job.heartbeat < sa.bindparam("lapsed")))
_under_way = sa.select(_other.together).where(_other.state == RUNNING, _other.heartbeat >= sa.bindparam("lapsed"))
_growing = (
    sa.select(_other.together)
    .where(_other.state == QUEUED)
    .group_by(_other.together)
    .having(sa.func.count() > 1, sa.func.max(_other.created) > sa.bindparam("quiet"))
    .having(sa.func.min(_other.created) > sa.bindparam("long_ago"))
)
_NEXT = (
    jobs.select()
    .where(_WAITS, _job.task.in_(sa.bindparam("tasks")), _job.id.not_in(sa.bindparam("running")))
    .where(sa.or_(_job.together == "", sa.and_(_job.together.not_in(_under_way), _job.together.not_in(_growing))))
    .order_by(_job.created)
    .limit(1)
)
_logger = logging.getLogger(__name__)


class Workers:
    def __init__(self, database: Database, users: Users, services: Services) -> None:
        self._database = database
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
        while not self._stopping.is_set() and (claimed := self._claim(gathering)):
            ids, progress = [job.id for job in claimed], Progress()
            self._running[ids[0]] = ids, progress
            token = language.set(claimed[0].language)
            try:
                if len(claimed) > 1 and (outcome := self._run_together(claimed, progress)):
                    self._set(ids, **outcome, message="")
                    continue
                for job in claimed:
                    self._set([job.id], **self._run(job, progress), done=progress.done, total=progress.total)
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

    def _claim(self, gathering: bool) -> list[Job]:
        """Take the oldest job that waits, and those that go together with it."""
        now = time.time()
        values = {"lapsed": now - LEASE_SECONDS, "quiet": now - _QUIET_SECONDS, "long_ago": now - MAX_GATHER_SECONDS}
        values |= {} if gathering else {"long_ago": float("inf")}
        mine = {"tasks": list(self._tasks), "running": list(self._running)}
        if not self._database.rows(_NEXT, **values, **mine):
            return []
        with self._database.write() as connection:
            rows = connection.execute(_NEXT, {**values, **mine}).all()
            if rows and rows[0].together:
                alike = jobs.select().where(_WAITS).filter_by(together=rows[0].together, owner=rows[0].owner)
                rows = connection.execute(alike.order_by(jobs.c.created).limit(MAX_TOGETHER), values).all()
            claim = {"state": RUNNING, "heartbeat": time.time(), "attempts": jobs.c.attempts + 1}
            connection.execute(jobs.update().where(jobs.c.id.in_([row.id for row in rows])).values(claim))
        return [Job(*row) for row in rows]

    def _beat(self) -> None:
        for ids, progress in list(self._running.values()):
            self._set(ids, heartbeat=time.time(), **vars(progress))

    def _set(self, ids: list[str], **values: object) -> None:
        with self._database.write() as connection:
            connection.execute(jobs.update().where(jobs.c.id.in_(ids), jobs.c.state == RUNNING).values(values))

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

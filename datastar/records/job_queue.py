"""Taking jobs from their table, so that each runs in one place at a time."""

import time
from collections.abc import Collection

import sqlalchemy as sa

from datastar.records.jobs import QUEUED, RUNNING, Job
from datastar.store.database import Database
from datastar.store.schema.administration import jobs

LEASE_SECONDS = 20  # A running job that has been silent this long has lost its process.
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


class JobQueue:
    def __init__(self, database: Database) -> None:
        self._database = database

    def claim(self, tasks: Collection[str], running: Collection[str], *, gathering: bool) -> list[Job]:
        """Take the oldest waiting job of these tasks, and those that go with it. `running` are the caller's own."""
        now = time.time()
        long_ago = now - MAX_GATHER_SECONDS if gathering else float("inf")
        times = {"lapsed": now - LEASE_SECONDS, "quiet": now - _QUIET_SECONDS, "long_ago": long_ago}
        values = {**times, "tasks": list(tasks), "running": list(running)}
        if not self._database.rows(_NEXT, **values):
            return []
        with self._database.write() as connection:
            rows = connection.execute(_NEXT, values).all()
            if rows and rows[0].together:
                alike = jobs.select().where(_WAITS).filter_by(together=rows[0].together, owner=rows[0].owner)
                rows = connection.execute(alike.order_by(jobs.c.created).limit(MAX_TOGETHER), times).all()
            claim = {"state": RUNNING, "heartbeat": time.time(), "attempts": jobs.c.attempts + 1}
            connection.execute(jobs.update().where(jobs.c.id.in_([row.id for row in rows])).values(claim))
        return [Job(*row) for row in rows]

    def update(self, ids: list[str], **values: object) -> None:
        """Note how running jobs stand."""
        with self._database.write() as connection:
            connection.execute(jobs.update().where(jobs.c.id.in_(ids), jobs.c.state == RUNNING).values(values))

"""Long work in the background. Jobs are rows, so any server can take one, and one cut short by a crash runs again."""

import secrets
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.errors import NotFound
from datastar.i18n import _, language
from datastar.store.database import Database
from datastar.store.schema.administration import jobs

QUEUED, RUNNING, DONE, FAILED = "queued", "running", "done", "failed"


@dataclass(frozen=True)
class Job:
    id: str
    task: str
    subject: str
    title: str
    owner: str
    language: str
    arguments: Mapping[str, Any]
    next_url: str
    created: float
    state: str = QUEUED
    attempts: int = 0
    heartbeat: float = 0.0
    done: int = 0
    total: int = 0
    message: str = ""  # What it is doing, or why it failed.
    result: Mapping[str, Any] = field(default_factory=dict)
    together: str = ""

    @property
    def finished(self) -> bool:
        return self.state in (DONE, FAILED)


@dataclass
class Progress:
    """Set by a task as it goes, and written to its job every second."""

    done: int = 0
    total: int = 0
    message: str = ""

    def __call__(self, done: int, total: int, message: str = "") -> None:
        self.done, self.total, self.message = done, total, message or self.message


class Task(ABC):
    """A service that a job runs. It must be safe to run again after a crash. Arguments and result are JSON."""

    name: ClassVar[str]  # Stored with each job, so it never changes.

    @abstractmethod
    def run(self, caller: Caller, arguments: Mapping[str, Any], progress: Progress) -> Mapping[str, Any] | None:
        """Do the work, with the rights that its submitter has now. A `DataStarError` fails the job."""

    def run_together(self, caller: Caller, arguments: Sequence[Mapping[str, Any]], progress: Progress) -> None:
        """Do the work of several jobs that were submitted as `together`. If that fails, each is run alone."""
        for each in arguments:
            self.run(caller, each, progress)


class Jobs:
    def __init__(self, database: Database) -> None:
        self._database = database

    def submit(
        self,
        caller: Caller,
        task: type[Task],
        arguments: Mapping[str, Any],
        *,
        title: str,
        subject: str = "",
        next_url: str = "",
        together: str = "",
    ) -> str:
        """Queue a job. `subject` is for `latest`. Its page leads on to `next_url`, where `JOB` stands for its id.

        A caller's waiting jobs with the same `together` are done in one run.
        """
        caller.require_login()
        job = Job(
            id=secrets.token_hex(8),
            task=task.name,
            subject=subject,
            title=title.replace("\0", " "),
            owner=caller.name,
            language=language.get(),
            arguments=dict(arguments),
            next_url=next_url,
            created=time.time(),
            together=together and f"{task.name} {together}",
        )
        with self._database.write() as connection:
            connection.execute(jobs.insert().values(vars(job)))
        return job.id

    def get(self, caller: Caller, job_id: str) -> Job:
        caller.require_login()
        own = sa.true() if caller.is_librarian else jobs.c.owner == caller.name
        rows = self._database.rows(jobs.select().where(jobs.c.id == job_id, own)) if job_id.isalnum() else ()
        if not rows:
            raise NotFound(_("There is no such job."))
        return Job(*rows[0])

    def latest(self, task: type[Task], subject: str = "", limit: int = 1) -> list[Job]:
        """Anyone's jobs on a subject, newest first. The service that asks has checked the caller's right to it."""
        query = jobs.select().where(jobs.c.task == task.name, jobs.c.subject == subject)
        return [Job(*row) for row in self._database.rows(query.order_by(jobs.c.created.desc()).limit(limit))]

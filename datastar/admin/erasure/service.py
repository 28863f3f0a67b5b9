"""Carrying out an erasure: one transaction takes it out of the log, and then the disk is cleared of it.

The second half is safe to repeat. Whatever opens the data folder next finishes it, if a process was killed in it.
"""

import secrets
import shutil
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa
from filelock import FileLock

from datastar.accounts.audit import note
from datastar.accounts.caller import Caller
from datastar.admin.erasure.accounts import AccountErasures
from datastar.admin.erasure.files import FileErasures
from datastar.admin.erasure.plan import ErasurePlan
from datastar.admin.erasure.records import RecordErasures
from datastar.datasets.files.entities import files
from datastar.datasets.files.schema import stored_files
from datastar.errors import Invalid
from datastar.i18n import _
from datastar.records.access import Access
from datastar.records.derived import prepare
from datastar.records.history import History
from datastar.records.jobs import Progress, Task
from datastar.records.kinds import Kinds
from datastar.records.service import Records
from datastar.settings import Settings
from datastar.store.database import SAFETY_COPY
from datastar.store.entries import Head, Right
from datastar.store.files import FileStore
from datastar.store.graphs import GraphStores
from datastar.store.log import Log
from datastar.store.schema.erasures import BEGUN, FINISHED, REQUESTED, erasures
from datastar.store.schema.log import records, revisions

MAX_REASON_LENGTH = 2000


class Tombstone(NamedTuple):
    id: str
    what: str
    subject: str
    file: str
    author: str
    at: int
    reason: str
    state: str
    contents: list[str]
    report: list[str]


class Erasures:
    def __init__(
        self,
        records: Records,
        kinds: Kinds,
        log: Log,
        of_records: RecordErasures,
        of_files: FileErasures,
        of_accounts: AccountErasures,
        history: History,
        settings: Settings,
    ) -> None:
        self._records = records
        self._kinds = kinds
        self._log = log
        self._of_records = of_records
        self._of_files = of_files
        self._of_accounts = of_accounts
        self._history = history
        self._settings = settings

    def plan(self, caller: Caller, record_id: str, file: str = "", *, keep_current: bool = False) -> ErasurePlan:
        caller.require_admin()
        head = self._head(caller, record_id)
        return self._reported(
            self._of_files.plan(head, file, keep_current=keep_current) if file else self._of_records.plan(head)
        )

    def plan_account(self, caller: Caller, name: str) -> ErasurePlan:
        caller.require_admin()
        return self._reported(self._of_accounts.plan(name))

    def begin(self, caller: Caller, plan: ErasurePlan, reason: str, file: str = "") -> None:
        """Take it out of the log, unless one of its records was saved since the plan was made."""
        caller.require_admin()
        row = self._row(caller, plan.what, plan.subject, "", reason, BEGUN)._replace(
            contents=sorted(plan.contents), report=plan.report
        )
        writes = [
            prepare(self._kinds[each.head.kind], each.head, each.graph, Access.from_graph(each.access), each.state)
            for each in plan.records.values()
        ]
        answered = [erasures.c.state == REQUESTED, erasures.c.subject == plan.subject]
        with self._log.writing() as connection:
            self._log.append(connection, writes, author=caller.name, why=_("Erasure"), watched=False)
            for each in plan.records.values():
                for number, values in each.revisions.items():
                    connection.execute(revisions.update().where(revisions.c.number == number).values(values))
            for statement in plan.statements:
                connection.execute(statement)
            connection.execute(erasures.delete().where(*answered, erasures.c.file == file if file else sa.true()))
            connection.execute(erasures.insert().values(row._asdict()))
            whose = {"person" if plan.what == "account" else "record": plan.subject}
            note(connection, caller.name, f"erasure.{plan.what}", **whose)

    def request(self, caller: Caller, record_id: str, file: str, reason: str) -> None:
        """Ask the administrators to erase a dataset, or one of its files."""
        if file and file not in self.file_names(caller, record_id):
            raise Invalid(_("No revision of %(id)s has such a file to erase.", id=record_id), field="file")
        row = self._row(caller, "file" if file else "record", self._head(caller, record_id).id, file, reason, REQUESTED)
        with self._log.database.write() as connection:
            connection.execute(erasures.delete().filter_by(state=REQUESTED, subject=record_id, file=file))
            connection.execute(erasures.insert().values(row._asdict()))

    def decline(self, caller: Caller, request_id: str) -> None:
        caller.require_admin()
        with self._log.database.write() as connection:
            connection.execute(erasures.delete().filter_by(state=REQUESTED, id=request_id))

    def file_names(self, caller: Caller, record_id: str) -> list[str]:
        """List the names of a dataset's files, past and present, as far back as the caller may look."""
        self._head(caller, record_id)
        numbers = (each.number for each in self._history.revisions(caller, record_id))
        return sorted({file.name for number in numbers for file in files(self._log.graphs(number)[0])})

    def tombstones(self, caller: Caller, record_id: str = "") -> list[Tombstone]:
        """List the requests and erasures, latest first: all for an administrator, or one record's for its managers."""
        query = erasures.select().order_by(erasures.c.at.desc())
        if record_id:
            query = query.where(erasures.c.subject == self._head(caller, record_id).id)
        else:
            caller.require_admin()
        return [Tombstone(*row) for row in self._log.database.rows(query)]

    def _head(self, caller: Caller, record_id: str) -> Head:
        self._records.summary(caller, record_id, Right.MANAGE, present=False)
        return self._log.heads(records.c.id == record_id)[0]

    def _row(self, caller: Caller, what: str, subject: str, file: str, reason: str, state: str) -> Tombstone:
        reason = " ".join(reason.replace("\0", " ").split())
        if not reason or len(reason) > MAX_REASON_LENGTH:
            raise Invalid(_("Give the reason, in at most %(most)d characters.", most=MAX_REASON_LENGTH), field="reason")
        return Tombstone(
            secrets.token_hex(8), what, subject, file, caller.name, int(time.time()), reason, state, [], []
        )

    def _reported(self, plan: ErasurePlan) -> ErasurePlan:
        settings = self._settings
        if any(settings.folder.glob(SAFETY_COPY.format("*"))):
            plan.report.append(
                _("The copy of the database from before the last upgrade is removed, since it holds this too.")
            )
        if settings.database_url or settings.open_store_url or settings.members_store_url:
            plan.report.append(_("A database or SPARQL server may keep it in its own logs for a while."))
        plan.report.append(
            _("Earlier backups still hold it, and so does whatever others have downloaded or harvested.")
        )
        return plan


class FinishErasures(Task):
    name = "finish-erasures"

    def __init__(self, log: Log, files: FileStore, stores: GraphStores, settings: Settings) -> None:
        self._database = log.database
        self._files = files
        self._stores = stores
        self._folder = settings.folder

    def run(self, caller: Caller, arguments: Mapping[str, Any], progress: Progress) -> None:
        self.tick()

    def tick(self) -> None:
        """Clear the disk of whatever has been erased from the log."""
        begun = erasures.select().where(erasures.c.state == BEGUN)
        if not self._database.rows(begun):
            return
        with FileLock(self._folder / "locks" / "erasure"):
            if not (rows := self._database.rows(begun)):
                return
            for sha256 in (sha256 for row in rows for sha256 in row.contents):
                with self._database.write() as connection:  # Someone may have uploaded it again since.
                    if not connection.execute(stored_files.select().where(stored_files.c.sha256 == sha256)).first():
                        self._files.discard(sha256)
            shutil.rmtree(self._files.folder / "transit", ignore_errors=True)
            for path in self._folder.glob(SAFETY_COPY.format("*")):
                path.unlink()
            self._stores.await_erasure()
            self._database.compact()
            with self._database.write() as connection:
                done = erasures.c.id.in_([row.id for row in rows])
                connection.execute(erasures.update().where(done).values(state=FINISHED, contents=[]))

"""What deposits, jobs and reports say of something that is erased."""

import json
import re
from collections.abc import Callable, Collection

import sqlalchemy as sa

from datastar.admin.erasure.plan import ErasurePlan
from datastar.catalogue.updates.schema import report_lines
from datastar.catalogue.updates.uploads import ImportTask
from datastar.datasets.files.entities import files
from datastar.deposit.datacite import is_version
from datastar.deposit.model import ABANDONED, ERASED_SINCE, Deposit
from datastar.deposit.schema import deposits, version_documents
from datastar.deposit.store import DepositStore
from datastar.i18n import _
from datastar.store.entries import Head
from datastar.store.log import Log
from datastar.store.schema.administration import jobs

_CHECKSUM = re.compile(r"\b[0-9a-f]{64}\b")


class Traces:
    def __init__(self, log: Log, deposit_store: DepositStore) -> None:
        self._log = log
        self._deposit_store = deposit_store

    def add_deposits(
        self,
        plan: ErasurePlan,
        head: Head,
        reword: Callable[[str], str] | None,
        contents: Collection[str] = (),
        words: Collection[str] = (),
    ) -> None:
        """Name the deposits that hold it, and clear their receipts. With `contents`, only those with such a file.

        A version that was published here is withdrawn by this, so with `words`, only if its documents have one.
        """
        for deposit in self._deposit_store.of(head.id):
            held = {file.sha256 for file in files(self._log.graphs(deposit.revision)[0])}
            if contents and held.isdisjoint(contents):
                continue
            if words and is_version(deposit) and not self._says(deposit, words):
                continue
            facts = {"id": head.id, "name": deposit.destination, "identifier": deposit.identifier or "–"}
            plan.report.append(
                _("%(id)s was deposited at %(name)s (%(identifier)s). Ask that archive to remove it.", **facts)
            )
            notes = json.loads(reword(json.dumps(deposit.notes, ensure_ascii=False))) if reword else {}
            if is_version(deposit):  # Its DOI must lead to a tombstone for good.
                notes |= {name: deposit.notes[name] for name in ("stem", "version", "publishing", "date", "publisher")}
            plan.statements.append(version_documents.delete().filter_by(deposit=deposit.id))
            state = deposit.state if deposit.finished else ABANDONED
            values = {"receipt": "", "message": "", "state": state, "notes": {**notes, ERASED_SINCE: True}}
            plan.statements.append(deposits.update().where(deposits.c.id == deposit.id).values(values))

    def _says(self, deposit: Deposit, words: Collection[str]) -> bool:
        documents = self._deposit_store.documents(deposit).values()
        return any(word.encode() in content for word in words if word for content in documents)

    def add_jobs(self, plan: ErasurePlan, record_id: str, *, with_uploads: bool) -> None:
        """Drop the jobs that name a record. Files that wait to be imported may hold it, and go too."""
        named = re.compile(rf"\b{record_id}\b")
        for row in self._log.database.rows(jobs.select()):
            is_upload = with_uploads and row.task == ImportTask.name
            if is_upload or named.search(f"{row.subject} {row.title} {row.arguments} {row.result} {row.next_url}"):
                plan.statements.append(jobs.delete().where(jobs.c.id == row.id))
                plan.contents |= set(_CHECKSUM.findall(str(row.arguments))) if is_upload else set()
        plan.statements += [sa.delete(report_lines)] if with_uploads else []

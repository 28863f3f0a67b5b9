"""Adding, replacing, removing and reading a dataset's files."""

from collections.abc import Generator

from datastar.accounts.audit import AuditTrail
from datastar.accounts.caller import Caller
from datastar.datasets.files.entities import (
    DataFile,
    find_file,
    named_file,
    put_file,
    remove_file,
    safe_name,
    uploaded_as,
)
from datastar.datasets.files.quotas import Quotas
from datastar.datasets.files.stored import StoredFiles
from datastar.datasets.importer import KIND
from datastar.datasets.service import Datasets
from datastar.datasets.tables.task import DescribeTablesTask, may_be_table
from datastar.errors import Conflict
from datastar.i18n import _
from datastar.records.changes import Draft
from datastar.records.history import History
from datastar.records.service import Records
from datastar.store.entries import Right
from datastar.store.files import FileStore
from datastar.store.files.base import Readable


class Files:
    def __init__(
        self,
        datasets: Datasets,
        store: FileStore,
        stored_files: StoredFiles,
        describing: DescribeTablesTask,
        history: History,
        records: Records,
        quotas: Quotas,
        audit: AuditTrail,
    ) -> None:
        self._records = records
        self._quotas = quotas
        self._audit = audit
        self._history = history
        self._datasets = datasets
        self._store = store
        self._stored_files = stored_files
        self._describing = describing

    def get(self, caller: Caller, dataset_id: str, name: str, need: Right = Right.VIEW) -> DataFile:
        return named_file(self._datasets.get(caller, dataset_id, need).graph, name)

    def read(
        self, caller: Caller, dataset_id: str, file: DataFile, start: int = 0, stop: int | None = None
    ) -> Generator[bytes, None, None]:
        record = self._datasets.get(caller, dataset_id, Right.DOWNLOAD)
        if named_file(record.graph, file.name).sha256 != file.sha256:
            raise Conflict(_("The file has just been replaced. Ask for it again."))
        if record.level < Right.DOWNLOAD:
            self._audit.note_download(caller, "download.file", record.id, file.name)
        return self._store.read(file.sha256, start, stop)

    def upload(
        self,
        caller: Caller,
        dataset_id: str,
        name: str,
        stream: Readable,
        *,
        size: int | None = None,
        replacing: str = "",
        seen: int = 0,
    ) -> DataFile:
        """Add a file, in the place of `replacing` or of one with its name. A table is described in the background.

        With `seen`, a file that was added or changed since that revision is not replaced.
        """
        owner = self._records.summary(caller, dataset_id, Right.EDIT, kind=KIND).owner
        stream = self._quotas.limited(owner, stream, size)
        put: list[DataFile] = []
        with self._store.receive(stream, size=size) as upload, self._stored_files.keeping(dataset_id, owner, upload):

            def attach(draft: Draft) -> None:
                namesake = uploaded_as(draft.graph, name)
                earlier = named_file(draft.graph, replacing) if replacing else namesake
                if namesake not in (None, earlier):
                    message = _("Another file is called %(name)s. Replace or remove that one.", name=safe_name(name))
                    raise Conflict(message)
                if earlier and earlier.sha256 != upload.content.sha256:
                    self._require_as_seen(caller, draft, earlier, seen)
                put.append(put_file(draft.graph, name, upload.content, replacing=earlier))

            saved = self._datasets.update(caller, dataset_id, attach, why=_("Upload %(name)s", name=safe_name(name)))
        file = put[-1]
        if may_be_table(file.name) or self._describing.is_described(saved.graph, file):
            self._describing.start(caller, dataset_id, file)
        return file

    def remove(
        self, caller: Caller, dataset_id: str, name: str, *, with_description: bool = False, seen: int = 0
    ) -> None:
        """Its tables' descriptions stay if anyone worked on them, unless they are to go `with_description`."""

        def detach(draft: Draft) -> None:
            file = named_file(draft.graph, name)
            self._require_as_seen(caller, draft, file, seen)
            self._describing.forget(draft.graph, file, even_if_worked_on=with_description)
            remove_file(draft.graph, file)

        self._datasets.update(caller, dataset_id, detach, why=_("Remove %(name)s", name=safe_name(name)))

    def _require_as_seen(self, caller: Caller, draft: Draft, file: DataFile, seen: int) -> None:
        if seen in (0, draft.revision):
            return
        then = find_file(self._history.at(caller, draft.id, seen).graph, file.name)
        if then is None or then.sha256 != file.sha256:
            message = _("%(name)s was uploaded after this page was opened. Reload it, and look again.", name=file.name)
            raise Conflict(message)

"""The download package: a dataset's files and descriptions in a BagIt bag."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

from datastar.accounts.audit import AuditTrail
from datastar.accounts.caller import Caller
from datastar.datasets.exports import DatasetExports
from datastar.datasets.files.bag import Payload, zipped_bag
from datastar.datasets.files.entities import files
from datastar.datasets.metadata import BASIC, roots
from datastar.datasets.service import Datasets
from datastar.records.model import Record
from datastar.settings import Settings
from datastar.store.entries import Right
from datastar.store.files import FileStore


@dataclass(frozen=True)
class Package:
    name: str
    chunks: Iterator[bytes]
    withheld: int  # How many files the caller may not download.


class Packages:
    def __init__(
        self, datasets: Datasets, documents: DatasetExports, store: FileStore, settings: Settings, audit: AuditTrail
    ) -> None:
        self._audit = audit
        self._datasets = datasets
        self._documents = documents
        self._store = store
        self._settings = settings

    def get(self, caller: Caller, dataset_id: str) -> Package:
        record = self._datasets.get(caller, dataset_id)
        if record.right >= Right.DOWNLOAD:
            # Once the zip has begun, a file store that is away could only break the download off.
            for file in [file for file in files(record.graph) if file.size][:1]:
                b"".join(self._store.read(file.sha256, 0, 1))
            if record.level < Right.DOWNLOAD and files(record.graph):
                self._audit.note_download(caller, "download.package", record.id)
        return self.of(record)

    def of(self, record: Record) -> Package:
        """The package of one revision, with the files only if the record was read with the right to them."""
        held = files(record.graph)
        given = held if record.right >= Right.DOWNLOAD else []
        payloads = [
            Payload.of("metadata", "core.xml" if name == BASIC else f"{name}.xml", self._documents.write(name, record))
            for name in dict.fromkeys([BASIC, *roots(record.graph)])
        ]
        payloads += [Payload("files", f.name, f.size, partial(self._store.read, f.sha256), f.sha256) for f in given]
        info = {
            "Source-Organization": self._settings.name,
            "External-Description": record.label,
            "External-Identifier": self._documents.address(record),
            "Internal-Sender-Identifier": f"{record.id} revision {record.revision}",
        }
        chunks = zipped_bag(record.id, payloads, info, datetime.fromtimestamp(record.changed, UTC))
        return Package(f"{record.id}.zip", chunks, len(held) - len(given))

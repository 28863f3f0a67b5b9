"""What goes to an archive: the descriptions and the files of one revision."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

import msgspec

from datastar.datasets.destinations import Destination
from datastar.datasets.disclosure import ARCHIVE, Disclosure
from datastar.datasets.exports import DATACITE, DatasetExports
from datastar.datasets.files.bag import Payload
from datastar.datasets.files.entities import DataFile, files
from datastar.datasets.metadata import BASIC, EML, roots
from datastar.datasets.publications import Publication, set_publications
from datastar.datasets.versions import same_content
from datastar.deposit.model import ERASED_SINCE, Deposit
from datastar.errors import Unavailable
from datastar.i18n import _
from datastar.rdf.graph import SELF, Graph
from datastar.rdf.vocabulary import DS
from datastar.records.model import Record
from datastar.schemas.facts import Facts
from datastar.store.files import FileStore
from datastar.store.log import Log


@dataclass(frozen=True)
class Part(Payload):
    md5: str = ""
    media_type: str = "text/xml"

    def digest(self, algorithm: str) -> str:
        if algorithm == "md5":
            return self.md5
        digest = hashlib.new(algorithm)
        for chunk in self.chunks():
            digest.update(chunk)
        return digest.hexdigest()

    @property
    def content(self) -> bytes:
        """Only for documents: a data file may not fit in memory."""
        return b"".join(self.chunks())


@dataclass(frozen=True)
class SubmissionPackage:
    address: str  # The dataset's IRI.
    when: datetime
    documents: dict[str, Part]  # By standard, the destination's own first.
    files: list[Part]
    dublin_core: Callable[[], bytes]
    graph: Graph
    facts: Facts  # Without the tables, and without what earlier publications added.
    datacite: Callable[[], bytes]

    @property
    def size(self) -> int:
        return sum(part.size for part in self.parts)

    @property
    def parts(self) -> list[Part]:
        return [*self.files, *self.documents.values()]


def document(name: str, content: bytes, media_type: str = "text/xml") -> Part:
    md5 = hashlib.md5(content, usedforsecurity=False).hexdigest()
    return Part("metadata", name, len(content), lambda: [content], md5=md5, media_type=media_type)


class SubmissionPackages:
    def __init__(self, documents: DatasetExports, store: FileStore, log: Log, disclosure: Disclosure) -> None:
        self._disclosure = disclosure
        self._documents = documents
        self._store = store
        self._log = log

    def of(
        self,
        record: Record,
        deposit: Deposit,
        destination: Destination,
        publication: Publication | None = None,
        identity: str = "",
    ) -> SubmissionPackage:
        """Build a deposit's package. `record` is today's dataset, which shows that the caller may have it."""
        graph = self._log.graphs(deposit.revision)[0]
        then = msgspec.structs.replace(record, graph=graph, revision=deposit.revision, changed=int(deposit.started))
        return self.made_from(then, destination, publication, identity)

    def made_from(
        self, record: Record, destination: Destination, publication: Publication | None = None, identity: str = ""
    ) -> SubmissionPackage:
        """Build what a deposit of this very record would send, which is also its preview.

        The documents get the `publication` that the archive has reserved, and `identity` as their own identifier.
        """
        graph = self._disclosure.shown(record.graph, ARCHIVE).copy()
        set_publications(graph, ())  # Another archive's date and publisher are not this one's.
        fixed = msgspec.structs.replace(record, graph=graph)
        facts = self._documents.with_related(self._documents.cited_facts(graph, without=("tables",)), fixed)
        set_publications(graph, [publication] if publication else [])
        data = [Part("files", f.name, f.size, partial(self._read, f), "", f.md5, f.media_type) for f in files(graph)]
        taken = {part.name.casefold() for part in data}
        documents = {
            name: document(
                _free_name(f"metadata-{name}.xml", taken), self._documents.write(name, fixed, identity=identity)
            )
            for name in dict.fromkeys([*destination.standards, *self._supplements(fixed, destination)] or ["dc"])
        }
        dublin_core = (
            (lambda: documents["dc"].content) if "dc" in documents else partial(self._documents.write, "dc", fixed)
        )
        when, address = datetime.fromtimestamp(record.changed, UTC), self._documents.address(fixed)
        datacite = partial(self._documents.write, DATACITE, fixed)
        return SubmissionPackage(address, when, documents, data, dublin_core, graph, facts, datacite)

    def is_current(self, deposit: Deposit, record: Record) -> bool:
        """Whether the dataset still is what was deposited. Sharing, plans and identifiers do not count."""
        return ERASED_SINCE not in deposit.notes and same_content(self._log.graphs(deposit.revision)[0], record.graph)

    def _supplements(self, record: Record, destination: Destination) -> list[str]:
        """The disciplines' records. Columns that were described without EML go as EML too, if that is valid."""
        carried = [name for name in roots(record.graph) if name != BASIC]
        has_columns = record.graph.iris(SELF, DS.tableDescriptions)
        waiting = EML not in carried and (has_columns or not (carried or destination.standards))
        return (
            [*carried, EML] if waiting and not self._documents.needs(self._documents.derive(EML, record)) else carried
        )

    def _read(self, file: DataFile) -> Iterator[bytes]:
        """The last chunk is held back until the checksum is right, so no archive ever gets a damaged file whole."""
        digest, held, size = hashlib.sha256(), b"", 0
        for chunk in self._store.read(file.sha256):
            digest.update(chunk)
            if (size := size + len(chunk)) > file.size:
                break
            yield held
            held = chunk
        if digest.hexdigest() != file.sha256:
            raise Unavailable(_("The stored copy of %(name)s is damaged. Tell the administrator.", name=file.name))
        yield held


def _free_name(name: str, taken: set[str]) -> str:
    return _free_name(f"_{name}", taken) if name.casefold() in taken else name

"""Previewing a public level with the code that publishes it."""

from collections.abc import Collection
from dataclasses import dataclass

import msgspec

from datastar.accounts.caller import Caller
from datastar.datasets.exports import DatasetExports
from datastar.datasets.files.entities import DataFile, files
from datastar.datasets.importer import KIND
from datastar.datasets.metadata import roots
from datastar.datasets.preview.cautions import Caution, Cautions
from datastar.datasets.service import Datasets
from datastar.i18n import _
from datastar.rdf import formats as serialising
from datastar.rdf.graph import Graph
from datastar.rdf.vocabulary import DS
from datastar.records.access import Access
from datastar.records.derived import derive
from datastar.records.kinds import Kinds
from datastar.records.model import Record
from datastar.settings import Settings
from datastar.store.codec import unpack
from datastar.store.entries import Right
from datastar.store.log import Log
from datastar.store.public import completed, public_links
from datastar.store.schema.log import records


@dataclass(frozen=True)
class PublicPreview:
    """`right` is the public's. `documents` are texts by their labels."""

    record: Record
    right: Right
    documents: dict[str, str]
    files: list[DataFile]
    cautions: list[Caution]


class Previews:
    def __init__(
        self,
        datasets: Datasets,
        kinds: Kinds,
        exports: DatasetExports,
        cautions: Cautions,
        log: Log,
        settings: Settings,
    ) -> None:
        self._datasets = datasets
        self._kinds = kinds
        self._exports = exports
        self._cautions = cautions
        self._log = log
        self._base_url = settings.base_url

    def at(self, caller: Caller, dataset_id: str, level: str) -> PublicPreview:
        record, access = self._datasets.get(caller, dataset_id, Right.EDIT), Access(caller.name, level)
        derived, right = derive(self._kinds[KIND], record.graph, access), access.public_right
        (head,) = self._log.heads(records.c.id == record.id)
        raised = msgspec.structs.replace(head, level=int(right), open_changed=head.changed)
        with self._log.database.snapshot() as connection:
            links = public_links(connection, [raised])[head.number]
        layer = completed(unpack(derived.public), raised, links, language_tags=self._log.language_tags)
        documents = {_("The public layer"): self._turtle(record, layer)} if right else {}
        if right < Right.VIEW:
            return PublicPreview(record, right, documents, [], [])
        graph = unpack(derived.shown) if derived.shown else record.graph
        public = msgspec.structs.replace(record, graph=graph, level=right, right=right, member=False)
        formats = self._exports.formats()
        documents = {
            _(formats[name].label): self._exports.write(name, public).decode() for name in roots(graph)
        } | documents
        documents[_("The record's own graph")] = self._turtle(record, graph)
        return PublicPreview(record, right, documents, files(graph), self.cautions(graph, record))

    def cautions(self, shown: Graph, record: Record) -> list[Caution]:
        """Find the cautions in what is shown of a record. Only the whole graph says which coverage a file gave."""
        marked = shown.copy()
        for file in files(marked):
            for mark in record.graph.objects(file.node, DS.coverageTaken):
                marked.add(file.node, DS.coverageTaken, mark)
        return self._cautions.of(marked)

    def leave_out(self, caller: Caller, dataset_id: str, keys: Collection[str], *, seen: int | None) -> None:
        with self._datasets.edit(caller, dataset_id, seen=seen, why=_("Leave out what should not go out")) as draft:
            self._cautions.leave_out(draft.graph, keys)

    def _turtle(self, record: Record, graph: Graph) -> str:
        return b"".join(serialising.serialise([("", record.path, graph)], "turtle", self._base_url)).decode()

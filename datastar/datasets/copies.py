"""One dataset as the start of another."""

from datastar.accounts.audit import AuditTrail
from datastar.accounts.caller import Caller
from datastar.datasets.files.entities import files, remove_file
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.reuse.origins import Origins
from datastar.datasets.service import Datasets
from datastar.rdf import snapshots
from datastar.rdf.graph import SELF, Graph
from datastar.rdf.vocabulary import DS, RDF
from datastar.store.entries import Right

_COPIED = (RDF.type, DS.description, DS.file, DS.tableDescriptions)


class Copies:
    def __init__(self, datasets: Datasets, metadata: MetadataDocuments, origins: Origins, audit: AuditTrail) -> None:
        self._audit = audit
        self._datasets = datasets
        self._metadata = metadata
        self._origins = origins

    def graph_of(self, caller: Caller, dataset_id: str) -> Graph:
        """The descriptions as snapshots, and the files if the caller may download them.

        Nothing that names or dates the original comes along: no identifier, deposit, plan or publication date.
        """
        origin = self._datasets.get(caller, dataset_id)
        graph = origin.graph.copy()
        graph.nodes[SELF] = {link: terms for link, terms in graph.nodes[SELF].items() if link in _COPIED}
        for file in files(graph) if origin.right < Right.DOWNLOAD else ():
            remove_file(graph, file)
        if origin.level < Right.DOWNLOAD and files(graph):
            self._audit.note_download(caller, "download.copy", origin.id)
        graph = Graph({node: graph.nodes[node] for node in graph.below(SELF) if node in graph.nodes})
        self._metadata.write(graph, identifiers=(), published="")
        for tree in self._metadata.all(graph).values():
            self._metadata.crosswalks.set_identity(tree, "")
            self._metadata.start(tree)
            snapshots.mark(graph, tree.iri, self._origins.seal(origin, tree.iri))
        return graph

"""What of a dataset's graph each reader gets. Pages, exports, indexes, graph stores and deposits all ask here."""

from datastar.datasets.files.entities import files
from datastar.datasets.tables.descriptions import TableDescriptions
from datastar.datasets.tables.pending_tables import filled_from
from datastar.datasets.tables.results import scan_key
from datastar.datasets.tables.values import following, withhold
from datastar.rdf.graph import SELF, Graph
from datastar.rdf.vocabulary import DCTERMS, DS
from datastar.records.kinds import Reader
from datastar.store.entries import Right

ARCHIVE = Reader(Right.DOWNLOAD)  # A deposit has the files, and is read by people who are no members.
_FOR_MEMBERS = (DS.earlierName, DS.uploadedAs, DS.coverageTaken)


class Disclosure:
    def __init__(self, descriptions: TableDescriptions) -> None:
        self._descriptions = descriptions

    def shown(self, graph: Graph, reader: Reader) -> Graph:
        # A related dataset may be hidden at any time, so its title is looked up for each reader.
        unwanted = [(node, DCTERMS.title) for node in graph.iris(SELF, DS.related)]
        if not reader.member:
            unwanted += [(node, each) for node in graph.iris(SELF, DS.file) for each in _FOR_MEMBERS]
        unwanted = [pair for pair in unwanted if graph.objects(*pair)]
        has_tables_to_edit = self._concerns_tables(graph, reader)
        if not unwanted and not has_tables_to_edit:
            return graph
        shown = graph.copy()
        for pair in unwanted:
            shown.remove(*pair)
        if has_tables_to_edit:
            self._withhold_tables(shown, reader)
        return graph if shown == graph else shown

    def _concerns_tables(self, graph: Graph, reader: Reader) -> bool:
        if reader.member and reader.right >= Right.DOWNLOAD:
            return False
        scans = {graph.text(node, DS.filledFrom) for node in graph.subjects(DS.filledFrom)}
        return bool(scans if reader.right < Right.DOWNLOAD else scans - _scans(graph))

    def _withhold_tables(self, graph: Graph, reader: Reader) -> None:
        current = _scans(graph)
        with self._descriptions.edit_everywhere(graph) as root:
            for entity in following(root):
                is_of_former_file = filled_from(entity) not in current
                if is_of_former_file and not reader.member:
                    entity.remove()
                elif reader.right < Right.DOWNLOAD:
                    withhold(entity, even_if_confirmed=is_of_former_file)


def _scans(graph: Graph) -> set[str]:
    return {scan_key(graph, file) for file in files(graph)}

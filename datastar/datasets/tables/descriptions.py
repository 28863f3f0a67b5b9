"""Where a dataset's tables are described: in its EML, or in a waiting tree that its other standards follow."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from datastar.datasets.files.entities import DataFile, files
from datastar.datasets.metadata import MetadataDocuments, roots
from datastar.datasets.standards import Standards
from datastar.datasets.tables import pending_tables
from datastar.datasets.tables.rules.attributes import Attribute
from datastar.datasets.tables.rules.eml.data_table import (
    Physical,
    all_entities,
    copy_words,
    find_table,
    naming,
    object_name,
    titles_for,
)
from datastar.datasets.tables.rules.scan import ScannedTable
from datastar.rdf.graph import SELF, Graph, Iri
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import DS
from datastar.schemas.facts import Facts


def physical(file: DataFile) -> Physical:
    return Physical(file.name, file.size, file.md5, file.earlier_names)


class FileEntities:
    """Finds the entities that describe each file. It reads them once, since there may be a thousand of each."""

    def __init__(self, root: Node) -> None:
        self.root = root
        self._owners: dict[str, set[Iri]] = defaultdict(set)
        for file in files(root.graph):
            for name in (file.name, *file.earlier_names):
                self._owners[name.casefold()].add(file.node)
        self._places: dict[Node, int] = {}
        self._by_name: dict[str, set[Node]] = defaultdict(set)  # By file name and by title. "": those of no file.
        for entity in all_entities(root):
            self.note(entity)

    def note(self, entity: Node) -> None:
        """Take in an entity that was added or filled in."""
        self._places.setdefault(entity, len(self._places))
        name = object_name(entity).casefold()
        for key in (name if name in self._owners else "", entity.text_at("entityName").casefold() or name):
            self._by_name[key].add(entity)

    def remove(self, entity: Node) -> None:
        entity.remove()
        for entities in self._by_name.values():
            entities.discard(entity)

    def named(self, file: DataFile) -> list[Node]:
        return naming(self._with_names(physical(file).names), physical(file))

    def of(self, file: DataFile, table: ScannedTable) -> Node | None:
        near = self._with_names(["", *physical(file).names, *titles_for(physical(file), table)])
        return find_table(near, physical(file), table, lambda name: bool(self._owners.get(name, set()) - {file.node}))

    def _with_names(self, names: Iterable[str]) -> list[Node]:
        return sorted({each for name in names for each in self._by_name.get(name, ())}, key=self._places.__getitem__)


class TableDescriptions:
    def __init__(self, metadata: MetadataDocuments, standards: Standards) -> None:
        self._metadata = metadata
        self._standards = standards

    def read(self, graph: Graph) -> Node:
        """The EML root that has the tables. `graph` is not changed."""
        if (eml := self._eml(graph)) and not graph.iri(SELF, DS.tableDescriptions):
            return eml
        return self._open(graph.copy())

    @contextmanager
    def edit(self, graph: Graph) -> Iterator[Node]:
        root = self._open(graph)
        if self._eml(graph):
            yield root  # The dataset service carries its changes to the other standards.
            return
        crosswalks = self._metadata.crosswalks
        before = Facts(tables=crosswalks.read(root).tables)
        yield root
        after = Facts(tables=crosswalks.read(root).tables)
        for tree in self._metadata.all(graph).values():
            crosswalks.carry(tree, before, after)
        self._take_words(root)
        if not after.tables:
            graph.remove(SELF, DS.tableDescriptions)
            graph.prune(root.iri)

    @contextmanager
    def edit_everywhere(self, graph: Graph) -> Iterator[Node]:
        """Edit the tables of a graph that is not being saved through the dataset service."""
        before = graph.copy() if len(roots(graph)) > 1 and self._eml(graph) else None
        with self.edit(graph) as root:
            yield root
        if before:
            self._metadata.carry(before, graph)

    def _eml(self, graph: Graph) -> Node | None:
        eml = self._metadata.all(graph).get("eml")
        return eml if eml and not eml.find("citation|software|protocol") else None

    def _open(self, graph: Graph) -> Node:
        if eml := self._eml(graph):
            pending_tables.move_into(graph, eml)
            return eml
        standard, iri = self._standards.registry.get("eml"), graph.iri(SELF, DS.tableDescriptions)
        root = standard.tree(graph, iri) if iri else standard.new(graph)
        graph.set(SELF, DS.tableDescriptions, root.iri)
        self._take_words(root)
        return root

    def _take_words(self, root: Node) -> None:
        """Definitions and units may also have been typed in another standard's form."""
        entities = root.find_all("dataset/dataTable")
        stated = {table.name: table for table in self._metadata.facts(root.graph).tables} if entities else {}
        for entity in entities:
            if table := stated.get(entity.text_at("entityName")):
                words = [
                    Attribute(c.name, "", c.definition, c.unit, codes=tuple((x.value, x.definition) for x in c.codes))
                    for c in table.columns
                ]
                copy_words(entity, words)

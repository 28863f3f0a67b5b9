"""A dataset as XML documents: those that it carries, and those that a crosswalk derives."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from datastar.datasets.files.other_entities import describe_files, undescribed_files
from datastar.datasets.metadata import EML, MetadataDocuments, roots
from datastar.datasets.plans import Plan, published_as
from datastar.datasets.standards import Standards
from datastar.datasets.tables.pending_tables import move_into
from datastar.errors import Finding, Invalid
from datastar.i18n import _, ngettext
from datastar.rdf.graph import Graph, Iri
from datastar.rdf.tree import Node
from datastar.records.kinds import ExportFormat, Warn
from datastar.records.model import Record
from datastar.schemas.crosswalks import datacite
from datastar.schemas.crosswalks.identifiers import doi, package_version
from datastar.schemas.facts import Facts
from datastar.schemas.writer import write_xml
from datastar.settings import Settings

DATACITE = "datacite"


class DatasetExports:
    def __init__(self, metadata: MetadataDocuments, standards: Standards, settings: Settings) -> None:
        self._standards = standards
        self._metadata = metadata
        self._settings = settings

    def formats(self) -> dict[str, ExportFormat]:
        return {
            name: ExportFormat(name, label, "application/xml", "xml", partial(self.write, name))
            for name, label in (self._metadata.labels() | {DATACITE: "DataCite"}).items()
        }

    def fits(self, record: Record, name: str) -> bool:
        return (
            not datacite.missing(self._for_datacite(record)) if name == DATACITE else name in self._roots(record.graph)
        )

    def derivable(self, record: Record) -> list[ExportFormat]:
        """The formats that the dataset does not carry, but can be written in."""
        carried, covers = self._roots(record.graph), self._metadata.crosswalks.covers
        return [found for name, found in self.formats().items() if name not in carried and covers(name)]

    def write(self, name: str, record: Record, warn: Warn | None = None) -> bytes:
        if name == DATACITE:
            return self._datacite(record, warn or (lambda _message: None))
        if root := self._roots(record.graph).get(name):
            lacks_files = name == EML and undescribed_files(self._standards.registry.tree(record.graph, root))
            graph = record.graph.copy() if lacks_files else record.graph
            if lacks_files:
                describe_files(self._standards.registry.tree(graph, root))
            return write_xml(graph, root)
        tree = self.derive(name, record)
        if warn and (needs := self.needs(tree)):
            summary = ngettext(
                "Derived by crosswalk, it is not valid until this is put right: %(first)s",
                "Derived by crosswalk, it is not valid until %(count)d things are put right, such as: %(first)s",
                len(needs),
            )
            warn(summary % {"count": len(needs), "first": " ".join(need.message for need in needs[:3])})
        return write_xml(tree.graph, tree.iri)

    def derive(self, name: str, record: Record) -> Node:
        """A tree in a copy of the record's graph. The same revision always gives the same document."""
        if not self._metadata.crosswalks.covers(name):
            raise Invalid(_("The dataset has no %(name)s description, and no crosswalk leads to one.", name=name))
        facts, address = self.cited_facts(record.graph), self.address(record)
        facts = replace(facts, identifiers=tuple(dict.fromkeys((*facts.identifiers, address))))
        changed = datetime.fromtimestamp(record.changed, UTC).date()
        tree = self._metadata.new(record.graph.copy(), name, facts, identifier=address, today=changed)
        if name == EML:
            move_into(tree.graph, tree)
            describe_files(tree)
        return tree

    def needs(self, tree: Node) -> list[Finding]:
        return [finding for finding in self._metadata.findings(tree) if finding.severity == "error"]

    def cited_facts(self, graph: Graph, *, without: tuple[str, ...] = ()) -> Facts:
        """The facts, with the identifiers that archives gave, and a document's own if that is a DOI."""
        facts = self._metadata.facts(graph, without=without)
        own = [self._metadata.crosswalks.identity(tree) for tree in self._metadata.all(graph).values()]
        facts = replace(facts, version=facts.version or next(filter(None, map(package_version, own)), ""))
        identifiers = (*published_as(graph), *(text for text in own if doi([text])), *facts.identifiers)
        return replace(facts, identifiers=tuple(dict.fromkeys(identifiers)))

    def address(self, record: Record) -> str:
        return self._settings.base_url + record.path

    def _roots(self, graph: Graph) -> dict[str, Iri]:
        """A document in a profile of a standard is one in that standard too."""
        registry, carried = self._standards.registry, roots(graph)
        return {registry.base_of(registry.of(graph, root)).name: root for root in carried.values()} | carried

    def _datacite(self, record: Record, warn: Warn) -> bytes:
        facts, stated = self._for_datacite(record), self._metadata.facts(record.graph, without=("tables",))
        document = datacite.write_datacite(facts, self.address(record))
        if not stated.publisher:
            warn(_("The description names no publisher, so this repository is given."))
        if not stated.published:
            warn(_("The description has no publication date, so the year of the target date is given."))
        return document

    def _for_datacite(self, record: Record) -> Facts:
        """DataCite's publisher is whoever holds the data, and its year is when they were or will be made public."""
        held = Facts(publisher=self._settings.name, published=Plan.of(record.graph).target_date)
        return self.cited_facts(record.graph, without=("tables",)).completed_by(held)

"""A dataset as XML documents: those that it carries, and those that a crosswalk derives."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from datastar.accounts.caller import ANONYMOUS
from datastar.container import Services
from datastar.datasets.files.other_entities import describe_files, undescribed_files
from datastar.datasets.metadata import EML, MetadataDocuments, roots
from datastar.datasets.publications import Publication, publications, published_as
from datastar.datasets.relations import DATACITE_RELATIONS, Relations
from datastar.datasets.standards import Standards
from datastar.datasets.tables.pending_tables import move_into
from datastar.errors import Finding, Invalid
from datastar.i18n import _, ngettext
from datastar.rdf.graph import SELF, Graph, Iri
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import DS
from datastar.records.kinds import ExportFormat, Warn
from datastar.records.model import Record
from datastar.schemas.crosswalks import datacite
from datastar.schemas.crosswalks.citations import DatasetCitation
from datastar.schemas.crosswalks.identifiers import doi, package_version
from datastar.schemas.facts import Facts, RelatedWork
from datastar.schemas.writer import write_xml
from datastar.settings import Settings
from datastar.store.entries import moment

DATACITE = "datacite"
UNAVAILABLE = "(:unav)"  # DataCite's word for a value that is not known.
CITATIONS = {
    "bibtex": ("BibTeX", "application/x-bibtex", "bib", DatasetCitation.bibtex),
    "ris": ("RIS", "application/x-research-info-systems", "ris", DatasetCitation.ris),
    "csl": ("CSL-JSON", "application/vnd.citationstyles.csl+json", "json", DatasetCitation.csl),
}


class DatasetExports:
    def __init__(
        self, metadata: MetadataDocuments, standards: Standards, settings: Settings, services: Services
    ) -> None:
        self._services = services
        self._standards = standards
        self._metadata = metadata
        self._settings = settings

    def formats(self) -> dict[str, ExportFormat]:
        labels = self._metadata.labels() | {DATACITE: "DataCite"}
        known = {name: (label, "application/xml", "xml") for name, label in labels.items()}
        known |= {name: details[:3] for name, details in CITATIONS.items() if name not in known}
        return {name: ExportFormat(name, *details, partial(self.write, name)) for name, details in known.items()}

    def fits(self, record: Record, name: str) -> bool:
        if name == DATACITE:
            return not datacite.missing(self._for_datacite(record))
        return self._is_citation(name) or name in self._roots(record.graph)

    def derivable(self, record: Record) -> list[ExportFormat]:
        """The formats that the dataset does not carry, but can be written in."""
        carried, covers = self._roots(record.graph), self._metadata.crosswalks.covers
        return [found for name, found in self.formats().items() if name not in carried and covers(name)]

    def write(self, name: str, record: Record, warn: Warn | None = None, *, identity: str = "") -> bytes:
        """Write a document. `identity` takes the place of its own identifier, which becomes an alternate one."""
        if name == DATACITE:
            return self._datacite(record, warn or (lambda _message: None))
        if self._is_citation(name):
            return CITATIONS[name][3](self.citation(record)).encode()
        if root := self._roots(record.graph).get(name):
            lacks_files = name == EML and undescribed_files(self._standards.registry.tree(record.graph, root))
            if not (lacks_files or identity or published_as(record.graph)):
                return write_xml(record.graph, root)
            tree = self._standards.registry.tree(record.graph.copy(), root)
            if lacks_files:
                describe_files(tree)
            self._add_publication(tree, identity)
            return write_xml(tree.graph, root)
        tree = self.derive(name, record)
        if identity:
            self._metadata.crosswalks.set_identity(tree, identity)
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
        facts, address = self.with_related(self.cited_facts(record.graph), record), self.address(record)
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
        if cited := _cited(graph):
            identifiers = (cited.identifier, *identifiers)
            facts = Facts(publisher=cited.publisher, published=cited.date, version=cited.version).completed_by(facts)
        return replace(facts, identifiers=tuple(dict.fromkeys(identifiers)))

    def citation(self, record: Record, facts: Facts | None = None) -> DatasetCitation:
        """Cite the dataset where it was published. One that was not is cited here, as it was last changed."""
        facts = facts or self.cited_facts(record.graph, without=("tables",))
        cited = _cited(record.graph)
        if identifier := cited.identifier if cited else doi(facts.identifiers):
            return DatasetCitation(facts, identifier)
        here = Facts(publisher=self._settings.name, published=moment(record.changed).date().isoformat())
        return DatasetCitation(facts.completed_by(here), self.address(record))

    def with_related(self, facts: Facts, record: Record) -> Facts:
        """Add the related datasets that the public may know of."""
        # Asked for late, since reading other records needs the kinds, which need this class.
        related = self._services.get(Relations).of(ANONYMOUS, record) if record.graph.iris(SELF, DS.related) else []
        works = (
            RelatedWork(each.title, self._settings.base_url + each.dataset.path, DATACITE_RELATIONS[each.relation])
            for each in related
            if each.dataset
        )
        return replace(facts, related=(*facts.related, *works))

    def address(self, record: Record) -> str:
        return self._settings.base_url + record.path

    def _roots(self, graph: Graph) -> dict[str, Iri]:
        """A document in a profile of a standard is one in that standard too."""
        registry, carried = self._standards.registry, roots(graph)
        return {registry.base_of(registry.of(graph, root)).name: root for root in carried.values()} | carried

    def _is_citation(self, name: str) -> bool:
        return name in CITATIONS and name not in self._standards.registry.names()

    def _add_publication(self, tree: Node, identity: str) -> None:
        """Add the archives' identifiers, and a date and a publisher where the document has none of its own."""
        crosswalks, cited = self._metadata.crosswalks, _cited(tree.graph)
        stated, own = crosswalks.read(tree, without=("tables",)), crosswalks.identity(tree)
        former = [own] if identity and own not in ("", identity) else []
        after = replace(
            stated, identifiers=(*dict.fromkeys([*stated.identifiers, *published_as(tree.graph), *former]),)
        )
        if cited:
            after = after.completed_by(Facts(publisher=cited.publisher, published=cited.date, version=cited.version))
        crosswalks.carry(tree, stated, after)
        if identity:
            crosswalks.set_identity(tree, identity)

    def _datacite(self, record: Record, warn: Warn) -> bytes:
        facts, stated = self._for_datacite(record), self.cited_facts(record.graph, without=("tables",))
        document = datacite.write_datacite(self.with_related(facts, record), self.address(record))
        if not stated.publisher:
            warn(_("The description names no publisher, so %(name)s is given.", name=facts.publisher))
        if not stated.published:
            warn(_("The description has no publication date, so that of its last change is given."))
        return document

    def _for_datacite(self, record: Record) -> Facts:
        """This repository is not the publisher of what another has given a DOI."""
        facts = self.cited_facts(record.graph, without=("tables",))
        publisher = self.citation(record, facts).publisher or UNAVAILABLE
        return facts.completed_by(Facts(publisher=publisher, published=moment(record.changed).date().isoformat()))


def _cited(graph: Graph) -> Publication | None:
    """Choose the publication to cite: the newest with a DOI, or else the newest."""
    return max(publications(graph)[::-1], key=lambda each: bool(doi([each.identifier])), default=None)

"""Datasets as a kind of record."""

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from datastar.accounts.caller import Caller
from datastar.catalogue.links.index import request_entries
from datastar.datasets.disclosure import Disclosure
from datastar.datasets.exports import DatasetExports
from datastar.datasets.files.entities import file_names, file_terms, files
from datastar.datasets.importer import KIND, match_term
from datastar.datasets.links import DatasetLinks
from datastar.datasets.metadata import MetadataDocuments, roots
from datastar.datasets.outline import Outline
from datastar.datasets.plans import Plan
from datastar.datasets.preview.cautions import Cautions
from datastar.datasets.public_layer import described, with_files
from datastar.datasets.publications import publications, published_as, set_publications
from datastar.datasets.tables.rules.borrowing import COLUMN_TERM, column_key
from datastar.errors import Finding
from datastar.i18n import N_, _, first_few
from datastar.rdf import ordering, snapshots
from datastar.rdf.graph import Graph, Literal
from datastar.rdf.markup import XML_LITERAL
from datastar.rdf.vocabulary import RDF
from datastar.records.access import LEVELS, Access
from datastar.records.kinds import Description, ExportFormat, Kind, Reader
from datastar.records.model import Record
from datastar.schemas.crosswalks.dcat import dcat_graph
from datastar.schemas.crosswalks.extents import span
from datastar.schemas.facts import Facts
from datastar.store.entries import Right, Term

UNTITLED = N_("Untitled dataset")
TARGET = "target"  # The look-up term for the target date of a dataset that is not yet published.
_TAG = re.compile(r"<[^>]*>")
_NAMES_IN_LISTS = 3


class DatasetKind(Kind):
    name = KIND
    collection = "datasets"
    label = N_("Dataset")
    plural = N_("Datasets")
    owned = True

    def __init__(
        self,
        metadata: MetadataDocuments,
        documents: DatasetExports,
        outline: Outline,
        links: DatasetLinks,
        disclosure: Disclosure,
        cautions: Cautions,
    ) -> None:
        self._disclosure = disclosure
        self._cautions = cautions
        self._links = links
        self._outline = outline
        self._metadata = metadata
        self._documents = documents

    def describe(self, graph: Graph) -> Description:
        facts = self._documents.cited_facts(graph)
        labels = self._metadata.labels()
        public = described(facts, self._metadata.translated_titles(graph))
        used, requests = request_entries(self._links.requests(graph, facts))
        return Description(
            label=facts.title or UNTITLED,
            detail=byline(facts),
            text=" ".join(dict.fromkeys(_texts(graph))),
            public=public,
            public_files=lambda: with_files(public, files(graph)),
            rows=requests,
            public_title=dcat_graph(Facts(title=facts.title)),
            match=[match_term(self._metadata, tree) for tree in self._metadata.all(graph).values()],
            terms=[
                *(("standard", labels[name]) for name in roots(graph)),
                *_terms(graph, facts),
                *file_terms(graph),
                *used,
            ],
        )

    def shown(self, graph: Graph, reader: Reader) -> Graph:
        return self._disclosure.shown(graph, reader)

    def cautions(self, graph: Graph) -> list[str]:
        return self._cautions.warnings(graph)

    def restoring_needs(self, old: Graph, current: Graph, access: Access | None) -> Right:
        brings_files = {file.sha256 for file in files(old)} - {file.sha256 for file in files(current)}
        return Right.MANAGE if brings_files and access and LEVELS[access.level] >= Right.VIEW else Right.EDIT

    def formats(self) -> Mapping[str, ExportFormat]:
        return self._documents.formats()

    def fits(self, record: Record, format_name: str) -> bool:
        return self._documents.fits(record, format_name)

    def validate(self, caller: Caller, record: Record) -> list[Finding]:
        trees = self._metadata.all(record.graph).values()
        findings = []
        for tree in trees:
            standard = self._metadata.standard(tree)
            named = f"{_(standard.label)}: " if len(trees) > 1 else ""
            findings += [replace(f, where=named + f.where) for f in standard.validate(record.graph, tree.iri)]
        return findings

    def outline(self, graph: Graph) -> list[str]:
        return list(self._outline.lines(graph))

    def delete_warnings(self, caller: Caller, record: Record) -> list[str]:
        warning = _("The dataset was published. Deleting it here does not withdraw it from the archive.")
        return [warning] if published_as(record.graph) else []

    def restored(self, old: Graph, current: Graph) -> Graph:
        """Going back to an earlier revision does not undo a publication."""
        graph = old.copy()
        set_publications(graph, publications(current))
        return graph


def byline(facts: Facts) -> str:
    names = [party.label for party in facts.creators if party.label]
    people = first_few(names, _NAMES_IN_LISTS, "; ")
    return " · ".join(filter(None, (people, _year(facts.published))))


def _year(text: str) -> str:
    return text[:4] if span(text) else ""


def _texts(graph: Graph) -> Iterator[str]:
    """The text of every element, and the names of files. Related datasets' titles are not this one's words."""
    for said in graph.nodes.values():
        for term in said.get(ordering.ITEM) or said.get(RDF.value) or ():
            if isinstance(term, Literal):
                yield html.unescape(_TAG.sub(" ", term.value)) if term.datatype == XML_LITERAL else term.value
    yield from sorted(file_names(graph).values())


def _terms(graph: Graph, facts: Facts) -> Iterator[Term]:
    yield from (("keyword", keyword.text.lower()) for keyword in facts.keywords)
    defined = (column.name for table in facts.tables for column in table.columns if column.definition)
    yield from ((COLUMN_TERM, column_key(name)) for name in defined)
    yield "year", _year(facts.published) or max((_year(p.end or p.begin) for p in facts.periods), default="")
    yield from (("snapshot", origin.iri) for origin in snapshots.find(graph).values() if not origin.sealed)
    if not published_as(graph):
        yield TARGET, Plan.of(graph).target_date

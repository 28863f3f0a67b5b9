"""Where a dataset has been published, when, and as which version."""

from collections.abc import Iterable
from dataclasses import dataclass

from datastar.rdf.graph import SELF, Graph, Literal
from datastar.rdf.vocabulary import DCTERMS, DS, SCHEMA

_DETAILS = (DCTERMS.identifier, DCTERMS.publisher, DCTERMS.issued, SCHEMA.version)


@dataclass(frozen=True)
class Publication:
    identifier: str
    publisher: str = ""
    date: str = ""
    version: str = ""


def published_as(graph: Graph) -> list[str]:
    """The identifiers that archives have given the dataset."""
    return graph.texts(SELF, DS.publishedAs)


def publications(graph: Graph) -> list[Publication]:
    """List them, oldest first. Those of format 1 and 2 have only their identifier, until a server completes them."""
    stated = (Publication(*(graph.text(node, each) for each in _DETAILS)) for node in graph.iris(SELF, DS.publication))
    known = {each.identifier: each for each in stated}
    return [known.get(identifier, Publication(identifier)) for identifier in published_as(graph)]


def set_publications(graph: Graph, wanted: Iterable[Publication]) -> None:
    for node in graph.iris(SELF, DS.publication):
        graph.nodes.pop(node, None)
    graph.remove(SELF, DS.publication)
    graph.remove(SELF, DS.publishedAs)
    for number, each in enumerate(wanted, 1):
        graph.add(SELF, DS.publishedAs, Literal(each.identifier))
        if each.date:
            graph.add(SELF, DS.publication, node := f"#publication-{number}")
            for predicate, text in zip(_DETAILS, vars(each).values(), strict=True):
                graph.set_text(node, predicate, text)

"""Whether a dataset has changed in what it says or holds."""

from datastar.datasets.plans import Plan
from datastar.datasets.publications import set_publications
from datastar.rdf.graph import SELF, Graph
from datastar.rdf.vocabulary import DCTERMS, DS


def same_content(one: Graph, other: Graph) -> bool:
    """Sharing, plans, archives' identifiers and the confirmation of values do not count."""
    return _content(one) == _content(other)


def _content(graph: Graph) -> Graph:
    content = graph.copy()
    set_publications(content, ())
    Plan().write(content)
    for node in content.subjects(DS.valuesAre):
        content.remove(node, DS.valuesAre)
    for node in content.iris(SELF, DS.related):
        content.remove(node, DCTERMS.title)
    return content

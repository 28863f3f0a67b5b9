"""Controls that stand for a whole element: a taxon with its lineage, and the link to a table's columns."""

from collections.abc import Sequence

from markupsafe import Markup

from datastar.forms.controls import Control
from datastar.forms.model import Input
from datastar.forms.submission import Submission
from datastar.i18n import N_, _
from datastar.rdf.graph import Graph, Iri, Literal
from datastar.rdf.markup import NOT_IN_XML
from datastar.rdf.shacl import Shapes
from datastar.rdf.tree import Node
from datastar.schemas.crosswalks.lineage import ancestors_in, lineage_of
from datastar.schemas.facts import Taxon

_TAXON = "taxonomicClassification"
_ELEMENTS = {"taxon": "taxonRankValue", "rank": "taxonRankName", "common_name": "commonName", "taxon_id": "taxonId"}
_LABELS = {
    "taxon": N_("Scientific name"),
    "rank": N_("Rank"),
    "common_name": N_("Common name"),
    "lineage": N_("Lineage"),
}
LINEAGE_EXAMPLE = N_("kingdom: Animalia > phylum: Chordata")


class TaxonLine:
    """One of EML's taxa and those that it lies in, as one line. A tree that branches is left to the generated form."""

    replaces = True

    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes

    def render(self, graph: Graph, node: Iri | None, prefix: str) -> list[Input] | None:
        chain = _chain(Node(graph, self._shapes, node)) if node else []
        if chain is None:
            return None
        values = _values(chain)
        return [
            Input(
                prefix + part,
                _(_LABELS[part]) if part in _LABELS else "",
                text,
                Control(kind="text" if part in _LABELS else "hidden", example=LINEAGE_EXAMPLE * (part == "lineage")),
                narrow=part != "lineage",
                part=part,
                lookup="gbif" * (part == "taxon"),
            )
            for part, text in values.items()
        ]

    def read(self, graph: Graph, node: Iri, prefix: str, submission: Submission) -> None:
        chain = _chain(Node(graph, self._shapes, node)) or []
        before = _values(chain)
        typed = {part: " ".join(NOT_IN_XML.sub(" ", submission.text(prefix + part)).split()) for part in before}
        if typed["taxon"] != before["taxon"] and typed["taxon_id"] == before["taxon_id"]:
            typed["taxon_id"] = ""  # It named the other taxon.
        leaf = (
            _with_lineage(chain, ancestors_in(typed["lineage"])) if typed["lineage"] != before["lineage"] else chain[-1]
        )
        for part, name in _ELEMENTS.items():
            if typed[part] != before[part] and leaf.shape and name in leaf.shape.elements:
                _set(leaf, name, typed[part])
        if typed["taxon_id"] != before["taxon_id"] and (identifier := leaf.find("taxonId")):
            identifier.set_attribute("provider", typed["provider"])


def _chain(node: Node) -> list[Node] | None:
    """List a taxon's elements from the outermost in. None if any has more than the line has room for."""
    below = node.children(_TAXON)
    if len(below) > 1 or len(node.children("commonName")) > 1 or node.children("references"):
        return None
    rest = _chain(below[0]) if below else []
    return None if rest is None else [node, *rest]


def _taxon(node: Node) -> Taxon:
    return Taxon(*(" ".join(node.text_at(name).split()) for name in ("taxonRankValue", "taxonRankName")))


def _values(chain: Sequence[Node]) -> dict[str, str]:
    own = {part: " ".join(chain[-1].text_at(name).split()) if chain else "" for part, name in _ELEMENTS.items()}
    identifier = chain[-1].find("taxonId") if chain else None
    lineage = lineage_of(map(_taxon, chain[:-1]))
    return own | {"lineage": lineage, "provider": identifier.attribute("provider") if identifier else ""}


def _set(node: Node, name: str, text: str) -> None:
    if text:
        node.ensure(name).set_value(Literal(text))
    elif found := node.find(name):
        found.remove()


def _with_lineage(chain: Sequence[Node], ancestors: Sequence[Taxon]) -> Node:
    """Nest the taxon anew, and give its element. A taxon that stays in the lineage keeps all that was said of it."""
    top = chain[0]
    *old, leaf = _chain(Node(top.graph.copy(), top.shapes, top.iri)) or chain
    said = {_taxon(each): each for each in old}
    for child in top.children():
        child.remove()
    node = top
    for number, taxon in enumerate((*ancestors, None)):
        node = node.add(_TAXON) if number else node
        source = said.get(taxon) if taxon else leaf
        for child in source.children() if source else ():
            if child.name != _TAXON:
                node.add_copy(child)
        if taxon and not source:
            _set(node, "taxonRankName", taxon.rank)
            _set(node, "taxonRankValue", taxon.name)
    return node


class ColumnsLink:
    """Leads from a table in the form to its grid. `tables` are those that have one, in order."""

    def __init__(self, shapes: Shapes, tables: Sequence[Node], *, replaces: bool) -> None:
        self.replaces = replaces
        self._shapes = shapes
        self._tables = tables

    def render(self, graph: Graph, node: Iri | None, prefix: str) -> Markup | None:
        name = Node(graph, self._shapes, node).text_at("name") if node else ""
        for number, table in enumerate(self._tables):
            if table.iri == node or (name and table.text_at("entityName") == name):
                link = Markup('<a class="btn btn-sm btn-outline-primary" href="columns/{}" data-save-first>{}</a>')
                return link.format(number, _("Describe the columns"))
        return (
            None
            if self.replaces
            else Markup('<p class="f-help">{}</p>').format(_("Save, and then describe its columns."))
        )

    def read(self, graph: Graph, node: Iri, prefix: str, submission: Submission) -> None:
        """It has no inputs."""

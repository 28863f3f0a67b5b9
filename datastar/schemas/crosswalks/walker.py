"""Following a crosswalk's paths through a tree, and making or removing what is on them."""

from collections.abc import Sequence
from functools import cached_property

from datastar.rdf import ordering
from datastar.rdf.names import attribute_property, element_name, link_of
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import RDF
from datastar.schemas.crosswalks.rules import Crosswalk

Steps = Sequence[tuple[str, ...]]


class Walker:
    """Names match without their prefixes, and an element that refers to another stands for it."""

    def __init__(self, root: Node, crosswalk: Crosswalk) -> None:
        self.root = root
        self.crosswalk = crosswalk
        self._reference = link_of(root.shapes.namespace, crosswalk.reference) if crosswalk.reference else ""

    @cached_property
    def _by_id(self) -> dict[str, Node]:
        graph, link = self.root.graph, attribute_property(self.root.shapes.namespace, "id")
        return {graph.text(node, link).strip(): Node(graph, self.root.shapes, node) for node in graph.subjects(link)}

    def resolved(self, node: Node) -> Node:
        seen = set()
        while node.graph.objects(node.iri, self._reference) and node.iri not in seen:
            seen.add(node.iri)
            node = self._by_id.get(node.text_at(self.crosswalk.reference), node)
        return node

    def children(self, node: Node, names: tuple[str, ...]) -> list[Node]:
        if names == ("..",):
            return [node.parent] if node.parent else []
        if node == self.root and node.name in names:
            return [node]  # A document may be just one module of its standard, without the usual wrapper.
        node = self.resolved(node)
        present = [name for link in node.graph.nodes.get(node.iri, ()) if _bare(name := element_name(link)) in names]
        return node.children(*present) if present else []

    def find_all(self, node: Node, steps: Steps) -> list[Node]:
        found = [node]
        for names in steps:
            found = [child for parent in found for child in self.children(parent, names)]
        return found

    def make(self, node: Node, steps: Steps, fresh: int | None = None) -> Node | None:
        """The element on the path, made as far as need be, and anew from step `fresh`. None if the schema forbids."""
        if not steps:
            return node
        rest, later = steps[1:], None if fresh is None else fresh - 1
        existing = [] if fresh == 0 else self.children(node, steps[0])
        for child in sorted(existing, key=lambda child: not self.find_all(child, rest[:1])):
            if made := self.make(child, rest, later):
                return made
        parent = self.resolved(node)
        for name in filter(None, (_addable(parent, name) for name in steps[0])):
            child = parent.add(name)
            if made := self.make(child, rest):
                return made
            child.remove()
        return None

    def remove(self, node: Node, within: Node) -> None:
        """Remove an element, and those above it that held nothing else, up to `within`."""
        self._hand_over(node)
        node.remove()
        if node.parent:
            self.prune(node.parent, within)

    def prune(self, node: Node, within: Node) -> None:
        while node.parent and node != within and _is_empty(node):
            node.remove()
            node = node.parent

    def _hand_over(self, leaving: Node) -> None:
        """What others refer to moves to the first of them, so that they lose nothing."""
        named = [node for node in leaving.walk() if node.attribute("id")] if self._reference else []
        for node in named:
            key, inside = node.attribute("id"), set(leaving.walk())
            references = (n for n in self.root.walk() if n.link == self._reference and n not in inside)
            reference = next((n for n in references if n.text.strip() == key.strip()), None)
            if reference and (heir := reference.parent):
                reference.remove()
                for child in node.children():
                    if heir.shape is None or child.name in heir.shape.elements:
                        heir.add_copy(child)
                heir.set_attribute("id", key)
        self.__dict__.pop("_by_id", None)


def reorder(nodes: Sequence[Node]) -> None:
    """Put siblings in this order, in the places that they hold. Their other siblings stay where they are."""
    for parent in {node.parent for node in nodes if node.parent}:
        wanted = list(dict.fromkeys(node.context for node in nodes if node.parent == parent))
        moving, following = set(wanted), iter(wanted)
        contexts = [entry.context for entry in ordering.entries(parent.graph, parent.iri)]
        ordering.arrange(parent.graph, [next(following) if context in moving else context for context in contexts])


def _bare(name: str) -> str:
    return name.rpartition(":")[2]


def _is_empty(node: Node) -> bool:
    if isinstance(node.item, str):
        return set(node.graph.nodes.get(node.iri, ())) <= {RDF.type}
    return not node.text


def _addable(parent: Node, bare_name: str) -> str:
    """The child's full name, if the schema has room for one more here."""
    known = parent.shape.elements if parent.shape else {}
    name = bare_name if bare_name in known else next((name for name in known if _bare(name) == bare_name), "")
    return name if name and parent.can_add(name) else ""

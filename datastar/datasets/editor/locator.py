"""The places of a dataset's nodes and findings, in the words of its forms."""

from dataclasses import dataclass, replace

from datastar.datasets.editor.profiles import Profiles
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.quality.impossible import impossible_values
from datastar.errors import Finding
from datastar.forms import contents
from datastar.forms.layouts import Layouts
from datastar.forms.places import layout_of, place_of
from datastar.forms.submission import FormOutcome
from datastar.i18n import _
from datastar.rdf.graph import Graph, Iri
from datastar.rdf.tree import Node
from datastar.schemas.validation.places import label
from datastar.schemas.validation.structure import MISSING


@dataclass(frozen=True)
class Pointer:
    """A field in plain words. `link` is the arguments that open the editor at it."""

    place: str
    section: str
    link: dict[str, str]
    message: str = ""
    severity: str = ""
    is_question: bool = False  # Whether a line of text for `link["field"]` answers it.


class FormLocator:
    """Works on graphs alone, like `MetadataDocuments`."""

    def __init__(self, metadata: MetadataDocuments, profiles: Profiles) -> None:
        self._metadata = metadata
        self._profiles = profiles

    def of(self, graph: Graph, node: Iri, field: str = "") -> Pointer | None:
        """None for a node that is in no tree. With `field`, the place of that child or `@attribute`."""
        found = self.locate(graph, node)
        return self.pointer(found, field) if found else None

    def locate(self, graph: Graph, iri: Iri, above: dict[Iri, Iri] | None = None) -> Node | None:
        above = contents.parents(graph) if above is None else above
        return next(
            (found for tree in self._metadata.all(graph).values() if (found := contents.locate(tree, iri, above))), None
        )

    def pointer(self, node: Node, field: str = "", message: str = "", severity: str = "") -> Pointer:
        place = place_of(node, self._layouts(node), field)
        link = {"node": node.iri.lstrip("#"), **({"field": field} if field else {})}
        return Pointer(str(place), place.section.id, link, message, severity)

    def link_to_fact(self, graph: Graph, fact: str) -> dict[str, str]:
        """Opens the editor where the richest description keeps one of the `Facts`. Empty if none has room for it."""
        for tree in self._metadata.all(graph).values():
            rules = (rule for rules in self._metadata.crosswalks.of(tree).rules for rule in rules if not rule.read_only)
            fitting = (rule for rule in rules if fact in rule.facts and rule.route.steps)
            if rule := min(fitting, key=lambda rule: len(rule.facts), default=None):
                return self.pointer(*_nearest(tree, rule.route.steps)).link
        return {}

    def explain(self, graph: Graph, findings: list[Finding]) -> list[Pointer]:
        """One pointer for each finding, in the same order."""
        above = contents.parents(graph) if findings else {}
        pointers = []
        for finding in findings:
            if node := self.locate(graph, finding.node, above):
                step = finding.where.rpartition("/")[2]
                field = step if (finding.rule == MISSING and step != "*") or step.startswith("@") else ""
                message = _reworded(finding.message, node, self._layouts(node))
                pointer = self.pointer(node, field, message, finding.severity)
                slot = node.shape.elements.get(field) if node.shape else None
                is_text = slot and slot.min_count and (not slot.node or node.shapes[slot.node].text)
                pointers.append(replace(pointer, is_question=bool(is_text)))
            else:
                pointers.append(Pointer(finding.where, "", {}, finding.message, finding.severity))
        return pointers

    def missing(self, tree: Node) -> list[Pointer]:
        return self.explain(tree.graph, self._metadata.findings(tree))

    def questions(self, graph: Graph, findings: list[Finding]) -> list[Pointer]:
        """Give one pointer for each different finding. One that repeats says how often."""
        alike: dict[object, list[Pointer]] = {}
        for number, pointer in enumerate(self.explain(graph, findings)):
            alike.setdefault(pointer.message if pointer.is_question else number, []).append(pointer)
        more = _("%(place)s, and %(count)d more")
        return [
            replace(first, place=more % {"place": first.place, "count": len(others)}) if others else first
            for first, *others in alike.values()
        ]

    def marks(self, tree: Node) -> FormOutcome:
        """Give the notes that mark impossible values in a form."""
        found = impossible_values(tree, self._metadata.crosswalks)
        above = contents.parents(tree.graph) if found else {}
        nodes = [(contents.locate(tree, each.node, above), each.message) for each in found]
        return FormOutcome(notes={(node.context, ""): message for node, message in nodes if node})

    def _layouts(self, node: Node) -> Layouts:
        while node.parent:
            node = node.parent
        return self._profiles.forms(node).layouts


def _nearest(node: Node, steps: tuple[tuple[str, ...], ...]) -> tuple[Node, str]:
    """The last node of a path that exists, and the name of the field below it."""
    below = node.children(*steps[0]) if len(steps) > 1 else []
    return _nearest(below[0], steps[1:]) if below else (node, steps[0][0])


def _reworded(message: str, node: Node, layouts: Layouts) -> str:
    """The validator knows only the schema's names. The user knows the profile's."""
    for near in filter(None, (node, node.parent)):
        layout = layout_of(near, layouts)
        for one in (*layout.fields.values(), *layout.attributes):
            message = message.replace(f"“{_(one.slot.label)}”", f"“{one.one}”")
        if near.parent and message.startswith(label(near)):
            own = layouts.field(layout_of(near.parent, layouts), contents.name_of(near))
            message = own.one + message.removeprefix(label(near))
            values = own.control.values
            for pattern in (p for one in (values, *values.alternatives) for p in one.patterns if own.hints.example):
                message = message.replace(pattern, _(own.hints.example))
    return message

"""A submitted form as a change of the tree that it was built from."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from datastar.errors import Invalid, TooLarge
from datastar.forms import contents
from datastar.forms.controls import Control
from datastar.forms.layout import FOREIGN, TEXT_RUN, FormField, FormLayout
from datastar.forms.layouts import Layouts
from datastar.forms.places import line_to
from datastar.forms.submission import FormOutcome, Spot, Submission, Widget
from datastar.i18n import _
from datastar.rdf import names, ordering
from datastar.rdf.graph import Graph, Iri, Literal
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import RDF

MAX_DEPTH = 100
MAX_NEW_ROWS = 2000
_NAME = re.compile(r"\w[\w.:-]*")

# Adds to a parent, under a field's name, a snapshot of an origin.
Copier = Callable[[Node, str, str], list[Node]]


@dataclass
class FormBinder:
    layouts: Layouts
    submission: Submission
    widgets: Mapping[str, Widget]
    copier: Copier | None = None
    outcome: FormOutcome = field(default_factory=FormOutcome)
    _added: set[str] = field(default_factory=set)
    _removed: set[str] = field(default_factory=set)

    def node(self, node: Node, key: str, layout: FormLayout) -> bool:
        """Apply what was submitted of one element. Returns whether that changed it."""
        if key not in self.submission.keys:
            return False
        changes = [self._text(node, key, layout), self._attributes(node, key, layout), self._drops(node, key, layout)]
        changes += [self._list(node, key, group, layout) for group in self.submission.details("l", key)]
        changes.append(self._widget(node, key, layout))
        if any(changes) and not self._is_empty(node, layout):
            self._add_required_wrappers(node, layout)
        return any(changes)

    def _read(self, name: str, control: Control, stored: Literal | None, spot: Spot) -> list[Literal] | None:
        """None where the box was not shown, or came back as it was shown."""
        control, text = control.fitted(stored), self.submission.text(name)
        if name not in self.submission or text == control.shown(stored):
            return None
        try:
            return control.read(text, control.shown(stored))
        except Invalid as error:
            self.outcome.errors[spot], self.outcome.typed[spot] = str(error), text
            return [Literal(text)]

    def _text(self, node: Node, key: str, layout: FormLayout) -> bool:
        text = layout.text
        values = self._read(f"v:{key}:", text.control, node.value, (node.context, "")) if text else None
        if values is None:
            return False
        node.set_value(values[0] if values else None)
        if node.parent:
            for value in reversed(values[1:]):
                _add_after(node.parent, node).set_value(value)
        return True

    def _attributes(self, node: Node, key: str, layout: FormLayout) -> bool:
        changed = False
        for one in contents.attributes(node, layout, self.layouts):
            name = one.slot.name
            values = self._read(f"v:{key}:@{name}", one.control, contents.attribute(node, one), (node.context, name))
            if values is not None:
                predicate = one.slot.predicate or names.attribute_property(node.shapes.namespace, name)
                if one.name == layout.hints.shown_as:
                    node.set_value(Literal(values[0].value) if values else None)
                node.graph.set(node.iri, predicate, values[0] if values else None)
                changed = True
        return changed

    def _drops(self, node: Node, key: str, layout: FormLayout) -> bool:
        """Remove the rows that were removed, and those of a branch that was switched away from."""
        keys = set(self.submission.texts(f"d:{key}:"))
        if not keys and not self.submission.details("c", key):
            return False
        children = contents.children(node)
        present = {contents.name_of(child) for child in children}
        closed: dict[str, str] = {}  # Each with the field that is shown in its place.
        for switch in layout.switches:
            branches = {str(n): branch for n, branch in enumerate(switch.branches)}
            branch = branches.get(self.submission.text(f"c:{key}:{switch.id}"))
            if branch is not None and switch.taken(present) is not None:
                left = (name for name in switch.names.difference(branch) if self.layouts.field(layout, name).when)
                closed |= dict.fromkeys(left, branch[0])
        gone = [child for child in children if contents.key_of(child) in keys or contents.name_of(child) in closed]
        for child in gone:
            self._removed.add(contents.key_of(child))
            self._note(node, self.layouts.field(layout, contents.name_of(child)))
            if contents.key_of(child) not in keys and closed[child.name] not in present:
                self._hand_on(child, key, self.layouts.field(layout, closed[child.name]))
            child.remove()
        return bool(gone)

    def _hand_on(self, child: Node, key: str, heir: FormField) -> None:
        """What a branch held moves to the one that takes its place, if it fits there and nothing was typed there."""
        inside, parent = self.layouts.inside(heir), child.parent
        if any(self._is_filled(row, heir, 0, set()) for row, _name in self.submission.rows(key, heir.name)):
            return
        held = contents.children(child)
        if parent and held and all(each.name in inside.fields for each in held):
            copy = parent.add_copy(child, heir.name)
            copy.graph.set(copy.iri, RDF.type, inside.shape)

    def _note(self, parent: Node, one: FormField) -> None:
        path = [contents.name_of(each) for each in line_to(parent)[1:]]
        self.outcome.touched["/".join((*path, one.name))] = one.label

    def _list(self, parent: Node, key: str, group: str, layout: FormLayout) -> bool:
        stored = {contents.key_of(child): child for child in contents.children(parent)}
        rows: list[tuple[str, Node]] = []
        for row_key, name in self.submission.rows(key, group):
            nodes = [stored[row_key]] if row_key in stored else self._add(parent, row_key, name, layout)
            rows += [(row_key, node) for node in nodes]
        changed = _arrange(parent, [node.context for _key, node in rows], {node.context for node in stored.values()})
        for row_key, node in rows:
            inside = self.layouts.inside(self.layouts.field(layout, contents.name_of(node)), node)
            if self.node(node, row_key, inside) or row_key not in stored:
                emptied = self._is_empty(node, inside) and f"k:{row_key}:" not in self.submission
                if emptied:
                    node.remove()
                changed |= row_key in stored or not emptied
        if changed and rows:
            self._note(parent, self.layouts.field(layout, contents.name_of(rows[0][1])))
        return changed

    def _add(self, parent: Node, key: str, name: str, layout: FormLayout) -> list[Node]:
        one = self.layouts.field(layout, name)
        if (
            key in self._added
            or key in self._removed
            or not self._is_filled(key, one, contents.address(parent).count("/"), set())
        ):
            return []
        self._added.add(key)
        if len(self._added) > MAX_NEW_ROWS:
            raise TooLarge(_("One save can add at most %(most)d items.", most=MAX_NEW_ROWS))
        if not _NAME.fullmatch(name) and name not in (FOREIGN, TEXT_RUN):
            raise Invalid(_("The form names a field that does not exist. Reload the page."))
        if origin := self.submission.text(f"p:{key}:"):
            return self.copier(parent, name, origin) if self.copier else []
        if name in (FOREIGN, TEXT_RUN):
            entry = ordering.insert(parent.graph, parent.iri, one.slot.predicate, Literal(""))
            return [Node(parent.graph, parent.shapes, entry.context, entry.link, parent)]
        return [parent.add(name)]

    def _is_filled(self, key: str, one: FormField, depth: int, seen: set[str]) -> bool:
        """Whether anything was typed in a new row. Blank rows are only offers."""
        if depth > MAX_DEPTH:
            raise TooLarge(_("Items can be nested at most %(most)d deep.", most=MAX_DEPTH))
        if key in seen:
            return False
        seen.add(key)
        submission, layout = self.submission, self.layouts.inside(one)
        defaults = {f"v:{key}:@{other.slot.name}": other.slot.default for other in layout.attributes}
        inputs = (f"{kind}:{key}:{detail}" for kind in "vwpk" for detail in submission.details(kind, key))
        return any(submission.text(name) not in ("", defaults.get(name)) for name in inputs) or any(
            self._is_filled(row_key, self.layouts.field(layout, name), depth + 1, seen)
            for group in submission.details("l", key)
            for row_key, name in submission.rows(key, group)
        )

    def _is_empty(self, node: Node, layout: FormLayout) -> bool:
        if (node.value and node.value.value) or ordering.entries(node.graph, node.iri):
            return False
        values = ((contents.attribute(node, one), one) for one in contents.attributes(node, layout, self.layouts))
        said = any(value and value.value != one.slot.default for value, one in values)
        return not said and (node.context, "") not in self.outcome.errors

    def _widget(self, node: Node, key: str, layout: FormLayout) -> bool:
        widget = self.widgets.get(layout.hints.widget)
        if widget is None or not self.submission.details("w", key):
            return False
        before = _excerpt(node)
        try:
            widget.read(node.graph, node.iri, f"w:{key}:", self.submission)
        except Invalid as error:
            self.outcome.errors[node.context, ""] = str(error)
        return _excerpt(node) != before

    def _add_required_wrappers(self, node: Node, layout: FormLayout) -> None:
        """An element that must be there but may be empty asks nothing of the user."""
        for one in layout.fields.values():
            if one.slot.min_count and self.layouts.inside(one).may_be_empty and not node.children(one.name):
                node.add(one.name)


def _excerpt(node: Node) -> Graph:
    nodes = node.graph.nodes
    return Graph({iri: nodes[iri] for iri in node.graph.below(node.iri) if iri in nodes}).copy()


def _add_after(parent: Node, sibling: Node) -> Node:
    node = parent.add(sibling.name)
    order = [entry.context for entry in ordering.entries(node.graph, parent.iri) if entry.context != node.context]
    order.insert(order.index(sibling.context) + 1, node.context)
    ordering.arrange(node.graph, order)
    return node


def _arrange(parent: Node, rows: list[Iri], old: set[Iri]) -> bool:
    """Put one list in order. Its old rows trade places, new ones join their neighbours, and nothing else moves."""
    kept = [context for context in rows if context in old]
    anchors = set(kept or rows[:1])
    runs: list[list[Iri]] = [[]]
    for context in rows:
        if context in anchors and not anchors.isdisjoint(runs[-1]):
            runs.append([])
        runs[-1].append(context)
    before = [entry.context for entry in ordering.entries(parent.graph, parent.iri)]
    listed, waiting_runs = set(rows), iter(runs)
    after: list[Iri] = []
    for context in before:
        if context in anchors:
            after += next(waiting_runs)
        elif context not in listed:
            after.append(context)
    if after != before:
        ordering.arrange(parent.graph, after)
    return [context for context in before if context in anchors] != (kept or rows[:1])

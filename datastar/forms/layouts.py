"""Working out each element's layout from the shapes and the profile, once."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from datastar.forms.controls import Control
from datastar.forms.layout import EVERYTHING, FOREIGN, TEXT, TEXT_RUN, FieldGroup, FormField, FormLayout, Switch, When
from datastar.forms.profile import FormProfile, Hints
from datastar.i18n import N_
from datastar.rdf import names
from datastar.rdf.graph import Iri
from datastar.rdf.shacl import Shapes
from datastar.rdf.shapes import Branch, Choice, Shape, Slot, SlotKind
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import RDF

# Where the profile is silent, an element with this few fields shows them all.
_FEW = 8
_MOST_RADIO_BUTTONS = 6
_SIDES = ("west", "east", "north", "south")
_OTHER_CONTENT = {
    FOREIGN: FormField(
        Slot(FOREIGN, SlotKind.ELEMENT, names.FOREIGN, label=N_("Other XML")), FOREIGN, Hints(), Control("xml")
    ),
    TEXT_RUN: FormField(
        Slot(TEXT_RUN, SlotKind.ELEMENT, names.TEXT_RUN, label=N_("Text")), TEXT_RUN, Hints(), Control("lines")
    ),
}


class Layouts:
    def __init__(self, shapes: Shapes, profile: FormProfile) -> None:
        self.shapes = shapes
        self.profile = profile
        self._known: dict[tuple[Iri, str, Hints], FormLayout] = {}

    def get(self, shape: Iri, name: str, hints: Hints | None = None) -> FormLayout:
        hints = hints or self.profile.hints(name, shape)
        if shape not in self.shapes:
            return FormLayout(shape, name, hints)
        if (key := (shape, name, hints)) in self._known:
            return self._known[key]
        layout = self._layout(self.shapes[shape], name, hints)
        # Names come from documents and requests, so what is remembered needs a bound.
        if len(self._known) < 10_000:
            self._known[key] = layout
        return layout

    def of_root(self, root: Node) -> FormLayout:
        layout = self.get(root.graph.iri(root.iri, RDF.type) or "", root.name)
        return layout if layout.shape in self.shapes or root.children() else replace(layout, text=self.unknown(TEXT))

    def is_box(self, field: FormField, depth: int = 3) -> bool:
        """Whether a new item of the field is one box to type in, perhaps inside wrappers."""
        layout = self.inside(field)
        if layout.wraps and depth:
            usual = next(iter(layout.fields.values()))
            return not usual.repeatable and self.is_box(usual, depth - 1)
        return layout.is_value

    def inside(self, field: FormField, node: Node | None = None) -> FormLayout:
        """The layout of one item of `field`: of `node`, or of a new one."""
        is_literal = not isinstance(node.item, str) if node else not field.slot.node
        if is_literal:
            return FormLayout("", field.name, field.hints, text=field)
        shape = (node.graph.iri(node.iri, RDF.type) if node else None) or field.slot.node
        layout = self.get(shape, field.name, field.hints)
        if node and layout.text is None and (node.value or (shape not in self.shapes and not node.children())):
            return replace(layout, text=self.unknown(TEXT) if layout.groups else field)
        return layout

    def field(self, layout: FormLayout, name: str) -> FormField:
        return layout.fields.get(name) or _OTHER_CONTENT.get(name) or self.unknown(name)

    def unknown(self, name: str, kind: SlotKind = SlotKind.ELEMENT) -> FormField:
        """A field for something that a document has and its schema does not."""
        hints = self.profile.hints(name)
        slot = Slot(name, kind, "", label=N_("Text") if name == TEXT else names.in_words(name))
        return FormField(slot, name, hints, Control.of(slot.values, hints))

    def _layout(self, shape: Shape, name: str, hints: Hints) -> FormLayout:
        switches = () if shape.mixed or hints.mixed else tuple(_switches(shape.choices, {}, count()))
        slots = [] if shape.mixed else _without_shared_help(list(shape.elements.values()))
        wraps = _only_wraps(shape) and not hints.mixed
        switches = tuple(
            replace(s, required=s.required or wraps, is_menu=wraps or _is_menu(s, shape)) for s in switches
        )
        fields = [self._field(slot, shape, name, hints, switches) for slot in slots]
        fields = [replace(field, required=True) for field in fields] if wraps else fields
        fields += [_OTHER_CONTENT[FOREIGN]] if shape.open and not shape.mixed else []
        if hints.first is None:
            few = sum(not field.hints.rare for field in fields) <= _FEW and not shape.text
            fields = [replace(field, common=few and not field.hints.rare) for field in fields]
        first = hints.first or ()
        fields.sort(key=lambda field: first.index(field.name) if field.name in first else len(first))
        attributes = tuple(self._field(slot, shape, name, hints, ()) for slot in shape.attributes.values())
        text = self._text(shape, shape.text, hints) if shape.text else None
        demands = any(slot.min_count for slot in shape.slots) or (shape.content and not shape.content.may_be_empty)
        groups = tuple(_groups(shape, fields, hints))
        return FormLayout(shape.iri, name, hints, text, attributes, groups, switches, not text and not demands, wraps)

    def _field(self, slot: Slot, shape: Shape, parent: str, above: Hints, switches: tuple[Switch, ...]) -> FormField:
        name = f"@{slot.name}" if slot.kind is SlotKind.ATTRIBUTE else slot.name
        hints = self.profile.hints(name, slot.node, parent, shape.iri)
        if slot.kind is SlotKind.ATTRIBUTE and hints == Hints():
            hints = self.profile.hints(slot.name, "", parent, shape.iri) if above.compact else hints
        when = {s.id: [n for n, b in enumerate(s.branches) if name in b] for s in switches if name in s.names}
        holders = [b for b in _branches(shape.choices) if not any(name in _names(o) for o in _branches(b.choices))]
        counts = [other.min_count for branch in holders for other in branch.slots if other.name == name]
        return FormField(
            replace(slot, default=hints.default or slot.default),
            name,
            replace(hints, narrow=True) if name in above.box else hints,
            Control.of(slot.values, hints),
            required=bool(slot.min_count or (when and counts and all(counts))),
            common=name in (above.first or ()),
            when={} if slot.min_count else when,
            side=dict(zip(above.box, _SIDES, strict=False)).get(name, ""),
        )

    def _text(self, shape: Shape, slot: Slot, hints: Hints) -> FormField:
        control = Control.of(slot.values, hints)
        if shape.mixed:
            control = replace(control, tags=self._inline_tags(shape))
        elif shape.elements:
            control = replace(control, kind="lines")
        return FormField(replace(slot, label=N_("Text"), help=""), TEXT, Hints(), control)

    def _inline_tags(self, shape: Shape) -> frozenset[str]:
        reached = [shape]
        for one in reached:
            below = {slot.node for slot in one.elements.values()} - {other.iri for other in reached}
            reached += [self.shapes[iri] for iri in below if iri in self.shapes]
        return frozenset(name for one in reached for name in one.elements)


def _only_wraps(shape: Shape) -> bool:
    """One kind of child, or one child out of several that stand for each other, and nothing else to say."""
    slots = list(shape.elements.values())
    if not slots or shape.text or shape.open or any(slot.min_count for slot in shape.attributes.values()):
        return False
    if len(slots) == 1 or shape.content is None:
        return len(slots) == 1
    alike = shape.content.may_be_empty or all(slot.is_substitute for slot in slots[1:])
    rivals = shape.content.rivals
    return alike and all(slot.max_count == 1 and len(set(rivals(slot.name))) == len(slots) - 1 for slot in slots)


def _is_menu(switch: Switch, shape: Shape) -> bool:
    are_substitutes = all(shape.elements[branch[0]].is_substitute for branch in switch.branches[1:])
    return are_substitutes or len(switch.branches) > _MOST_RADIO_BUTTONS


def _branches(choices: tuple[Choice, ...]) -> Iterator[Branch]:
    for choice in choices:
        for branch in choice.branches if choice.exclusive else ():
            yield branch
            yield from _branches(branch.choices)


def _names(branch: Branch) -> tuple[str, ...]:
    slots = sorted(
        (slot for b in (branch, *_branches(branch.choices)) for slot in b.slots), key=lambda s: not s.min_count
    )
    return tuple(dict.fromkeys(slot.name for slot in slots))


def _switches(choices: tuple[Choice, ...], when: When, numbers: Iterator[int]) -> Iterator[Switch]:
    for choice in choices:
        if choice.exclusive and len(choice.branches) > 1:
            id = f"c{next(numbers)}"
            yield Switch(id, tuple(map(_names, choice.branches)), choice.required, when)
            for n, branch in enumerate(choice.branches):
                yield from _switches(branch.choices, {**when, id: [n]}, numbers)


def _groups(shape: Shape, fields: list[FormField], hints: Hints) -> Iterator[FieldGroup]:
    """Each field is a list of its own, unless its items only make sense in turn with others, as in `(key, value)+`."""
    if hints.mixed:
        yield FieldGroup(EVERYTHING, tuple(fields), mixed=True)
        return
    repeated = shape.content.repeated_groups() if shape.content and hints.mixed is None else ()
    runs = [run.names for run in repeated if sum(bool(run.counts(name)[0]) for name in run.names) > 1]
    grouped: dict[str, list[FormField]] = {}
    for field in fields:
        grouped.setdefault(next((run[0] for run in runs if field.name in run), field.name), []).append(field)
    yield from (FieldGroup(id, tuple(members), mixed=len(members) > 1) for id, members in grouped.items())


def _without_shared_help(slots: list[Slot]) -> list[Slot]:
    """Drop help that three or more fields share: it is about their type, and says nothing of any one."""
    uses = Counter(slot.help for slot in slots)
    return [replace(slot, help="") if slot.help and uses[slot.help] > 2 else slot for slot in slots]

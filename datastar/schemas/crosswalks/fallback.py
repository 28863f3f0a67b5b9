"""A crosswalk for a standard that has none: from the paths that were pointed out, or by the usual names."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from datastar.rdf.shacl import Shapes
from datastar.rdf.shapes import Shape, Slot
from datastar.rdf.tree import Node
from datastar.schemas.crosswalks.rules import Crosswalk, CrosswalkRule, Route

POINTED_FACTS = ("title", "abstract", "creators")
_NAMES = {"title": ("title", "name", "label"), "abstract": ("abstract", "description", "summary")}
_PLACEHOLDERS = frozenset({"", "unknown", "unspecified", "none", "n/a"})
_DEPTH_OF_ANY_NAME = 4  # Deeper down, a name or a label is more likely a person's or a place's.
_MOST_SEARCHED = 20_000


class _Place(NamedTuple):
    steps: tuple[str, ...]
    optional_steps: int
    shape: Shape | None


def pointed_crosswalk(standard: str, paths: Mapping[str, str]) -> Crosswalk:
    name = ((CrosswalkRule((), Route(), notation="name"),),)
    rules = (
        CrosswalkRule((fact,), Route.of(path), parts=name if fact == "creators" else ()) for fact, path in paths.items()
    )
    return Crosswalk(standard, tuple((rule,) for rule in rules))


def guessed_crosswalk(standard: str, root: Node) -> Crosswalk:
    """The shallowest such element wins. A document that has none yet gets the place that its schema has for one."""
    if not (title := _title(root)):
        steps = _title_in_schema(root, required=True) or _title_in_schema(root, required=False)
        return Crosswalk(standard, ((CrosswalkRule(("title",), Route.of("/".join(steps))),),) if steps else ())
    rules = {"title": title, "abstract": _abstract(title)}
    return Crosswalk(
        standard, tuple((CrosswalkRule((fact,), Route.of(path_to(node))),) for fact, node in rules.items() if node)
    )


def path_to(node: Node) -> str:
    return f"{path_to(node.parent)}/{_bare(node.name)}".lstrip("/") if node.parent else ""


def _title(root: Node) -> Node | None:
    level, searched = [root], 0
    for depth in range(1, 100):
        level = [child for node in level for child in node.children()]
        # What the schema requires, such as a study, comes before what it only allows, such as the document's own.
        ordered = level if depth <= 1 else sorted(level, key=_optional_steps)
        if found := _first(ordered, _NAMES["title"][: None if depth <= _DEPTH_OF_ANY_NAME else 1]):
            return found
        if not level or (searched := searched + len(level)) > _MOST_SEARCHED:
            break
    return None


def _optional_steps(node: Node) -> int:
    return _optional_steps(node.parent) + (not (node.slot and node.slot.min_count)) if node.parent else 0


def _abstract(title: Node) -> Node | None:
    """It must stand beside the title to be about the same thing. One called "abstract" may be a few levels off."""
    above = [node for node in _above(title) if len(node.children()) > 1][:3]
    beside = _first(above[0].children(), _NAMES["abstract"]) if above else None
    near = (_first([*node.children(), *node.find_all("*/*")], _NAMES["abstract"][:1]) for node in above)
    return beside or next(filter(None, near), None)


def _above(node: Node) -> Iterator[Node]:
    while node.parent:
        yield (node := node.parent)


def _first(nodes: list[Node], names: tuple[str, ...]) -> Node | None:
    texts = (_text_in(node) for name in names for node in nodes if _is_called(node.name, node.slot, name))
    return next((node for node in texts if node.own_text.strip().casefold() not in _PLACEHOLDERS), None)


def _text_in(node: Node) -> Node:
    """Go inside an element that only wraps the one with the text."""
    children = node.children()
    return children[0] if len(children) == 1 and not node.value and not children[0].children() else node


def _is_called(name: str, slot: Slot | None, wanted: str) -> bool:
    return wanted in (_bare(name).casefold(), slot.label.casefold() if slot else "")


def _title_in_schema(root: Node, *, required: bool) -> tuple[str, ...]:
    if not root.shape:
        return ()
    shapes, level, seen = root.shapes, [_Place((), 0, root.shape)], {root.shape.iri}
    while level:
        below = [
            (
                slot,
                _Place(
                    (*place.steps, _bare(slot.name)), place.optional_steps + (not slot.min_count), shapes.get(slot.node)
                ),
            )
            for place in level
            if place.shape and not place.shape.mixed
            for slot in place.shape.elements.values()
            if slot.min_count or not required
        ]
        below.sort(key=lambda pair: pair[1].optional_steps)
        for slot, place in below:
            if _is_called(slot.name, slot, "title") and (inner := _text_steps(shapes, place.shape)) is not None:
                return (*place.steps, *inner)
        fresh = {slot.node: place for slot, place in reversed(below) if slot.node not in seen}
        level, seen = list(reversed(fresh.values())), seen | fresh.keys()
    return ()


def _text_steps(shapes: Shapes, shape: Shape | None) -> tuple[str, ...] | None:
    if shape is None or shape.text:
        return ()
    first = next(iter(shape.elements.values()), None)
    return (_bare(first.name),) if first and (not first.node or shapes[first.node].text) else None


def _bare(name: str) -> str:
    return name.rpartition(":")[2]

"""The element that a form is being built for, and how it is to look."""

from dataclasses import dataclass
from urllib.parse import urlencode

from datastar.forms import contents
from datastar.forms.layout import FieldGroup, FormField, FormLayout
from datastar.forms.sections import SectionScope
from datastar.rdf.graph import Iri
from datastar.rdf.tree import Node


@dataclass(frozen=True)
class FormCursor:
    """The element that is being built: a stored `node`, or a blank one. `trail` is the shapes that it lies in."""

    key: str
    layout: FormLayout
    node: Node | None = None
    scope: SectionScope | None = None
    trail: tuple[Iri, ...] = ()
    label: str = ""  # Those of the wrapper, for which what it wraps stands.
    side: str = ""

    def query(self, do: str, name: str) -> str:
        return urlencode(
            {"do": do, "shape": self.layout.shape, "name": self.layout.name, "key": self.key, "field": name}
        )


def first_needed(at: FormCursor, group: FieldGroup) -> list[FormField]:
    """An element that must hold something starts with the first thing that it can hold."""
    return (
        list(group.fields[:1])
        if len(at.layout.groups) == 1 and not at.layout.may_be_empty and not at.layout.text
        else []
    )


def is_one_box(at: FormCursor) -> bool:
    return at.layout.is_value and not at.layout.hints.compact and not (at.node and contents.children(at.node))


def style_of(one: FormField, inner: FormCursor, group: FieldGroup, siblings: int) -> str:
    if inner.scope and siblings == 1:
        return "passage"
    if inner.layout.hints.compact:
        return "compact"
    if is_one_box(inner):
        return "value"
    if inner.layout.hints.line:
        return "line"
    usually_single = not one.repeatable or (one.hints.blank and not one.hints.one)
    return "group" if usually_single and siblings == 1 and not group.mixed else "card"

"""A tree as one line for each value, in the words of its forms, so that two revisions can be compared."""

from collections.abc import Iterator

from datastar.forms import contents
from datastar.forms.layout import FormField, FormLayout
from datastar.forms.layouts import Layouts
from datastar.forms.sections import SectionScope, scope_of, sections_of
from datastar.i18n import _
from datastar.rdf.graph import Literal
from datastar.rdf.markup import plain_text
from datastar.rdf.tree import Node


def worded(root: Node, layouts: Layouts) -> Iterator[str]:
    """Items are not numbered, or adding one would show every later one as changed."""
    sections = sections_of(root, layouts)
    scopes = [scope for section in sections if (scope := scope_of(section, sections)) and not scope.inverse]
    return _lines(root, layouts.of_root(root), layouts, scopes, ())


def _lines(
    node: Node, layout: FormLayout, layouts: Layouts, scopes: list[SectionScope], steps: tuple[str, ...]
) -> Iterator[str]:
    if value := node.value:
        yield f"{' › '.join(steps)}: {_in_words(value, layout.text)}"
    for one in contents.attributes(node, layout, layouts):
        if value := contents.attribute(node, one):
            yield f"{' › '.join((*steps, one.one))}: {_in_words(value, one)}"
    for child in contents.children(node):
        one = layouts.field(layout, contents.name_of(child))
        # What the sections of a form pass through has no heading there, and so needs no word here.
        inner = [passed for scope in scopes if (passed := scope.passes(one.name))]
        unsaid = inner or ((one.hints.quiet or layout.wraps) and steps)
        yield from _lines(child, layouts.inside(one, child), layouts, inner, steps if unsaid else (*steps, one.one))


def _in_words(value: Literal, one: FormField | None) -> str:
    label = dict(one.control.options).get(value.value) if one else ""
    return _(label) if label else plain_text(value).strip() or value.value.strip()

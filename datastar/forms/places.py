"""Where a node is, in plain words and in the editor."""

from dataclasses import dataclass
from textwrap import shorten

from datastar.forms import contents
from datastar.forms.layout import FormLayout
from datastar.forms.layouts import Layouts
from datastar.forms.profile import Section
from datastar.forms.sections import scope_of, section_for, sections_of
from datastar.i18n import _
from datastar.rdf.tree import Node


@dataclass(frozen=True)
class FormPlace:
    """`steps` are such as "Methods", "Step 2", "Description"."""

    section: Section
    steps: tuple[str, ...]

    def __str__(self) -> str:
        return " › ".join(self.steps) or _(self.section.label)


def line_to(node: Node) -> list[Node]:
    """From the root down to `node`."""
    return [*line_to(node.parent), node] if node.parent else [node]


def layout_of(node: Node, layouts: Layouts) -> FormLayout:
    if node.parent is None:
        return layouts.of_root(node)
    return layouts.inside(layouts.field(layout_of(node.parent, layouts), contents.name_of(node)), node)


def place_of(node: Node, layouts: Layouts, name: str = "") -> FormPlace:
    """With `name`, the place of that child or `@attribute` of the node, which need not exist."""
    root, *line = line_to(node)
    sections = sections_of(root, layouts)
    section = section_for([*map(contents.name_of, line), *([name] if name else [])], sections)
    scope, layout, steps = scope_of(section, sections) or None, layouts.of_root(root), []
    for parent, child in zip([root, *line], line, strict=False):
        one = layouts.field(layout, contents.name_of(child))
        is_wrapped = layout.wraps and not one.repeatable
        scope, layout = scope.passes(one.name) if scope else None, layouts.inside(one, child)
        siblings = parent.graph.objects(parent.iri, child.link)
        called = " ".join(child.text_at(one.hints.named_by).split()) if one.hints.named_by else ""
        if called:
            steps.append(
                _(
                    "%(kind)s “%(name)s”",
                    kind=one.one,
                    name=shorten(called, 50, placeholder="…") if " " in called else called,
                )
            )
        elif len(siblings) > 1:
            number = [other.context for other in contents.children(parent) if other.link == child.link].index(
                child.context
            )
            steps.append(f"{one.one} {number + 1}")
        elif not scope and not one.hints.quiet and not is_wrapped:
            steps.append(one.one)
    if name:
        attribute = next((one for one in layout.attributes if one.name == name), None)
        steps.append((attribute or layouts.field(layout, name)).one)
    return FormPlace(section, tuple(steps))

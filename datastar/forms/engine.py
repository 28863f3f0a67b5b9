"""The form engine's front: one `Forms` for each standard, shared by all requests."""

from collections.abc import Mapping
from types import MappingProxyType

from datastar.errors import NotFound
from datastar.forms import contents, places
from datastar.forms.binder import Copier, FormBinder
from datastar.forms.builder import FormBuilder
from datastar.forms.cursor import FormCursor
from datastar.forms.layout import TEXT
from datastar.forms.layouts import Layouts
from datastar.forms.merge import ThreeWayMerge
from datastar.forms.model import Form, Part
from datastar.forms.profile import FormProfile, Section
from datastar.forms.sections import scope_of, sections_of
from datastar.forms.submission import FormOutcome, Submission, Widget
from datastar.forms.view import ViewBlock, ViewBuilder
from datastar.i18n import _
from datastar.rdf.graph import Graph, Iri
from datastar.rdf.shacl import Shapes
from datastar.rdf.tree import Node

Widgets = Mapping[str, Widget]
_NONE: Widgets = MappingProxyType({})


class Forms:
    def __init__(self, shapes: Shapes, profile: FormProfile | None = None) -> None:
        self.layouts = Layouts(shapes, profile or FormProfile())

    def tree(self, graph: Graph, root: Iri) -> Node:
        return Node(graph, self.layouts.shapes, root)

    def sections(self, graph: Graph, root: Iri) -> list[Section]:
        return sections_of(self.tree(graph, root), self.layouts)

    def build(
        self,
        graph: Graph,
        root: Iri,
        section: str = "",
        *,
        focus: Iri = "",
        field: str = "",
        widgets: Widgets = _NONE,
        base: Graph | None = None,
        outcome: FormOutcome | None = None,
    ) -> Form:
        """The form of one section, or of the whole tree. `focus` is a node to open it at, and `field` one of its own.

        With `base`, `graph` is an unsaved draft, and the form is to be applied to `base`.
        """
        top, outcome = self.tree(graph, root), outcome or FormOutcome()
        wanted = [*filter(None, [focus]), *(graph.changed_nodes(base) if base else ())]
        wanted += [Node(graph, top.shapes, context).iri for context, _name in (*outcome.notes, *outcome.errors)]
        opened = contents.with_ancestors(wanted, contents.parents(graph)) if wanted else set()
        sections = self.sections(graph, root)
        scope = next((scope_of(one, sections) for one in sections if one.id == section and len(sections) > 1), None)
        builder = FormBuilder(self.layouts, widgets, opened, (focus, field), base, outcome)
        block = builder.block(FormCursor(contents.TOP, self.layouts.of_root(top), top, scope))
        return Form(block, self.layouts.profile.styles, base is not None, outcome.notes.get((root, ""), ""))

    def part(self, graph: Graph, root: Iri, query: Mapping[str, str], *, widgets: Widgets = _NONE) -> Part:
        """What the browser asks for as it goes: a row opened, more rows, or a blank row or field."""
        builder, name = FormBuilder(self.layouts, widgets), query.get("field", "")
        if query.get("do") not in ("open", "page"):
            return self._blank(builder, query)
        node, layout = contents.follow(self.tree(graph, root), query.get("at", ""), self.layouts)
        at = FormCursor(contents.key_of(node), layout, node)
        if query["do"] == "open":
            return builder.block(at)
        if found := contents.by_group(node, layout).get(name):
            return builder.page(at, *found, _number(query.get("from", "")))
        raise NotFound(_("The form has no such field."))

    def _blank(self, builder: FormBuilder, query: Mapping[str, str]) -> Part:
        layout, name = self.layouts.get(query.get("shape", ""), query.get("name", "")), query.get("field", "")
        at = FormCursor(query.get("key", ""), layout)
        if name == TEXT and layout.text:
            return builder.input(at, layout.text, None)
        if attribute := next((one for one in layout.attributes if one.name == name), None):
            return builder.input(at, attribute, None, attribute.slot.name)
        if name not in layout.fields:
            raise NotFound(_("The form has no such field."))
        one = layout.fields[name]
        group = next(group for group in layout.groups if one in group.fields)
        if query.get("do") == "field":
            return builder.listing(at, group, [], asked=True)
        if query.get("do") == "blank":
            return builder.block(FormCursor(query.get("row", ""), self.layouts.inside(one)))
        return builder.row(at, group, one, asked=True)

    def apply(
        self, graph: Graph, root: Iri, submission: Submission, *, widgets: Widgets = _NONE, copier: Copier | None = None
    ) -> FormOutcome:
        """Change `graph`, which must be the one that the form was built from."""
        top = self.tree(graph, root)
        graph.mint()  # Fix the numbering now, so that a new row never gets the IRI of a removed one.
        binder = FormBinder(self.layouts, submission, widgets, copier)
        binder.outcome.changed = binder.node(top, contents.TOP, self.layouts.of_root(top))
        return binder.outcome

    def merge(self, base: Graph, mine: Graph, theirs: Graph, root: Iri) -> tuple[Graph, FormOutcome]:
        """Both edits in a new graph. If the outcome has notes, show it with `build(merged, base=theirs, outcome=…)`."""
        merge = ThreeWayMerge(base, mine, self.tree(theirs.copy(), root))
        merge.run()
        return merge.merged.graph, FormOutcome(changed=True, notes=merge.notes)

    def view(self, graph: Graph, root: Iri) -> list[tuple[Section, ViewBlock]]:
        """Each section that has something in it, for reading."""
        top, sections = self.tree(graph, root), self.sections(graph, root)
        layout = self.layouts.of_root(top)
        shown = ((one, ViewBuilder(self.layouts).element(top, layout, scope_of(one, sections))) for one in sections)
        return [(section, element) for section, element in shown if element.lines or element.text]

    def view_part(self, graph: Graph, root: Iri, query: Mapping[str, str]) -> ViewBlock:
        node, layout = contents.follow(self.tree(graph, root), query.get("at", ""), self.layouts)
        if "field" in query:
            return ViewBuilder(self.layouts).page(node, layout, query["field"], _number(query.get("from", "")))
        return ViewBuilder(self.layouts).element(node, layout)

    def place(self, graph: Graph, root: Iri, node: Iri, field: str = "") -> str:
        """Such as "Methods › Step 2 › Description". Empty for a node outside the tree."""
        found = contents.locate(self.tree(graph, root), node)
        return str(places.place_of(found, self.layouts, field)) if found else ""


def _number(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 10 else 0

"""A tree for reading: plain labels and formatted text. What is large is left to be fetched when opened."""

from dataclasses import dataclass, field
from itertools import islice
from urllib.parse import urlencode

from markupsafe import Markup, escape

from datastar.forms import contents
from datastar.forms.layout import TEXT_RUN, FormField, FormLayout
from datastar.forms.layouts import Layouts
from datastar.forms.safe_html import foreign_in_words, formatted, from_markdown, linked
from datastar.forms.sections import SectionScope
from datastar.i18n import _
from datastar.rdf.graph import Literal
from datastar.rdf.markup import XML_LITERAL
from datastar.rdf.tree import Node

_AT_ONCE = 200
_OPEN_ITEMS = 6
_BEFORE_CLOSING = 120


@dataclass
class ViewBlock:
    """One element: its text, what is in it, or a `summary` and the `query` that fetches the rest."""

    text: Markup = field(default_factory=Markup)
    lines: list["ViewLine"] = field(default_factory=list)
    summary: str = ""
    query: str = ""
    box: dict[str, str] = field(default_factory=dict)


@dataclass
class ViewLine:
    """A label and its items. Prose has no label."""

    label: str
    items: list[ViewBlock]
    short: bool = False


@dataclass
class ViewBuilder:
    layouts: Layouts
    _count: int = 0

    def element(self, node: Node, layout: FormLayout, scope: SectionScope | None = None) -> ViewBlock:
        text = self.html(node.value, layout.text) if node.value and layout.text else Markup()
        if coded := next((one for one in layout.attributes if one.name == layout.hints.shown_as), None):
            return ViewBlock(self.html(value, coded) if (value := contents.attribute(node, coded)) else text)
        shown = ViewBlock(text, self._lists(node, layout, scope))
        if layout.wraps and not scope and len(shown.lines) == 1 == len(shown.lines[0].items):
            return shown.lines[0].items[0]
        for one in contents.attributes(node, layout, self.layouts):
            value = contents.attribute(node, one)
            if value and value.value.strip() and not one.hints.rare and (not scope or scope.shows(f"@{one.slot.name}")):
                shown.lines.append(ViewLine(one.label, [ViewBlock(self.html(value, one))]))
        shown.box = {one.side: node.text_at(one.name) for one in layout.fields.values() if one.side}
        return shown

    def page(self, parent: Node, layout: FormLayout, group: str, start: int) -> ViewBlock:
        nodes = contents.by_group(parent, layout).get(group, (None, []))[1]
        return ViewBlock(lines=[ViewLine("", self._items(parent, layout, group, nodes, start))])

    def _lists(self, node: Node, layout: FormLayout, scope: SectionScope | None) -> list[ViewLine]:
        lists = [pair for pair in contents.by_group(node, layout).values() if pair[1]]
        if scope:
            lists = [pair for pair in lists if scope.shows(pair[0].id)]
            lists.sort(key=lambda pair: 0 if scope.inverse else scope.rank(pair[0].id))
        lines = []
        for group, nodes in lists:
            one = self.layouts.field(layout, contents.name_of(nodes[0]))
            if inner := scope.passes(group.id) if scope else None:
                lines += [line for n in nodes for line in self.element(n, self.layouts.inside(one, n), inner).lines]
            elif items := self._items(node, layout, group.id, nodes, 0):
                short = all(not item.lines and 0 < len(item.text) < 60 for item in items) and not group.mixed
                label = "" if group.mixed or one.hints.quiet or (layout.wraps and one.repeatable) else one.label
                if not label and len(items) == 1 and items[0].lines and not items[0].text and not items[0].box:
                    lines += items[0].lines
                else:
                    lines.append(ViewLine(label, items, short and one.control.kind != "paragraph"))
        return lines

    def _items(self, parent: Node, layout: FormLayout, group: str, nodes: list[Node], start: int) -> list[ViewBlock]:
        items, end = [], start + _AT_ONCE
        mixed = group not in layout.fields or any(other.mixed and other.id == group for other in layout.groups)
        for node in nodes[start:end]:
            one = self.layouts.field(layout, contents.name_of(node))
            item = self._item(node, self.layouts.inside(one, node), len(nodes))
            if item.text.strip() or item.lines or item.query:
                is_prose = one.hints.quiet or one.name == TEXT_RUN
                items.append(ViewBlock(lines=[ViewLine(one.one, [item])]) if mixed and not is_prose else item)
        if len(nodes) > end:
            query = urlencode({"at": contents.address(parent), "field": group, "from": end})
            items.append(ViewBlock(summary=_("Show more (%(count)d left)", count=len(nodes) - end), query=query))
        return items

    def _item(self, node: Node, layout: FormLayout, siblings: int) -> ViewBlock:
        self._count += 1
        crowded = siblings > _OPEN_ITEMS or self._count > _BEFORE_CLOSING or contents.address(node).count("/") > 40
        if not crowded or not contents.children(node) or (layout.wraps and len(list(islice(node.walk(), 4))) < 4):
            return self.element(node, layout)
        summary = contents.summary(node.graph, node.context) or _("Details")
        return ViewBlock(summary=summary, query=urlencode({"at": contents.address(node)}))

    def html(self, value: Literal, one: FormField) -> Markup:
        if one.control.kind == "xml":
            return foreign_in_words(value.value.strip())
        if one.control.kind == "markdown":
            return Markup('<div class="v-markdown">{}</div>').format(from_markdown(value.value))
        if value.datatype == XML_LITERAL:
            return formatted(value.value.strip(), self.layouts.profile.styles)
        label = dict(one.control.options).get(value.value)
        return escape(_(label)) if label else linked(value.value.strip())

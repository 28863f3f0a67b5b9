"""Building the form for a tree. Small things are shown whole; large ones are left to be fetched when opened."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlencode

from datastar.forms import contents
from datastar.forms.cursor import FormCursor, first_needed, is_one_box, style_of
from datastar.forms.layout import EVERYTHING, TEXT, FieldGroup, FormField, holds
from datastar.forms.layouts import Layouts
from datastar.forms.model import Block, FormChoice, FormOffer, FormPage, FormRow, Input, Pending, RowList
from datastar.forms.submission import FormOutcome, Spot, Widget
from datastar.forms.switches import choices_of
from datastar.i18n import _
from datastar.rdf import ordering, snapshots
from datastar.rdf.graph import Graph, Iri, Literal
from datastar.rdf.tree import Node

MAX_ROWS_AT_ONCE = 200
MAX_DEPTH_AT_ONCE = 30
_ROWS_BEFORE_CLOSING = 300
_INPUTS_BEFORE_CLOSING = 36
_OPEN_CARDS = 4


@dataclass
class FormBuilder:
    """`opened` are the nodes that must be shown. With `base`, the tree is an unsaved draft of that graph."""

    layouts: Layouts
    widgets: Mapping[str, Widget]
    opened: set[Iri] = field(default_factory=set)
    focus: Spot = ("", "")
    base: Graph | None = None
    outcome: FormOutcome = field(default_factory=FormOutcome)
    _rows: int = 0
    _inputs: int = 0

    def block(self, at: FormCursor) -> Block:
        block = Block(at.key, has_map=bool(at.layout.hints.box), dropped=self._dropped(at.node))
        if widget := self.widgets.get(at.layout.hints.widget):
            graph, iri = (at.node.graph, at.node.iri) if at.node else (Graph(), None)
            rendered = widget.render(graph, iri, f"w:{at.key}:")
            if isinstance(rendered, list):
                block.items += rendered
                self._inputs += len(rendered)
            else:
                block.custom = rendered
            if rendered is not None and getattr(widget, "replaces", False):
                return block
        if at.layout.hints.compact:
            self._attributes(at, block)
        self._text(at, block)
        self._lists(at, block)
        if not at.layout.hints.compact:
            self._attributes(at, block)
        self._inputs += sum(isinstance(item, Input) for item in block.items) + bool(
            block.offers and block.items and not at.layout.wraps
        )
        return block

    def input(self, at: FormCursor, one: FormField, value: Literal | None, attribute: str = "") -> Input:
        control = one.control.fitted(value)
        spot = (at.node.context if at.node else "", attribute)
        styles, hints = self.layouts.profile.styles, one.hints if attribute else at.layout.hints
        return Input(
            f"v:{at.key}:{attribute and '@'}{attribute}",
            one.label,
            self.outcome.typed.get(spot, control.shown(value)),
            control,
            required=one.required,
            help=one.help if attribute else "",
            narrow=one.hints.narrow or bool(attribute),
            error=self.outcome.errors.get(spot, ""),
            note=self.outcome.notes.get(spot, "") if attribute else "",
            focus=bool(attribute) and self._is_wanted(at, f"@{attribute}"),
            styles={tag: style for tag, style in styles.items() if style.label and tag in one.control.tags},
            part=hints.part,
            lookup=hints.lookup,
        )

    def listing(self, at: FormCursor, group: FieldGroup, nodes: list[Node], asked: bool = False) -> RowList:
        page = self.page(at, group, nodes)
        listing = RowList(f"l:{at.key}:{group.id}", f"d:{at.key}:", page)
        if group.mixed:
            common = [one for one in group.fields if one.common] if at.layout.hints.first else []
            needed = common or [one for one in group.fields if one.slot.min_count] or first_needed(at, group)
            page.rows += [self.row(at, group, one) for one in needed if not nodes]
            listing.choices = [FormOffer(one.one, at.query("row", one.name)) for one in group.fields]
            listing.adder = FormOffer(common[0].one, at.query("row", common[0].name)) if len(common) == 1 else None
            listing.label = "" if group.fields or not at.layout.groups else _("Not expected here by the standard")
            return listing
        one = group.fields[0]
        listing.focus = self._is_wanted(at, one.name)
        if not nodes and (asked or listing.focus or self._starts_blank(at, one)):
            page.rows.append(self.row(at, group, one, asked=asked))
        listing.when, listing.required, listing.most = one.when, one.required, one.slot.max_count
        if at.scope and at.scope.passes(one.name) and len(nodes) < 2:
            listing.quiet, listing.most = True, 1
            return listing
        listing.label, listing.help, listing.narrow, listing.quiet = (
            one.label,
            one.help,
            one.hints.narrow,
            one.hints.quiet or at.layout.wraps,
        )
        listing.look = one.hints.widget if one.hints.widget in ("chips", "hidden") else ""
        listing.adder = FormOffer(one.one, at.query("row", one.name))
        is_plain = all(row.style in ("value", "group") for row in page.rows)
        listing.seldom = not one.hints.one and is_plain and not (at.layout.wraps and one.repeatable)
        listing.reuse = urlencode({"kind": one.hints.reuse, "field": one.name}) if one.hints.reuse else ""
        return listing

    def page(self, at: FormCursor, group: FieldGroup, nodes: list[Node], start: int = 0) -> FormPage:
        end = start + MAX_ROWS_AT_ONCE

        def rows(some: list[Node]) -> list[FormRow]:
            fields = (self.layouts.field(at.layout, contents.name_of(node)) for node in some)
            return [self.row(at, group, one, node, len(nodes)) for one, node in zip(fields, some, strict=True)]

        page = FormPage(
            rows(nodes[start:end]), later=rows([node for node in nodes[end:] if node.context in self.opened])
        )
        if at.node and len(nodes) > end:
            # A draft's rows are counted differently from the stored ones, so the browser skips those that it has.
            query = {"do": "page", "at": contents.address(at.node), "field": group.id, "from": 0 if self.base else end}
            page.rest = FormOffer(_("Show more (%(count)d left)", count=len(nodes) - end), urlencode(query))
        return page

    def row(
        self,
        at: FormCursor,
        group: FieldGroup,
        one: FormField,
        node: Node | None = None,
        of: int = 1,
        asked: bool = False,
    ) -> FormRow:
        self._rows += 1
        key = contents.key_of(node) if node else new_key()
        layout = self.layouts.inside(one, node)
        label = at.label if at.layout.wraps and at.label and not one.repeatable else one.one
        scope = at.scope.passes(one.name) if at.scope else None
        inner = FormCursor(key, layout, node, scope, (*at.trail, at.layout.shape), label, one.side)
        is_box = layout.wraps and self.layouts.is_box(one)
        style = "group" if is_box and not scope else style_of(one, inner, group, of)
        row = FormRow(key, one.name, f"l:{at.key}:{group.id}", label, style, group.mixed, not node)
        row.is_item, row.wraps = layout.hints.item, layout.wraps
        row.keep = asked and layout.may_be_empty and not layout.groups and not layout.attributes
        row.labelled = group.mixed and not one.hints.quiet
        if node:
            row.focus = self.focus in ((node.context, ""), (node.iri, ""))
            row.note = self.outcome.notes.get((node.context, ""), "")
            if (
                self.base
                and node.context not in self.base.nodes
                and (origin := snapshots.origin_of(node.graph, node.context))
            ):
                row.style, row.origin, row.summary = "copy", origin.iri, contents.summary(node.graph, node.context)
                return row
        if layout.text and row.style == "value":
            row.input = self._box(inner, layout.text)
            row.input.label, row.input.required, row.input.side = (
                label,
                one.required,
                one.side or at.side * at.layout.wraps,
            )
            self._inputs += 1
        elif node:
            row.note = row.note or self.outcome.errors.get((node.context, ""), "")
        is_needed = is_box or (at.layout.wraps and not one.repeatable)
        if row.style in ("value", "passage") or self._is_open(inner, row, of, is_needed or (one.required and not node)):
            row.block = self.block(inner)
            row.block.about = one.one if row.style == "passage" else ""
        elif node:
            row.style, row.query = "card", urlencode({"do": "open", "at": contents.address(node)})
        else:
            row.style, row.query = "card", f"{at.query('blank', one.name)}&row={key}"
        row.summary = contents.summary(node.graph, node.context) if node and row.style == "card" else ""
        return row

    def _box(self, at: FormCursor, text: FormField) -> Input:
        if coded := next((one for one in at.layout.attributes if one.name == at.layout.hints.shown_as), None):
            return self.input(at, coded, contents.attribute(at.node, coded), coded.slot.name)
        return self.input(at, text, at.node.value if at.node else None)

    def _is_open(self, inner: FormCursor, row: FormRow, siblings: int, is_needed: bool) -> bool:
        if len(inner.trail) > MAX_DEPTH_AT_ONCE:
            return False
        if inner.node and (inner.node.iri in self.opened or row.focus or row.style == "compact"):
            return True
        if self._rows > _ROWS_BEFORE_CLOSING or inner.layout.shape in inner.trail[1:]:
            return False
        if self._inputs > _INPUTS_BEFORE_CLOSING and not is_needed and row.style != "compact":
            return False
        return row.style != "card" or siblings <= _OPEN_CARDS

    def _starts_blank(self, at: FormCursor, one: FormField) -> bool:
        if one.hints.blank is not None:
            return one.hints.blank
        named = at.layout.hints.first is not None or bool(at.scope and one.name in at.scope.below)
        return one.required or self.layouts.is_box(one) or (named and not one.repeatable)

    def _is_wanted(self, at: FormCursor, name: str) -> bool:
        return at.node is not None and self.focus in ((at.node.iri, name), (at.node.context, name))

    def _text(self, at: FormCursor, block: Block) -> None:
        text, value = at.layout.text, at.node.value if at.node else None
        if text is None or (is_one_box(at) and at.key != contents.TOP):
            return
        is_unfilled = not at.layout.hints.mixed and not (at.node and contents.children(at.node))
        if at.layout.is_value or is_unfilled or (value and value.value.strip()):
            block.items.append(self.input(at, text, value))
        elif not value and not at.layout.hints.mixed:
            block.offers.append(FormOffer(text.label, at.query("field", TEXT)))

    def _attributes(self, at: FormCursor, block: Block) -> None:
        for one in contents.attributes(at.node, at.layout, self.layouts):
            name, compact = one.slot.name, at.layout.hints.compact
            if (at.scope and not at.scope.shows(f"@{name}")) or one.name == at.layout.hints.shown_as:
                continue
            value = contents.attribute(at.node, one)
            if not at.node and one.slot.default and (one.required or compact):
                value = Literal(one.slot.default)
            listed = bool(at.scope and f"@{name}" in at.scope.below)
            is_given = bool(at.layout.hints.shown_as and value)  # Required, but filled in for the user.
            if compact or one.common or (one.required and not is_given) or listed or self._is_wanted(at, f"@{name}"):
                block.items.append(self.input(at, one, value, name))
            elif value or (at.layout.is_value and len(at.layout.attributes) < 3):
                block.extras.append(self.input(at, one, value, name))
            else:
                block.offers.append(FormOffer(one.label, at.query("field", f"@{name}")))

    def _lists(self, at: FormCursor, block: Block) -> None:
        lists = list(contents.by_group(at.node, at.layout).values())
        present = {contents.name_of(node) for _group, nodes in lists for node in nodes}
        choices, taken = choices_of(at.key, at.layout, present, at.scope)
        shown = {choice.id: choice for choice in choices}
        if scope := at.scope:
            lists = [(group, nodes) for group, nodes in lists if scope.shows(group.id)]
            lists.sort(key=lambda pair: 0 if scope.inverse else scope.rank(pair[0].id))
        for group, nodes in lists:
            when = {} if group.mixed else group.fields[0].when
            block.items += [choices.pop(choices.index(shown[id])) for id in when if shown.get(id) in choices]
            active = bool(nodes) or holds(when, taken)
            if group.fields and group.fields[0].hints.elsewhere and not any(n.iri in self.opened for n in nodes):
                continue
            if any(id in shown and not shown[id].labels for id in when):
                chooses = {shown[id].name: min(branches) for id, branches in when.items() if id in shown}
                label = _("As: %(kind)s", kind=group.fields[0].label)
                block.offers.append(FormOffer(label, at.query("field", group.id), chooses=chooses))
                block.items += [self.listing(at, group, nodes)] if active else []
                continue
            if not active and not holds(when, {id: n for id, n in taken.items() if id not in shown}):
                continue
            if not nodes and not self._is_usual(at, group):
                block.offers.append(FormOffer(group.fields[0].label, at.query("field", group.id), when))
            elif active:
                block.items.append(self.listing(at, group, nodes))
            else:
                block.items.append(Pending(at.query("field", group.id), when))
        tucked = (item for item in block.items if isinstance(item, FormChoice) and item.tucked)
        block.offers += [
            FormOffer(_("Choose: %(kinds)s", kinds=" / ".join(c.labels)), f"#{c.name}", c.when) for c in tucked
        ]

    def _is_usual(self, at: FormCursor, group: FieldGroup) -> bool:
        if group.id == EVERYTHING or (at.scope and group.id in at.scope.below):
            return True
        return any(one.common or one.required or self._is_wanted(at, one.name) for one in group.fields) or group.mixed

    def _dropped(self, node: Node | None) -> list[str]:
        if node is None or self.base is None:
            return []
        kept = {entry.context for entry in ordering.entries(node.graph, node.iri)}
        return [
            entry.context.lstrip("#") for entry in ordering.entries(self.base, node.iri) if entry.context not in kept
        ]


def new_key() -> str:
    return f"x{secrets.token_hex(5)}"

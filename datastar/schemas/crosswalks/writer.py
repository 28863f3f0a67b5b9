"""Carrying a change of facts into a tree. Whatever the change does not concern is left as it is."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from datastar.rdf import snapshots
from datastar.rdf.tree import Node
from datastar.schemas.crosswalks.extents import enclosing_period, enclosing_place
from datastar.schemas.crosswalks.items import Item, earlier_selves, identity, matched, parts_of
from datastar.schemas.crosswalks.lineage import ancestors_in
from datastar.schemas.crosswalks.reader import FoundValue
from datastar.schemas.crosswalks.rules import Alternatives, CrosswalkRule
from datastar.schemas.crosswalks.values import ValueWriter
from datastar.schemas.crosswalks.walker import reorder
from datastar.schemas.facts import Facts, Party, Period, Place, Taxon


class FactWriter(ValueWriter):
    def carry(self, before: Facts, after: Facts) -> None:
        self._carry_parts(self.root, self.crosswalk.rules, before, after)

    def fill_blanks(self, owner: Node, all_rules: Sequence[Alternatives]) -> None:
        """Give a new element the standard's own words for what is not known, and what holds of any such element."""
        for rules in all_rules:
            if rules[0].parts and self._lacks(owner, rules):
                self.add_fixed(owner, rules[0].otherwise)
            elif not rules[0].parts and (rules[-1].blank or rules[0].otherwise) and not self._is_said(owner, rules):
                self.add_value(owner, rules, defaultdict(str))

    def _lacks(self, owner: Node, rules: Alternatives) -> bool:
        """Whether a list that has a stand-in for no items is without items."""
        return bool(rules[0].otherwise) and not self.items(owner, tuple(rule for rule in rules if not rule.read_only))

    def _is_said(self, owner: Node, rules: Alternatives) -> bool:
        return any(self.text(node, rule) for rule in rules for node in self.found(owner, rule))

    def _carry_parts(self, owner: Node, all_rules: Sequence[Alternatives], before: Item, after: Item) -> None:
        old, new = parts_of(before), parts_of(after)
        for rules in all_rules:
            if rules[0].inferred:
                continue
            if not rules[0].parts:
                self.carry_value(owner, rules, old, new)
            elif old[fact := rules[0].facts[0]] != new[fact]:
                self._carry_list(owner, rules, old[fact], new[fact])

    def _carry_list(self, owner: Node, rules: Alternatives, before: Sequence[Item], after: Sequence[Item]) -> None:
        found = self.items(owner, rules)
        if after and self._lacks(owner, rules):
            self.remove_fixed(owner, rules[0].otherwise)
        only = rules[0].only if len(found) < 2 else ""
        before, after = _reduced(before, only), _reduced(after, only)
        was = earlier_selves(after, before)
        held = dict(enumerate(_counterparts(rules, before, found)))
        if only == "extent" and found and after:
            was, held = ({0: 0}, {0: found[0]}) if before else ({}, {})
        for index in held.keys() - was.values():
            if gone := held[index]:
                self._drop(gone, owner)
        standing = [held.get(was.get(index, -1)) for index in range(len(after))]
        # The tree may have an item in its new form already.
        taken = {each.node for each in held.values() if each}
        loose = [index for index, each in enumerate(standing) if each is None]
        others = _counterparts(rules, [after[index] for index in loose], [f for f in found if f.node not in taken])
        for index, other in zip(loose, others, strict=True):
            standing[index] = other or (found[0] if only == "extent" and found else None)
        for index, item in enumerate(after):
            earlier = before[was[index]] if index in was else type(item)()
            if earlier != item:
                standing[index] = self._carry_item(owner, rules, standing[index], earlier, item)
        if len(was) < len(after) or sorted(was, key=was.__getitem__) != sorted(was):
            reorder([_anchor(each) for each in standing if each])
        if self._lacks(owner, rules):
            self.add_fixed(owner, rules[0].otherwise)

    def _carry_item(
        self, owner: Node, rules: Alternatives, found: FoundValue | None, before: Item, after: Item
    ) -> FoundValue | None:
        rule = _best(rules, after)
        has_moved = isinstance(before, Taxon) and isinstance(after, Taxon) and before.lineage != after.lineage
        if found and ((found.rule is not rule and not _fits(found.rule, after)) or (has_moved and rule.nested)):
            self._drop(found, owner)
            found = None
        if found is None:
            return self._add(owner, rule, after)
        group = found.rule.group
        if group and group.spell(parts_of(after)) not in (group.spell(parts_of(x)) for x in (before, found.item)):
            found = self._regroup(owner, found, after)
        self._carry_parts(found.node, found.rule.parts, before, after)
        _link_authority(found.node, before, after)
        return found

    def _add(self, owner: Node, rule: CrosswalkRule, item: Item) -> FoundValue | None:
        if rule.read_only:
            return None
        route = rule.route
        if rule.group:
            parent = self._group(owner, rule, item)
            node = self.make(parent, route.steps[-1:], fresh=0) if parent else None
        elif rule.nested and isinstance(item, Taxon):
            node = self._nest(owner, rule, item)
        else:
            node = self.make(owner, route.steps, fresh=route.repeated)
        if node is None:
            return None
        found = FoundValue(node, rule, item)
        self._carry_parts(node, rule.parts, type(item)(), item)
        for rules in rule.parts:  # A notation may spell something even of an item that says nothing.
            if not rules[0].facts and rules[0].spell(parts_of(type(item)())) == rules[0].spell(parts_of(item)) != "":
                self.add_value(node, rules, parts_of(item))
        if self.item(node, rule) is None:
            self._remove(found, owner)
            return None
        self.fill_blanks(node, rule.parts)
        self.add_fixed(node, rule.start)
        _link_authority(node, type(item)(), item)
        return found

    def _nest(self, owner: Node, rule: CrosswalkRule, taxon: Taxon) -> Node | None:
        """Make a taxon's element, inside one for each taxon of its lineage."""
        node = self.make(owner, rule.route.steps, fresh=rule.route.repeated)
        for ancestor in ancestors_in(taxon.lineage):
            if node:
                self._carry_parts(node, rule.parts, Taxon(), ancestor)
                node = self.make(node, rule.route.steps[-1:], fresh=0)
        return node

    def _group(self, owner: Node, rule: CrosswalkRule, item: Item) -> Node | None:
        """The parent for an item, which it shares with those that agree on the grouping part."""
        assert rule.group
        steps, parts = rule.route.steps[:-1], parts_of(item)
        for parent in self.find_all(owner, steps):
            stated = self.stated(parent, (rule.group,))
            if (stated.text if stated else "") == rule.group.spell(parts):
                return parent
        if made := self.make(owner, steps, fresh=min(rule.route.repeated, len(steps) - 1)):
            self.add_value(made, (rule.group,), parts)
        return made

    def _regroup(self, owner: Node, found: FoundValue, item: Item) -> FoundValue:
        parent = self._group(owner, found.rule, item)
        if parent is None:
            return found
        moved = parent.add_copy(found.node)
        if origin := snapshots.origin_of(found.node.graph, found.node.context):
            snapshots.mark(moved.graph, moved.context, origin)
        self._remove(found, owner)
        return found._replace(node=moved)

    def _drop(self, found: FoundValue, owner: Node) -> None:
        if found.rule.keep:
            known = {*_texts(found.item), *_written(found.rule, found.item), ""}
            if any(" ".join(node.own_text.split()) not in known for node in found.node.walk()):
                return
        self._remove(found, owner)

    def _remove(self, found: FoundValue, owner: Node) -> None:
        node, rule = found.node, found.rule
        if rule.start and len(self.found(owner, rule)) == 1:
            self.remove_fixed(node, [each for each in rule.start if each.route.steps[:1] == (("..",),)])
        while (
            rule.nested and node.parent and node.parent.link == node.link and len(node.parent.children(node.name)) == 1
        ):
            node = node.parent
        parent = node.parent
        last_of_group = found.rule.group and parent and len(parent.children(node.name)) == 1
        self.remove(parent if parent and last_of_group else node, owner)


def _reduced(items: Sequence[Any], only: str) -> Sequence[Item]:
    if not (only and items):
        return items
    if only == "extent" and isinstance(items[0], Place | Period):
        return [enclosing_place(items) if isinstance(items[0], Place) else enclosing_period(items)]
    return items[:1]


def _counterparts(rules: Alternatives, items: Sequence[Item], found: Sequence[FoundValue]) -> list[FoundValue | None]:
    """For each item, the one in the tree that stands for it, if any."""
    pairs = matched(items, [each.item for each in found], lambda item: _spelling(rules, item), identity)
    return [found[pairs[index]] if index in pairs else None for index in range(len(items))]


def _fits(rule: CrosswalkRule, item: Item) -> bool:
    first = rule.parts[0][0]
    return bool(first.parts or first.spell(parts_of(item)))


def _best(rules: Alternatives, item: Item) -> CrosswalkRule:
    """The first rule that can write the item's leading part, or else the last."""
    writable = [rule for rule in rules if not rule.read_only] or rules
    return next((rule for rule in writable if _fits(rule, item)), writable[-1])


def _spelling(rules: Alternatives, item: Item) -> Hashable:
    """An item as the standard would hold it, apart from its own lists."""
    rule, parts = _best(rules, item), parts_of(item)
    cells = [*(each[0] for each in rule.parts if not each[0].parts), *([rule.group] if rule.group else [])]
    texts = tuple(cell.spell(parts) for cell in cells)
    return texts if any(texts) else None


def _anchor(found: FoundValue) -> Node:
    """The element that is repeated for each item."""
    node, route = found.node, found.rule.route
    for _step in route.steps[route.repeated + 1 :]:
        node = node.parent or node
    return node


def _link_authority(node: Node, before: Item, after: Item) -> None:
    if isinstance(before, Party) and isinstance(after, Party) and before.authority != after.authority:
        origin = snapshots.origin_of(node.graph, node.context)
        if after.authority and not (origin and origin.iri == after.authority):
            snapshots.mark(node.graph, node.context, snapshots.Origin(after.authority))
        elif origin and origin.iri == before.authority:
            snapshots.unmark(node.graph, node.context)


def _texts(item: Item) -> Iterator[str]:
    for value in parts_of(item).values():
        if isinstance(value, str):
            yield value
        else:
            yield from (text for below in value for text in _texts(below))


def _written(rule: CrosswalkRule, item: Item) -> Iterator[str]:
    """List the texts that the crosswalk itself writes for an item."""
    parts = parts_of(item)
    yield from (each.value for each in rule.start)
    for each in (each for rules in rule.parts for each in rules):
        if each.parts:
            yield from (text for below in parts[each.facts[0]] for text in _written(each, below))
        else:
            yield from (each.spell(parts), each.blank, *(fixed.value for fixed in each.start))

"""Reading facts from a tree, by a crosswalk's rules."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from datastar.rdf import snapshots
from datastar.rdf.tree import Node
from datastar.schemas.crosswalks import prose
from datastar.schemas.crosswalks.items import ITEM_TYPES, Item, assembled
from datastar.schemas.crosswalks.lineage import lineage_of
from datastar.schemas.crosswalks.notations import Parts
from datastar.schemas.crosswalks.rules import Alternatives, CrosswalkRule
from datastar.schemas.crosswalks.walker import Walker
from datastar.schemas.facts import Facts, Party, Taxon

# The facts whose line breaks mean something. All others are read as one line.
_PROSE = frozenset({"abstract", "purpose", "rights", "credit", "notes"})
AUTHORITIES = "/authorities/"


class FoundValue(NamedTuple):
    node: Node
    rule: CrosswalkRule
    item: Item


class Stated(NamedTuple):
    nodes: list[Node]
    rule: CrosswalkRule
    text: str
    parts: Parts


class FactReader(Walker):
    def facts(self, without: Collection[str] = ()) -> Facts:
        wanted = [rules for rules in self.crosswalk.rules if not set(rules[0].facts) <= set(without)]
        return Facts(**self._parts(self.root, wanted))

    def found(self, owner: Node, rule: CrosswalkRule) -> list[Node]:
        """Find the elements that a rule is about. Of nested ones, those are the innermost."""
        nodes = self.find_all(owner, rule.route.steps)
        if where := rule.where:
            wanted = set(where.value.split())
            nodes = [
                n for n in nodes if wanted & {self.text(each, where) for each in self.find_all(n, where.route.steps)}
            ]
        if rule.nested:
            inner = (each for node in nodes for each in node.walk() if each.link == node.link)
            return [each for each in inner if not each.children(each.name)]
        return nodes

    def stated(self, owner: Node, rules: Alternatives) -> Stated | None:
        """The first place where one of the rules finds a value."""
        for rule in rules:
            nodes = self.found(owner, rule)
            for group in [[n for n in nodes if n.parent == nodes[0].parent]] if rule.joined else ([n] for n in nodes):
                text = rule.joined.join(filter(None, (self.text(node, rule) for node in group)))
                if parts := rule.understand(text):
                    return Stated(group, rule, text, parts)
        return None

    def items(self, owner: Node, rules: Alternatives) -> list[FoundValue]:
        found = ((node, rule) for rule in rules for node in self.found(owner, rule))
        return [FoundValue(node, rule, item) for node, rule in found if (item := self.item(node, rule))]

    def item(self, node: Node, rule: CrosswalkRule) -> Item | None:
        kind = ITEM_TYPES[rule.facts[0]]
        if not (parts := self._parts(node, rule.parts)):
            return None
        if rule.group and node.parent:
            parts |= self._parts(node.parent, [(rule.group,)])
        if rule.nested:
            parts["lineage"] = lineage_of(Taxon(**self._parts(each, rule.parts)) for each in nested_in(node))
        if kind is Party:
            origin = snapshots.origin_of(node.graph, node.context)
            parts["authority"] = origin.iri if origin and origin.iri.startswith(AUTHORITIES) else ""
        return assembled(kind, parts)

    def _parts(self, owner: Node, all_rules: Sequence[Alternatives]) -> dict[str, Any]:
        parts: dict[str, Any] = {}
        for rules in all_rules:
            if rules[0].parts and rules[0].facts[0] in parts:
                continue  # An earlier rule has found it.
            if not rules[0].parts:
                parts = {**(stated.parts if (stated := self.stated(owner, rules)) else {}), **parts}
            elif items := self.items(owner, rules):
                parts[rules[0].facts[0]] = tuple(found.item for found in items)
        return parts

    def text(self, node: Node, rule: CrosswalkRule) -> str:
        attribute = rule.route.attribute
        text = node.attribute(attribute) if attribute else prose.read_text(node, self.crosswalk.translation)
        return (
            text
            if _PROSE.intersection(rule.facts) or rule.paragraph or rule.notation == "prose"
            else " ".join(text.split())
        )


def nested_in(node: Node) -> list[Node]:
    """List the elements of its own name that a node lies in, outermost first."""
    return [*nested_in(node.parent), node.parent] if node.parent and node.parent.link == node.link else []

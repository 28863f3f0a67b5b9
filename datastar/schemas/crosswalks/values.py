"""Writing single values into a tree, by a crosswalk's rules."""

from collections.abc import Iterable
from typing import Any

from datastar.rdf.tree import Node
from datastar.schemas.crosswalks import prose
from datastar.schemas.crosswalks.reader import FactReader
from datastar.schemas.crosswalks.rules import LABELLED, Alternatives, CrosswalkRule
from datastar.schemas.values import value_problem


class ValueWriter(FactReader):
    def carry_value(self, owner: Node, rules: Alternatives, before: dict[str, Any], after: dict[str, Any]) -> None:
        """A changed value replaces the tree's. A removed one goes only if the tree said the same."""
        if all(rule.spell(before) == rule.spell(after) for rule in rules):
            return
        stated = self.stated(owner, rules)
        is_joint = stated and (not stated.rule.facts or stated.rule.notation == LABELLED)
        if stated and is_joint and stated.text != stated.rule.spell(before):
            # One text spells several parts here, and some may be unknown to the source.
            after = after | {name: text for name, text in stated.parts.items() if before[name] == after[name]}
        if stated:
            text, old = stated.rule.spell(after), stated.rule.spell(before)
            if text == stated.text or not (text or stated.parts == stated.rule.understand(old)):
                return
            stays = bool(text) and (len(rules) == 1 or _takes(stated.nodes[0], text))
            moves = text and any(rule is not stated.rule and rule.start == stated.rule.start for rule in rules)
            if not (stays or moves or stated.rule.blank):
                self.remove_fixed(stated.nodes[0], stated.rule.start)
            for node in stated.nodes[stays:]:
                self._clear(node, stated.rule, owner)
            if stays:
                self._put(stated.nodes[0], stated.rule, text)
                return
        if any(rule.spell(after) for rule in rules):
            self.remove_fixed(owner, rules[0].otherwise)
        self.add_value(owner, rules, after)

    def add_value(self, owner: Node, rules: Alternatives, parts: dict[str, Any]) -> None:
        """Write by the first rule whose element takes the value. The last is given it regardless."""
        writable = [rule for rule in rules if not rule.read_only]
        for rule in writable:
            text = rule.spell(parts) or rule.blank
            fresh = rule.route.repeated if rule.route.is_own else None
            if text and (node := self.make(owner, rule.route.steps, fresh)):
                if rule is writable[-1] or _takes(node, text):
                    self._put(node, rule, text)
                    self.add_fixed(node, rule.start)
                    return
                self.prune(node, owner)
        self.add_fixed(owner, rules[0].otherwise)

    def add_fixed(self, owner: Node, rules: Iterable[CrosswalkRule], **values: str) -> None:
        for rule in rules:
            if not self.stated(owner, (rule,)):
                text = rule.value
                for name, value in {**values, "node": owner.context.lstrip("#")}.items():
                    text = text.replace(f"{{{name}}}", value)
                self.add_value(owner, (rule,), {"value": text})

    def remove_fixed(self, owner: Node, rules: Iterable[CrosswalkRule]) -> None:
        """Remove what `add_fixed` wrote, where it is still as it was written."""
        for rule in rules:
            for node in self.find_all(owner, rule.route.steps):
                if self.text(node, rule) == rule.value:
                    self.remove_fixed(node, (each for each in rule.start if each.route.attribute))
                    self._clear(node, rule, self.root)
                    if rule.route.attribute and node.own_text in ("", rule.value) and not node.children():
                        self.remove(node, self.root)

    def _put(self, node: Node, rule: CrosswalkRule, text: str) -> None:
        if rule.route.attribute:
            node.set_attribute(rule.route.attribute, text)
        elif rule.paragraph:
            prose.write_paragraphs(node, text, rule.paragraph, self.crosswalk.translation)
        elif rule.joined.strip() and node.parent:
            first, *others = text.split(rule.joined)
            prose.write_text(node, first, self.crosswalk.translation)
            for other in others:
                prose.write_text(node.parent.add(node.name), other, "")
        else:
            prose.write_text(node, text, self.crosswalk.translation)

    def _clear(self, node: Node, rule: CrosswalkRule, owner: Node) -> None:
        if rule.route.attribute:
            node.set_attribute(rule.route.attribute, None)
        elif node == owner:
            node.set_text("")
        else:
            self.remove(node, owner)


def _takes(node: Node, text: str) -> bool:
    slot = shape.text if (shape := node.shape) else node.slot
    return slot is None or not value_problem(slot.values, text)

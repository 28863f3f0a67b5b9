"""Crosswalks as `ontologies/crosswalks/*.ttl` state them. `ontologies/crosswalk.ttl` explains each term."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from datastar.errors import Invalid
from datastar.i18n import _
from datastar.rdf.graph import Graph, Iri
from datastar.rdf.turtle import members, read_turtle
from datastar.rdf.vocabulary import RDF, ontology
from datastar.schemas.crosswalks.items import ITEM_TYPES, Item, parts_of
from datastar.schemas.crosswalks.labelled import LABELS, read_labelled, write_labelled
from datastar.schemas.crosswalks.notations import NOTATIONS, WHOLE, Parts
from datastar.schemas.facts import Facts

CW = ontology("crosswalk")
LABELLED = "labelled"  # The notation of several facts in one text.


class Route(NamedTuple):
    """A path: at each step the names that will do, then perhaps an attribute."""

    steps: tuple[tuple[str, ...], ...] = ()
    attribute: str = ""
    repeated: int = 0  # The step that each item of a list has to itself.
    is_own: bool = False  # Whether that step is marked, so that a single value gets one of its own too.

    @classmethod
    def of(cls, path: str) -> "Route":
        elements, _at, attribute = path.partition("@")
        steps = [step for step in elements.split("/") if step]
        repeated = next((at for at, step in enumerate(steps) if step.endswith("+")), len(steps) - 1)
        return cls(tuple(tuple(step.rstrip("+").split("|")) for step in steps), attribute, repeated, "+" in elements)


@dataclass(frozen=True)
class CrosswalkRule:
    facts: tuple[str, ...]
    route: Route
    notation: str = ""
    paragraph: str = ""
    joined: str = ""  # What stands between the texts of repeated elements.
    blank: str = ""
    ignored: frozenset[str] = frozenset()
    value: str = ""
    read_only: bool = False
    only: str = ""
    keep: bool = False
    inferred: bool = False
    also: bool = False
    nested: bool = False
    when: tuple[str, ...] = ()
    where: "CrosswalkRule | None" = None
    otherwise: tuple["CrosswalkRule", ...] = ()
    group: "CrosswalkRule | None" = None
    start: tuple["CrosswalkRule", ...] = ()
    parts: tuple["Alternatives", ...] = ()

    def spell(self, parts: Mapping[str, Any]) -> str:
        """The text that this rule writes for an item."""
        if not all(parts[name] for name in self.when):
            return ""
        if self.notation == LABELLED:
            return write_labelled(self.facts, parts)
        if self.facts:
            parts = {"value": next((parts[fact] for fact in self.facts if parts[fact]), "")}
        return NOTATIONS[self.notation].write(parts)

    def is_blank(self, text: str) -> bool:
        return not text or text == self.blank or text.casefold().rstrip(".") in self.ignored

    def understand(self, text: str) -> Parts:
        """The parts that a text states."""
        if self.is_blank(text):
            return {}
        if self.notation == LABELLED:
            return {name: value for name, value in read_labelled(self.facts, text).items() if value}
        parts = NOTATIONS[self.notation].read(text)
        return {self.facts[0] if self.facts else name: value for name, value in parts.items() if value}


Alternatives = tuple[CrosswalkRule, ...]  # The rules for one fact, best first.


@dataclass(frozen=True)
class Crosswalk:
    standard: str
    rules: tuple[Alternatives, ...]
    version: str = ""
    rank: int = 100
    reference: str = ""
    translation: str = ""
    identity: CrosswalkRule | None = None
    start: tuple[CrosswalkRule, ...] = ()


def read_crosswalks(path: Path) -> list[Crosswalk]:
    try:
        graph = read_turtle(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
        return [_crosswalk(graph, node) for node in graph.subjects(RDF.type, CW.Crosswalk)]
    except (SyntaxError, ValueError, RecursionError) as error:
        raise Invalid(_("The crosswalk %(file)s is faulty: %(cause)s", file=path.name, cause=error)) from error


def _crosswalk(graph: Graph, node: Iri) -> Crosswalk:
    identity = graph.text(node, CW.identity)
    return Crosswalk(
        standard=graph.text(node, CW.standard),
        rules=_rules(graph, node, Facts, _ignored(graph, node, frozenset())),
        version=graph.text(node, CW.version),
        rank=int(graph.text(node, CW.rank) or 50),
        reference=graph.text(node, CW.reference),
        translation=graph.text(node, CW.translation),
        identity=CrosswalkRule(("value",), Route.of(identity)) if identity else None,
        start=_start(graph, node),
    )


def _listed(graph: Graph, node: Iri, link: Iri) -> Iterator[Iri]:
    return (member for member in members(graph, graph.iri(node, link)) if isinstance(member, str))


def _start(graph: Graph, node: Iri, link: Iri = CW.start) -> tuple[CrosswalkRule, ...]:
    return tuple(_rule(graph, member, str, frozenset()) for member in _listed(graph, node, link))


def _ignored(graph: Graph, node: Iri, inherited: frozenset[str]) -> frozenset[str]:
    own = graph.texts(node, CW.ignore)
    return frozenset(word.casefold() for word in own) if own else inherited


def _rules(graph: Graph, node: Iri, kind: type[Item], ignored: frozenset[str]) -> tuple[Alternatives, ...]:
    by_fact: dict[object, list[CrosswalkRule]] = {}
    for member in _listed(graph, graph.iri(node, CW.like) or node, CW.rules):
        rule = _rule(graph, member, kind, ignored)
        by_fact.setdefault(member if rule.also or rule.inferred else rule.facts or rule.notation, []).append(rule)
    return tuple(map(tuple, by_fact.values()))


def _rule(graph: Graph, node: Iri, kind: type[Item], ignored: frozenset[str]) -> CrosswalkRule:
    facts = ("value",) if graph.text(node, CW.value) else tuple(graph.text(node, CW.fact).split())
    item_type = ITEM_TYPES.get(facts[0]) if facts else None
    group, where, joined = graph.iri(node, CW.group), graph.iri(node, CW.where), graph.text(node, CW.joined)
    ignored, blank = _ignored(graph, node, ignored), graph.text(node, CW.blank)
    rule = CrosswalkRule(
        facts=facts,
        route=Route.of(graph.text(node, CW.path)),
        notation=graph.text(node, CW.notation),
        paragraph=graph.text(node, CW.paragraph),
        joined={"true": " ", "false": ""}.get(joined, joined),
        blank=blank,
        ignored=ignored | {blank.casefold()},
        value=graph.text(node, CW.value),
        read_only=graph.text(node, CW.readOnly) == "true",
        only=graph.text(node, CW.only),
        keep=graph.text(node, CW.keep) == "true",
        inferred=graph.text(node, CW.inferred) == "true",
        also=graph.text(node, CW.also) == "true",
        nested=graph.text(node, CW.nested) == "true",
        when=tuple(graph.text(node, CW.when).split()),
        where=_rule(graph, where, str, frozenset()) if where else None,
        group=_rule(graph, group, item_type, ignored) if group and item_type else None,
        start=_start(graph, node),
        otherwise=_start(graph, node, CW.otherwise),
        parts=_rules(graph, node, item_type, ignored) if item_type else (),
    )
    _check(rule, kind)
    return rule


def _check(rule: CrosswalkRule, kind: type[Item]) -> None:
    known = parts_of(kind())
    if unknown := [fact for fact in (*rule.facts, *rule.when) if fact not in known]:
        raise ValueError(_("“%(fact)s” is not one of %(known)s.", fact=unknown[0], known=", ".join(known)))
    if rule.notation == LABELLED and rule.facts and set(rule.facts[1:]) <= LABELS.keys():
        return
    if rule.notation not in NOTATIONS or WHOLE.get(rule.notation) is not (None if rule.facts else kind):
        raise ValueError(_("The notation “%(name)s” does not fit its rule.", name=rule.notation))
    if rule.facts and rule.facts[0] in ITEM_TYPES and not (rule.parts and rule.route.steps):
        raise ValueError(_("“%(fact)s” is a list, so it needs a path and rules of its own.", fact=rule.facts[0]))

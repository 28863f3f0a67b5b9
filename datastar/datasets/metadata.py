"""A dataset's descriptions, one tree for each standard, kept in step by the crosswalks."""

from collections.abc import Collection
from dataclasses import fields, replace
from datetime import date
from functools import cached_property, reduce

from datastar.datasets.eml_completion import complete
from datastar.datasets.quality.impossible import impossible_values
from datastar.datasets.standards import Standards
from datastar.datasets.tables.pending_tables import move_into
from datastar.datasets.tables.values import carry_doubts
from datastar.errors import Finding, Invalid
from datastar.i18n import _
from datastar.rdf import snapshots
from datastar.rdf.graph import SELF, Graph, Iri, Literal
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import DS, RDF
from datastar.schemas.crosswalks.catalogue import Crosswalks
from datastar.schemas.crosswalks.items import says_all
from datastar.schemas.facts import Facts
from datastar.schemas.standard import Standard, standard_of
from datastar.settings import Settings

BASIC = "basic"
EML = "eml"


def roots(graph: Graph) -> dict[str, Iri]:
    """The root of each tree, by the name of its standard."""
    return {standard_of(graph, root)[0]: root for root in graph.iris(SELF, DS.description)}


def attach(graph: Graph, root: Iri) -> None:
    graph.add(SELF, RDF.type, DS.Dataset)
    graph.add(SELF, DS.description, root)


def detach(graph: Graph, root: Iri) -> None:
    graph.remove(SELF, DS.description, root)
    graph.prune(root)


class MetadataDocuments:
    """Works on graphs alone. Permission is the business of the services that call it."""

    def __init__(self, standards: Standards, settings: Settings) -> None:
        self._standards = standards
        self._settings = settings

    @cached_property
    def crosswalks(self) -> Crosswalks:
        return Crosswalks(self._settings.folder / "crosswalks", self._standards.registry)

    def all(self, graph: Graph) -> dict[str, Node]:
        """By the name of their standard, the richest standard first."""
        trees = {name: self._standards.registry.tree(graph, root) for name, root in roots(graph).items()}
        return dict(sorted(trees.items(), key=lambda pair: (self.crosswalks.of(pair[1]).rank, pair[0])))

    def standard(self, tree: Node) -> Standard:
        return self._standards.registry.of(tree.graph, tree.iri)

    def findings(self, tree: Node) -> list[Finding]:
        """Find what keeps a description from being valid, and the values that cannot be true."""
        return [*self.standard(tree).validate(tree.graph, tree.iri), *impossible_values(tree, self.crosswalks)]

    def labels(self) -> dict[str, str]:
        """Every known standard's label without its version, the basic description last."""
        registry = self._standards.registry
        standards = (registry.get(name) for name in sorted(registry.names(), key=lambda name: name == BASIC))
        return {each.name: each.label.removesuffix(f" {each.version}") for each in standards}

    def facts(self, graph: Graph, *, without: Collection[str] = ()) -> Facts:
        """Each fact from the first tree that states it."""
        stated = (self.crosswalks.read(tree, without=without) for tree in self.all(graph).values())
        return reduce(Facts.completed_by, stated, Facts())

    def translated_titles(self, graph: Graph) -> list[Literal]:
        found = (title for tree in self.all(graph).values() for title in self.crosswalks.translations(tree, "title"))
        return list(dict.fromkeys(found))

    def write(self, graph: Graph, **facts: object) -> None:
        """Set some facts in every tree."""
        for tree in self.all(graph).values():
            before = self.crosswalks.read(tree, without={f.name for f in fields(Facts)} - set(facts))
            self._carry(tree, before, replace(before, **facts))  # type: ignore[arg-type]

    def carry(self, before: Graph, graph: Graph) -> None:
        """After an edit of some trees, make the same change of facts in the others."""
        if len(roots(graph)) < 2:
            return
        trees = self.all(graph)
        old = {name: self.crosswalks.read(tree) for name, tree in self.all(before).items() if name in trees}
        new = {name: self.crosswalks.read(trees[name]) for name in old}
        shown = reduce(Facts.completed_by, old.values(), Facts())
        for fact in (field.name for field in fields(Facts)):
            edited = [name for name in old if getattr(old[name], fact) != getattr(new[name], fact)]
            # A guessed title is followed only while it is the dataset's own.
            in_step = [n for n in old if self.crosswalks.covers(n) or getattr(old[n], fact) == getattr(shown, fact)]
            if source := next((name for name in edited if name in in_step), None):
                change = [Facts(**{fact: getattr(side[source], fact)}) for side in (old, new)]
                for name in in_step:
                    if name not in edited:
                        self._carry(trees[name], *change)

    def ensure(self, graph: Graph, name: str) -> Node:
        """The tree of a standard, which is made from the dataset's facts if there is none.

        The basic description goes once the new tree says all that it said.
        """
        trees = self.all(graph)
        if name in trees:
            return trees[name]
        tree = self.new(graph, name, self.facts(graph))
        if BASIC in trees and self._replaces(tree, trees[BASIC]):
            detach(graph, trees[BASIC].iri)
        if name == EML:
            move_into(graph, tree)
        return tree

    def new(self, graph: Graph, name: str, facts: Facts, *, identifier: str = "", today: date | None = None) -> Node:
        tree = self._standards.registry.get(name).new(graph)
        attach(graph, tree.iri)
        self._carry(tree, Facts(), facts)
        self.start(tree, identifier=identifier, today=today)
        return tree

    def start(self, tree: Node, *, identifier: str = "", today: date | None = None) -> None:
        self.crosswalks.start(tree, system=self._settings.base_url, identifier=identifier, today=today)

    def remove(self, graph: Graph, name: str) -> None:
        """The facts move to a basic description if no other standard can hold them."""
        present, facts = roots(graph), self.facts(graph)
        if name not in present:
            return
        remaining = any(self.crosswalks.covers(other) for other in present if other != name)
        if name == BASIC and not remaining:
            raise Invalid(_("The basic description holds the title, so it stays until another standard does."))
        detach(graph, present[name])
        if not remaining:
            self.new(graph, BASIC, facts)

    def replace(self, graph: Graph, source: Node) -> None:
        """Put a tree from another graph in the place of the one of its standard, and carry what that changes."""
        before = graph.copy() if len(roots(graph)) > 1 else Graph()
        old = roots(graph).get(self.standard(source).name)
        attach(graph, new := graph.graft(source.graph, source.iri))
        if old:
            carry_doubts(*(self._standards.registry.tree(graph, root) for root in (old, new)))
            detach(graph, old)
        self.carry(before, graph)

    def _carry(self, tree: Node, before: Facts, after: Facts) -> None:
        self.crosswalks.carry(tree, before, after)
        if self.crosswalks.of(tree).standard == EML:
            complete(tree, before, after)

    def _replaces(self, tree: Node, basic: Node) -> bool:
        """Facts carry a person's link to an authority, but no other snapshot's link to its origin."""
        facts = self.crosswalks.read(basic)
        carried = {party.authority for party in (*facts.creators, *facts.contacts, *facts.contributors)}
        origins = (snapshots.origin_of(basic.graph, node.context) for node in basic.walk())
        return all(origin.iri in carried for origin in origins if origin) and says_all(
            self.crosswalks.read(tree), facts
        )

"""The crosswalks in force, and what is done with them."""

import uuid
from collections.abc import Collection
from datetime import date
from pathlib import Path

from datastar.practice import practice_files
from datastar.rdf.graph import Literal
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import XML
from datastar.resources import ONTOLOGIES
from datastar.schemas.crosswalks import prose
from datastar.schemas.crosswalks.fallback import guessed_crosswalk, pointed_crosswalk
from datastar.schemas.crosswalks.reader import FactReader, FoundValue
from datastar.schemas.crosswalks.rules import Crosswalk, read_crosswalks
from datastar.schemas.crosswalks.writer import FactWriter
from datastar.schemas.facts import Facts
from datastar.schemas.registry import Registry
from datastar.schemas.standard import standard_of


class Crosswalks:
    """The shipped crosswalks. A file of the same name in `folder` replaces one; any other adds to them."""

    def __init__(self, folder: Path | None = None, registry: Registry | None = None) -> None:
        files = practice_files(ONTOLOGIES / "crosswalks", folder, "*.ttl")
        self._all = {(c.standard, c.version): c for path in files.values() for c in read_crosswalks(path)}
        self._registry = registry

    def covers(self, standard: str) -> bool:
        return any(name == standard for name, _version in self._all) or self._for_added(standard, "") is not None

    def of(self, root: Node) -> Crosswalk:
        standard, version = standard_of(root.graph, root.iri)
        return (
            self._stated(standard, version) or self._for_added(standard, version) or guessed_crosswalk(standard, root)
        )

    def _stated(self, standard: str, version: str) -> Crosswalk | None:
        return self._all.get((standard, version)) or self._all.get((standard, ""))

    def _for_added(self, name: str, version: str) -> Crosswalk | None:
        """An added standard has the paths that were pointed out, or the crosswalk of what it is a profile of."""
        if self._registry is None or name not in self._registry.names():
            return None
        standard = self._registry.get(name, version)
        base = self._registry.base_of(standard)
        if paths := standard.definition.facts:
            return pointed_crosswalk(name, paths)
        return None if base is standard else self._stated(base.name, base.version)

    def read(self, root: Node, *, without: Collection[str] = ()) -> Facts:
        """`without` names facts to skip: "tables" can be most of a document."""
        return FactReader(root, self.of(root)).facts(without)

    def passages(self, root: Node, fact: str) -> list[Node]:
        """Find the elements that hold a fact such as the abstract, block by block, where they hold nothing else."""
        crosswalk = self.of(root)
        rules = next((rules for rules in crosswalk.rules if rules[0].facts[:1] == (fact,)), ())
        stated = FactReader(root, crosswalk).stated(root, rules)
        return prose.passages(stated.nodes[0]) if stated and list(stated.parts) == [fact] else []

    def translations(self, root: Node, fact: str) -> list[Literal]:
        """Read a fact such as the title in its other languages, given inline or as further elements."""
        crosswalk = self.of(root)
        reader = FactReader(root, crosswalk)
        rules = next((rules for rules in crosswalk.rules if rules[0].facts == (fact,)), ())
        nodes = [node for rule in rules for node in reader.find_all(root, rule.route.steps)]
        found = [each for node in nodes for each in prose.translations(node, crosswalk.translation)]
        found += [
            (prose.read_text(node, crosswalk.translation), node.graph.text(node.iri, XML.lang)) for node in nodes[1:]
        ]
        return [
            Literal(" ".join(text.split()), language=language) for text, language in found if text.strip() and language
        ]

    def located(self, root: Node, fact: str) -> list[FoundValue]:
        """Read the items of a list fact, each with its node."""
        crosswalk = self.of(root)
        rules = next((rules for rules in crosswalk.rules if rules[0].facts == (fact,)), ())
        return FactReader(root, crosswalk).items(root, rules)

    def identity(self, root: Node) -> str:
        """The document's own identifier, such as EML's packageId."""
        crosswalk = self.of(root)
        stated = FactReader(root, crosswalk).stated(root, (crosswalk.identity,)) if crosswalk.identity else None
        return stated.text if stated else ""

    def carry(self, root: Node, before: Facts, after: Facts) -> None:
        """Make in this tree the change that turned `before` into `after` elsewhere."""
        FactWriter(root, self.of(root)).carry(before, after)

    def write(self, root: Node, facts: Facts) -> None:
        """Make the tree say these facts, as far as its standard can."""
        self.carry(root, self.read(root), facts)

    def start(self, root: Node, *, system: str, identifier: str = "", today: date | None = None) -> None:
        """Give a document what every one of its standard says, where it does not yet."""
        crosswalk = self.of(root)
        writer, day = FactWriter(root, crosswalk), str(today or date.today())
        writer.add_fixed(root, crosswalk.start, id=identifier or uuid.uuid4().urn, system=system, today=day)
        writer.fill_blanks(root, crosswalk.rules)

    def set_identity(self, root: Node, identifier: str) -> None:
        """Replace the document's own identifier. An empty one removes it."""
        crosswalk = self.of(root)
        if crosswalk.identity:
            FactWriter(root, crosswalk).carry_value(
                root, (crosswalk.identity,), {"value": self.identity(root)}, {"value": identifier}
            )

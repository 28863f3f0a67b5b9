"""Looking after an added standard: pointing out its facts in a sample document, and removing it."""

from collections.abc import Mapping

from datastar.accounts.caller import Caller
from datastar.datasets.destinations import Destinations
from datastar.datasets.importer import KIND
from datastar.datasets.metadata import roots
from datastar.datasets.standards import Standards
from datastar.errors import Conflict, Invalid
from datastar.i18n import _, first_few
from datastar.rdf.graph import Graph
from datastar.rdf.tree import Node
from datastar.records.reindex import Reindexer
from datastar.schemas.crosswalks.fallback import POINTED_FACTS, path_to
from datastar.schemas.parser import parse_xml
from datastar.store.log import Log
from datastar.store.schema.log import records, revisions

MAX_SAMPLE_PLACES = 1000


class AddedStandards:
    def __init__(self, standards: Standards, destinations: Destinations, log: Log, reindexer: Reindexer) -> None:
        self._standards = standards
        self._destinations = destinations
        self._log = log
        self._reindexer = reindexer

    def places_in(self, caller: Caller, name: str, sample: bytes) -> dict[str, str]:
        """List the paths at which a sample has text, each with its first."""
        caller.require_admin()
        standard, element = self._standards.added(name)[-1], parse_xml(sample)[0]
        if element.tag not in standard.lifted.roots:
            raise Invalid(_("This document is not in the standard %(name)s.", name=name), field="sample")
        places: dict[str, str] = {}
        for node in standard.read(element, Graph()).walk():
            if node.parent and node.own_text.strip() and len(places) < MAX_SAMPLE_PLACES:
                places.setdefault(path_to(node), " ".join(node.own_text.split()))
        return places

    def point_out(self, caller: Caller, name: str, paths: Mapping[str, str]) -> None:
        """Say where the standard keeps the title, the abstract and the creators. Its datasets are indexed again."""
        caller.require_admin()
        root = self._standards.added(name)[-1].new(Graph())
        if not paths.get("title"):
            raise Invalid(_("Point out the title, at least."), field="title")
        chosen = {fact: _checked(root, fact, paths[fact]) for fact in POINTED_FACTS if paths.get(fact)}
        self._standards.set_paths(caller, name, chosen)
        self._reindexer.reindex_some(records.c.kind == KIND, wanted=lambda graph: name in roots(graph))

    def remove(self, caller: Caller, name: str) -> None:
        """Remove a standard that no destination needs, and that no revision of any dataset is in."""
        caller.require_admin()
        self._standards.added(name)
        users = [each.label for each in self._destinations.all().values() if name in each.standards]
        for head in self._log.heads(records.c.kind == KIND):
            history = self._log.revisions(revisions.c.record == head.number)
            if any(name in roots(self._log.graphs(each.number)[0]) for each in history):
                users.append(head.id)
        if users:
            raise Conflict(_("The standard is in use, now or in the history of: %(users)s", users=first_few(users, 10)))
        self._standards.remove(caller, name)


def _checked(root: Node, fact: str, path: str) -> str:
    """Check a path against the schema. A creator has to itself the last element on it that can repeat."""
    shape, steps, repeated = root.shape, path.split("/"), 0
    for at, step in enumerate(steps):
        slots = shape.elements.values() if shape else ()
        slot = next((each for each in slots if each.name.rpartition(":")[2] == step), None)
        if slot is None:
            raise Invalid(_("The standard has no element at %(path)s.", path=path[:200]), field=fact)
        shape, repeated = root.shapes.get(slot.node), at if slot.max_count != 1 else repeated
    return "/".join(step + "+" * (fact == "creators" and at == repeated) for at, step in enumerate(steps))

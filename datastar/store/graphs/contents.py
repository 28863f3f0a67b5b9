"""What each store holds of a record, and the change that brings a store up to it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from datastar.rdf.formats import PUBLIC_GRAPH, Part, nquads, resolve
from datastar.rdf.graph import Graph, Iri
from datastar.store.codec import differing, unpack
from datastar.store.entries import PRESENT
from datastar.store.graphs.feed import FeedEntry, LogFeed

# Besides the public layer: the record's named graphs in one store, packed. An empty one must be absent there.
Contents: TypeAlias = Callable[[FeedEntry], dict[Iri, bytes]]


def open_contents(entry: FeedEntry) -> dict[Iri, bytes]:
    return {entry.name: entry.packed_graph if entry.head.is_open else b""}


def members_contents(entry: FeedEntry) -> dict[Iri, bytes]:
    if entry.head.kind != "dataset":
        return {}
    graphs = {entry.name: entry.packed_graph, f"{entry.name}/access": entry.packed_access}
    return graphs if entry.head.state in PRESENT else dict.fromkeys(graphs, b"")


def open_parts(feed: LogFeed, *, record_graphs: bool) -> Iterator[Part]:
    """The public layer, and on request every graph that anyone may read."""
    yield from ((PUBLIC_GRAPH, path, graph) for path, graph in feed.shared().items())
    for page in feed.pages():
        for entry in page:
            yield PUBLIC_GRAPH, entry.head.path, entry.public()
            if record_graphs and entry.head.is_open:
                yield entry.name, entry.head.path, unpack(entry.packed_graph)


@dataclass(slots=True)
class StoreChange:
    """Graphs to drop, subjects to clear from a graph, then N-Quads to add. Doing it twice does no harm."""

    dropped: list[str] = field(default_factory=list)
    cleared: list[tuple[str, str]] = field(default_factory=list)
    added: bytes = b""
    restated: bytes = b""  # The N-Quads that come with a drop or a clearing, of which the store may have most.

    @classmethod
    def joined(cls, changes: Iterable["StoreChange"]) -> "StoreChange":
        whole, texts, restated = cls(), list[bytes](), list[bytes]()
        for change in changes:
            whole.dropped += change.dropped
            whole.cleared += change.cleared
            (restated if change.dropped or change.cleared else texts).append(change.added)
        whole.added, whole.restated = b"".join(texts), b"".join(restated)
        return whole


def shared_change(shared: dict[Iri, Graph], base_url: str) -> StoreChange:
    cleared = [(base_url + PUBLIC_GRAPH, resolve(path, base_url)) for path in shared]
    added = "".join(nquads(graph, base_url, path, PUBLIC_GRAPH) for path, graph in shared.items())
    return StoreChange(cleared=cleared, added=added.encode())


@dataclass(slots=True)
class RecordInStore:
    """What a store is known to hold of a record: named graphs, packed, and its part of the public layer."""

    graphs: dict[Iri, bytes] = field(default_factory=dict)
    public: Graph | None = None


def change_for(entry: FeedEntry, wanted: RecordInStore, base_url: str, held: RecordInStore | None) -> StoreChange:
    """Make the change that brings a store up to a record. With no `held`, the store has nothing of it yet."""
    change, path, public, texts = StoreChange(), entry.head.path, wanted.public or Graph(), []

    def clear(name: Iri, nodes: Iterable[Iri]) -> None:
        change.cleared += [(base_url + name, resolve(node, base_url, path)) for node in nodes]

    if held and held.public is not None:
        reduced, public = _difference(held.public, public)
        clear(PUBLIC_GRAPH, reduced)
    elif held:
        unlinked = unpack(entry.packed_public) if entry.links else public  # It has the nodes that links replace.
        clear(PUBLIC_GRAPH, {*unlinked.nodes, *entry.former_nodes.split()})
    texts.append(nquads(public, base_url, path, PUBLIC_GRAPH))
    for name, packed in wanted.graphs.items():
        if held and held.graphs.get(name) == packed:
            continue
        if held and held.graphs.get(name) and packed:
            reduced, graph = _difference(*differing(held.graphs[name], packed))
            clear(name, reduced)
        else:
            graph = unpack(packed)
            change.dropped += [base_url + name] if held else []
        texts.append(nquads(graph, base_url, path, name))
    change.added = "".join(texts).encode()
    return change


def _difference(old: Graph, new: Graph) -> tuple[list[Iri], Graph]:
    """Find the nodes that lost a triple, which are stated anew, and all that there is to add."""
    reduced, added = [node for node in old.nodes if node not in new.nodes], Graph()
    for node, said in new.nodes.items():
        before = old.nodes.get(node, {})
        if before == said:
            continue
        if all(set(terms).issubset(said.get(predicate, ())) for predicate, terms in before.items()):
            gained = (
                (predicate, set(terms).difference(before.get(predicate, ()))) for predicate, terms in said.items()
            )
            added.nodes[node] = {predicate: list(terms) for predicate, terms in gained if terms}
        else:
            reduced.append(node)
            added.nodes[node] = said
    return reduced, added

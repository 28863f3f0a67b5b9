"""A graph store in the data folder. Its position is in its unnamed graph, which no query is ever given."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import cast

import pyoxigraph as ox

from datastar.store.graphs.backend import Portion
from datastar.store.graphs.checkpoints import Checkpoints
from datastar.store.graphs.contents import StoreChange
from datastar.store.graphs.feed import StorePosition

# Below this much N-Quads, one transaction is quicker than writing new table files.
_BULK_BYTES = 400_000
_BULK_QUADS = 2000
_SUBJECTS_A_QUERY, _READERS = 100, 4
_POSITION = ox.NamedNode("urn:x-datastar:position")


class EmbeddedStore:
    _store: ox.Store

    def __init__(self, folder: Path) -> None:
        self.checkpoints = Checkpoints(folder)
        self._path = folder / "store"
        self._notice = folder / "position"
        self._markers: list[ox.Quad] = []

    def announced(self) -> StorePosition | None:
        try:
            return _position(self._notice.read_text(encoding="ascii"))
        except (FileNotFoundError, ValueError):
            return None

    def open(self) -> StorePosition | None:
        self._path.mkdir(parents=True, exist_ok=True)
        for leftover in self._path.glob("bulk-*.sst"):  # Of a load that was killed.
            leftover.unlink()
        self._store = ox.Store(self._path)
        self._markers = list(self._store.quads_for_pattern(_POSITION, None, None, ox.DefaultGraph()))
        texts = [quad.object.value for quad in self._markers if isinstance(quad.object, ox.Literal)]
        return min(map(_position, texts), default=None)

    def empty(self) -> None:
        self.close()
        self._notice.unlink(missing_ok=True)
        self.checkpoints.discard()
        # Renamed first, so that a kill cannot leave half a store that looks damaged.
        old = self._path.with_name("discarded")
        shutil.rmtree(old, ignore_errors=True)
        if self._path.exists():
            shutil.rmtree(self._path.rename(old))
        self.open()

    def has_graph(self, graph: str) -> bool:
        return self._store.contains_named_graph(ox.NamedNode(graph))

    def apply(self, change: StoreChange) -> None:
        """Write only the quads that differ: each removal is a transaction, and slows later reads until compaction."""
        store = self._store
        wanted = set(ox.parse(change.restated, ox.RdfFormat.N_QUADS, lenient=True))
        kept_graphs = {quad.graph_name for quad in wanted} if change.dropped else set()
        held: set[ox.Quad] = set()
        for graph in map(ox.NamedNode, change.dropped):
            if graph in kept_graphs:
                held.update(store.quads_for_pattern(None, None, None, graph))
            else:
                store.remove_graph(graph)
        held.update(self._about(change.cleared))
        for quad in held - wanted:
            store.remove(quad)
        new = wanted - held
        (store.bulk_extend if len(new) > _BULK_QUADS else store.extend)(new)
        load = store.bulk_load if len(change.added) > _BULK_BYTES else store.load
        load(change.added, ox.RdfFormat.N_QUADS, lenient=True)

    def _about(self, subjects: Sequence[tuple[str, str]]) -> Iterator[ox.Quad]:
        """Read what graphs say of some subjects. In a large store that waits on the disk, so threads share it."""
        by_graph: dict[str, list[str]] = {}
        for graph, subject in subjects:
            by_graph.setdefault(graph, []).append(subject)
        for graph, names in by_graph.items():
            name, many = ox.NamedNode(graph), len(names) > _SUBJECTS_A_QUERY
            if not many:
                for subject in names:
                    yield from self._store.quads_for_pattern(ox.NamedNode(subject), None, None, name)
                continue
            chunks = (names[start : start + _SUBJECTS_A_QUERY] for start in range(0, len(names), _SUBJECTS_A_QUERY))
            with ThreadPoolExecutor(_READERS) as pool:
                for text in pool.map(partial(self._described, name), chunks):
                    for each in ox.parse(text, ox.RdfFormat.N_TRIPLES, lenient=True):
                        yield ox.Quad(each.subject, each.predicate, each.object, name)

    def _described(self, graph: ox.NamedNode, subjects: list[str]) -> bytes:
        """A query, unlike `quads_for_pattern`, lets other threads run."""
        patterns = " UNION ".join(f"{{ {node} ?p ?o BIND({node} AS ?s) }}" for node in map(ox.NamedNode, subjects))
        triples = self._store.query(f"CONSTRUCT {{ ?s ?p ?o }} {{ {patterns} }}", default_graph=graph)
        return cast("ox.QueryTriples", triples).serialize(format=ox.RdfFormat.N_TRIPLES) or b""

    def advance(self, position: StorePosition) -> None:
        text = f"{position.revision} {position.mark}"
        marker = ox.Quad(_POSITION, _POSITION, ox.Literal(text))
        self._store.add(marker)
        for older in self._markers:
            if older != marker:
                self._store.remove(older)
        self._markers = [marker]
        draft = self._notice.with_suffix(".new")
        draft.write_text(text, encoding="ascii")
        draft.replace(self._notice)

    def serve_readers(self, position: StorePosition) -> bool:
        return self.checkpoints.answer_requests(self._store, position)

    def close(self) -> None:
        self.__dict__.pop("_store", None)  # Oxigraph closes a store with its last reference.


class CheckpointInspector:
    def __init__(self, folder: str) -> None:
        self._store = ox.Store.read_only(folder)

    def compare(self, portions: Sequence[Portion]) -> list[tuple[bool, int]]:
        return [self._compare(portion) for portion in portions]

    def has_all(self, nquads: str) -> bool:
        return all(map(self._store.__contains__, ox.parse(nquads, ox.RdfFormat.N_QUADS, lenient=True)))

    def size(self) -> int:
        return len(self._store) - len(list(self._store.quads_for_pattern(_POSITION, None, None, ox.DefaultGraph())))

    def _compare(self, portion: Portion) -> tuple[bool, int]:
        graph = ox.NamedNode(portion.graph)
        subjects = [None] if portion.subjects is None else [ox.NamedNode(iri) for iri in portion.subjects]
        held = {quad for subject in subjects for quad in self._store.quads_for_pattern(subject, None, None, graph)}
        wanted = set(ox.parse(portion.nquads, ox.RdfFormat.N_QUADS))
        return held == wanted or held == (held & wanted) | _as_stored(wanted - held), len(held)


def _as_stored(quads: Iterable[ox.Quad]) -> set[ox.Quad]:
    """A store respells numbers and dates."""
    store = ox.Store()
    store.extend(quads)
    return set(store)


def _position(text: str) -> StorePosition:
    revision, mark = text.split()
    return StorePosition(int(revision), mark)

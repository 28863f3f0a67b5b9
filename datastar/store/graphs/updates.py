"""A change as SPARQL 1.1 Update requests that any server can take."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import pyoxigraph as ox

from datastar.store.graphs.contents import StoreChange
from datastar.store.graphs.endpoint import EndpointRefusal

# Virtuoso compiles a request to SQL, and refuses one that gets much longer than this.
_TRIPLES_A_REQUEST = 500
_TRIPLES_A_DELETION = 10
_DATATYPE = re.compile(r"\^\^<[^<>]*>$")
_INSERT, _DELETE, _DROP = "INSERT DATA", "DELETE WHERE", "DROP SILENT GRAPH"


class _Step(NamedTuple):
    verb: str
    graph: str
    triple: str = ""


class Updates:
    """`mirrored` is a graph whose triples also go to the server's default graph."""

    def __init__(self, send: Callable[[list[str]], None], mirrored: str = "") -> None:
        self._send = send
        self._mirrored = mirrored

    def apply(self, change: StoreChange) -> None:
        request: list[_Step] = []
        size = 0
        for step in _steps(change):
            request.append(step)
            size += 1 if step.verb == _INSERT else _TRIPLES_A_DELETION
            if size >= _TRIPLES_A_REQUEST:
                self._insist(request)
                request, size = [], 0
        if request:
            self._insist(request)

    def _insist(self, steps: Sequence[_Step]) -> None:
        """A server may refuse a literal that does not fit its datatype. That one then goes as plain text."""
        try:
            self._send(list(self._operations(steps)))
        except EndpointRefusal:
            if len(steps) > 1:
                self._insist(steps[: len(steps) // 2])
                self._insist(steps[len(steps) // 2 :])
            elif _DATATYPE.search(steps[0].triple):
                self._insist([steps[0]._replace(triple=_DATATYPE.sub("", steps[0].triple))])
            else:
                raise

    def _operations(self, steps: Sequence[_Step]) -> Iterator[str]:
        for verb, run in groupby(steps, key=lambda step: step.verb):
            if verb == _DROP:
                yield from (f"{verb} {step.graph}" for step in run)
            elif verb == _DELETE:
                yield from (f"{verb} {{ {place} }}" for step in run for place in self._places(step.graph, step.triple))
            else:
                by_graph = groupby(run, key=lambda step: step.graph)
                places = [self._places(graph, " .\n".join(step.triple for step in same)) for graph, same in by_graph]
                yield f"{verb} {{ {' '.join(place for both in places for place in both)} }}"

    def _places(self, graph: str, triples: str) -> list[str]:
        named = f"GRAPH {graph} {{ {triples} }}"
        return [named, f"{triples} ."] if graph == self._mirrored else [named]


def _steps(change: StoreChange) -> Iterator[_Step]:
    for graph in change.dropped:
        yield _Step(_DROP, str(ox.NamedNode(graph)))
    for graph, subject in change.cleared:
        yield _Step(_DELETE, str(ox.NamedNode(graph)), f"{ox.NamedNode(subject)} ?p ?o")
    for line in (change.restated + change.added).decode().split("\n")[:-1]:
        triple, graph, _stop = line.rsplit(" ", 2)
        yield _Step(_INSERT, graph, triple)

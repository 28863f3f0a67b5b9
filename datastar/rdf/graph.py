"""A record's graph in memory: plain dictionaries, fast enough to build one for every imported record.

IRIs are strings, and relative wherever they can be, so that a graph is the same under any id and base URL:

    "."                  the record itself (`SELF`)
    "#n12"               one of its nodes
    "./files/ice.csv"    an address below it
    "/authorities/a7"    anything else in this repository, the project's ontologies included
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

import msgspec

Iri: TypeAlias = str
SELF: Iri = "."


class Literal(msgspec.Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """Text exactly as it was written. Nothing normalises it."""

    value: str
    datatype: Iri = ""
    language: str = ""


Term: TypeAlias = Iri | Literal
Triple: TypeAlias = tuple[Iri, Iri, Term]
Statements: TypeAlias = dict[Iri, list[Term]]


class Graph:
    """Triples by subject, then predicate. Hot paths may read and fill `nodes` directly."""

    __slots__ = ("_minted", "nodes")

    def __init__(self, nodes: dict[Iri, Statements] | None = None) -> None:
        self.nodes = {} if nodes is None else nodes
        self._minted = -1

    @classmethod
    def of(cls, triples: Iterable[Triple]) -> "Graph":
        graph = cls()
        for triple in triples:
            graph.add(*triple)
        return graph

    def __iter__(self) -> Iterator[Triple]:
        for subject, statements in self.nodes.items():
            for predicate, terms in statements.items():
                for term in terms:
                    yield subject, predicate, term

    def __len__(self) -> int:
        return sum(len(terms) for statements in self.nodes.values() for terms in statements.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and not self.changed_nodes(other)

    def __repr__(self) -> str:
        return f"Graph({self.nodes!r})"

    def copy(self) -> "Graph":
        return Graph({s: {p: terms[:] for p, terms in statements.items()} for s, statements in self.nodes.items()})

    def changed_nodes(self, other: "Graph") -> list[Iri]:
        """The subjects of which the two graphs say different things."""
        theirs = other.nodes
        differing = [s for s, statements in self.nodes.items() if statements != theirs.get(s)]
        differing += [s for s in theirs if s not in self.nodes]
        return [s for s in differing if _pairs(self.nodes.get(s, {})) != _pairs(theirs.get(s, {}))]

    def objects(self, subject: Iri, predicate: Iri) -> list[Term]:
        return self.nodes.get(subject, {}).get(predicate, [])

    def iris(self, subject: Iri, predicate: Iri) -> list[Iri]:
        return [term for term in self.objects(subject, predicate) if isinstance(term, str)]

    def iri(self, subject: Iri, predicate: Iri) -> Iri | None:
        return next(iter(self.iris(subject, predicate)), None)

    def texts(self, subject: Iri, predicate: Iri) -> list[str]:
        return [term.value for term in self.objects(subject, predicate) if isinstance(term, Literal)]

    def text(self, subject: Iri, predicate: Iri) -> str:
        """The first literal's text, or an empty string."""
        for term in self.objects(subject, predicate):
            if isinstance(term, Literal):
                return term.value
        return ""

    def text_of_each(self, subjects: Iterable[Iri], predicate: Iri) -> dict[Iri, str]:
        """Give `text` for many subjects at a fifth of the cost, where the predicate has only literals."""
        nodes, found = self.nodes, dict.fromkeys(subjects, "")
        for subject in found:
            if subject in nodes and (terms := nodes[subject].get(predicate)) and isinstance(terms[0], Literal):
                found[subject] = terms[0].value
        return found

    def subjects(self, predicate: Iri, term: Term | None = None) -> list[Iri]:
        """Scans the whole graph."""
        return [s for s, said in self.nodes.items() if predicate in said and (term is None or term in said[predicate])]

    def add(self, subject: Iri, predicate: Iri, term: Term) -> None:
        terms = self.nodes.setdefault(subject, {}).setdefault(predicate, [])
        if term not in terms:
            terms.append(term)

    def set(self, subject: Iri, predicate: Iri, term: Term | None) -> None:
        if term is None:
            self.remove(subject, predicate)
        else:
            self.nodes.setdefault(subject, {})[predicate] = [term]

    def set_text(self, subject: Iri, predicate: Iri, text: str, datatype: Iri = "") -> None:
        """Empty text removes the statement."""
        self.set(subject, predicate, Literal(text, datatype) if text else None)

    def remove(self, subject: Iri, predicate: Iri, term: Term | None = None) -> None:
        statements = self.nodes.get(subject, {})
        kept = [] if term is None else [other for other in statements.get(predicate, []) if other != term]
        if kept:
            statements[predicate] = kept
        else:
            statements.pop(predicate, None)
            if not statements:
                self.nodes.pop(subject, None)

    def mint(self) -> Iri:
        """A node IRI that the graph does not use."""
        if self._minted < 0:
            self._minted = max((int(s[2:]) for s in self.nodes if s[:2] == "#n" and s[2:].isdecimal()), default=0)
        self._minted += 1
        return f"#n{self._minted}"

    def below(self, node: Iri) -> list[Iri]:
        """`node`, and every node of this record that can be reached from it."""
        found, seen = [node], {node}
        for subject in found:
            for terms in self.nodes.get(subject, {}).values():
                for term in terms:
                    if isinstance(term, str) and term[:1] == "#" and term not in seen:
                        seen.add(term)
                        found.append(term)
        return found

    def prune(self, node: Iri) -> None:
        """Drop what is said of `node` and of the nodes below it. The link to it is the caller's to remove."""
        for subject in self.below(node):
            self.nodes.pop(subject, None)

    def graft(self, source: "Graph", node: Iri, onto: Iri | None = None) -> Iri:
        """Copy `node` and the nodes below it from `source`, under new IRIs. Returns the copy of `node`."""
        names = {old: onto if onto and old == node else self.mint() for old in source.below(node)}
        copies = {new: _renamed(source.nodes[old], names) for old, new in names.items() if old in source.nodes}
        for new, statements in copies.items():
            self.nodes.setdefault(new, {}).update(statements)
        return names[node]


def _pairs(statements: Statements) -> frozenset[tuple[Iri, Term]]:
    return frozenset((predicate, term) for predicate, terms in statements.items() for term in terms)


def _renamed(statements: Statements, names: Mapping[Iri, Iri]) -> Statements:
    return {p: [names.get(t, t) if isinstance(t, str) else t for t in terms] for p, terms in statements.items()}

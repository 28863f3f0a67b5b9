"""Reading shapes from a graph, generated or written by hand. Each is compiled when it is first asked for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from datastar.rdf.content import parse_model
from datastar.rdf.graph import Graph, Iri, Literal
from datastar.rdf.names import attribute_name, element_name, in_words
from datastar.rdf.shapes import Branch, Choice, Option, Shape, Slot, SlotKind, Values
from datastar.rdf.turtle import members
from datastar.rdf.vocabulary import DS, RDF, RDFS, SH, XSD


class Shapes(Mapping[Iri, Shape]):
    """The node shapes of `graph`, by IRI. `namespace` is their ontology's, such as `/ontologies/eml#`."""

    def __init__(self, graph: Graph, namespace: str) -> None:
        self.graph = graph
        self.namespace = namespace
        self._compiled: dict[Iri, Shape] = {}

    def __iter__(self) -> Iterator[Iri]:
        return iter(self.graph.subjects(RDF.type, SH.NodeShape))

    def __len__(self) -> int:
        return len(self.graph.subjects(RDF.type, SH.NodeShape))

    def __getitem__(self, iri: Iri) -> Shape:
        if iri not in self._compiled:
            if SH.NodeShape not in self.graph.objects(iri, RDF.type):
                raise KeyError(iri)
            self._compiled[iri] = self._shape(iri)
        return self._compiled[iri]

    def _shape(self, iri: Iri) -> Shape:
        graph = self.graph
        known = {slot.predicate: slot for slot in self._slots(iri)}
        choices = self._choices(iri, known)
        model = graph.text(iri, DS.contentModel)
        return Shape(
            iri,
            slots=tuple(sorted(known.values(), key=lambda slot: slot.order)),
            choices=choices,
            mixed=graph.text(iri, DS.mixed) == "true",
            content=parse_model(model) if model else None,
            label=graph.text(iri, RDFS.label) or in_words(iri.rpartition("#")[2]),
            help=graph.text(iri, RDFS.comment),
        )

    def _slots(self, shape: Iri) -> list[Slot]:
        return [self._slot(source) for source in self.graph.iris(shape, SH.property)]

    def _slot(self, source: Iri) -> Slot:
        graph = self.graph
        path = graph.iri(source, SH.path) or ""
        link = graph.iri(path, RDF.first)
        if link and graph.iri(link, SH.zeroOrOnePath):  # The value is in an ordering context only where it must be.
            path, link = self._list(path)[-1], None
        if link:
            kind, predicate, name = SlotKind.ELEMENT, link, element_name(link)
        elif path == RDF.value:
            kind, predicate, name = SlotKind.TEXT, path, ""
        else:
            kind, predicate, name = SlotKind.ATTRIBUTE, path, attribute_name(path)
        return Slot(
            name,
            kind,
            predicate,
            order=float(graph.text(source, SH.order) or 0),
            min_count=self._number(source, SH.minCount) or 0,
            max_count=self._number(source, SH.maxCount),
            node=graph.iri(source, SH.node) or graph.iri(source, SH["class"]) or "",
            values=self._values(source),
            default=graph.text(source, SH.defaultValue),
            label=graph.text(source, SH.name) or graph.text(predicate, RDFS.label) or in_words(name),
            help=graph.text(source, SH.description),
            is_substitute=graph.text(source, DS.substitute) == "true",
            source=source,
        )

    def _values(self, source: Iri) -> Values:
        graph = self.graph
        listed = [term.value for term in members(graph, graph.iri(source, SH["in"])) if isinstance(term, Literal)]
        labels = {graph.text(node, RDF.value): graph.text(node, RDFS.label) for node in graph.iris(source, DS.option)}
        alternatives = tuple(self._values(node) for node in self._list(graph.iri(source, SH["or"])))
        offered = listed or [*labels, *(option.value for other in alternatives for option in other.options)]
        datatype = graph.iri(source, SH.datatype) or ""
        further = [graph.text(node, SH.pattern) for node in self._list(graph.iri(source, SH["and"]))]
        return Values(
            datatype="" if datatype == XSD.string else datatype,
            options=tuple(Option(value, labels.get(value) or value) for value in dict.fromkeys(offered)),
            closed=bool(listed) or (bool(alternatives) and all(other.closed for other in alternatives)),
            patterns=(*graph.texts(source, SH.pattern), *further),
            patterns_in_words=graph.text(source, DS.patternInWords),
            min_inclusive=graph.text(source, SH.minInclusive),
            max_inclusive=graph.text(source, SH.maxInclusive),
            min_exclusive=graph.text(source, SH.minExclusive),
            max_exclusive=graph.text(source, SH.maxExclusive),
            min_length=self._number(source, SH.minLength) or 0,
            max_length=self._number(source, SH.maxLength),
            alternatives=alternatives,
            trimmed=graph.text(source, DS.trimmed) == "true",
        )

    def _choices(self, shape: Iri, known: dict[Iri, Slot]) -> tuple[Choice, ...]:
        choices = []
        for operator in (SH.xone, SH["or"]):
            for head in self.graph.iris(shape, operator):
                nodes = self._list(head)
                branches = [self._branch(node, known) for node in nodes]
                choices.append(
                    Choice(
                        tuple(branch for branch in branches if branch.slots),
                        required=all(_demands(branch) for branch in branches),
                        exclusive=operator == SH.xone or any(map(self._excludes, nodes)),
                    )
                )
        return tuple(sorted(choices, key=lambda choice: min(branch.slots[0].order for branch in choice.branches)))

    def _branch(self, node: Iri, known: dict[Iri, Slot]) -> Branch:
        """A slot that only a branch describes is added to `known`."""
        slots = []
        for slot in self._slots(node) or ([self._slot(node)] if self.graph.iri(node, SH.path) else []):
            if slot.max_count != 0:
                whole = known.setdefault(slot.predicate, replace(slot, min_count=0))
                slots.append(replace(whole, min_count=slot.min_count, max_count=slot.max_count or whole.max_count))
        slots.sort(key=lambda slot: slot.order)
        label = self.graph.text(node, RDFS.label) or next((s.label for s in slots if s.min_count), "")
        return Branch(tuple(slots), self._choices(node, known), label or (slots[0].label if slots else ""))

    def _excludes(self, branch: Iri) -> bool:
        return any(self._number(source, SH.maxCount) == 0 for source in self.graph.iris(branch, SH.property))

    def _list(self, head: Iri | None) -> list[Iri]:
        return [term for term in members(self.graph, head) if isinstance(term, str)]

    def _number(self, subject: Iri, predicate: Iri) -> int | None:
        text = self.graph.text(subject, predicate)
        return int(text) if text else None


def _demands(branch: Branch) -> bool:
    return any(slot.min_count for slot in branch.slots) or any(choice.required for choice in branch.choices)

"""SHACL shapes, compiled into what forms, readers and checks ask of them.

A property shape's path says what it describes: `( eml:orderedTitle ord:item )` a child element, `rdf:value` the
node's text, and any other property an attribute. `ontologies/core-shapes.ttl` declares the few terms beyond SHACL.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

from datastar.rdf.content import ANY, Particle
from datastar.rdf.datatypes import is_spelled_as
from datastar.rdf.graph import Iri, Literal

_LONG_RUN = 8


class SlotKind(Enum):
    ELEMENT = "element"
    ATTRIBUTE = "attribute"
    TEXT = "text"


@dataclass(frozen=True)
class Option:
    value: str
    label: str


@dataclass(frozen=True)
class Values:
    """The text that a slot takes. With `alternatives`, text that fits any one of them."""

    datatype: Iri = ""  # Empty for plain text.
    options: tuple[Option, ...] = ()
    closed: bool = False  # Whether only the options are allowed; otherwise they are suggestions.
    patterns: tuple[str, ...] = ()  # XPath regular expressions, all of which must match.
    patterns_in_words: str = ""  # Such as "a date written YYYYMMDD".
    min_inclusive: str = ""
    max_inclusive: str = ""
    min_exclusive: str = ""
    max_exclusive: str = ""
    min_length: int = 0
    max_length: int | None = None
    alternatives: tuple["Values", ...] = ()
    trimmed: bool = False  # Whether the spaces around the text, and runs of them in it, do not count.

    def datatype_of(self, text: str) -> Iri:
        """Text that is not spelled as its datatype asks stays plain, so that no literal is ill-typed."""
        if self.alternatives:
            return next(filter(None, (other.datatype_of(text) for other in self.alternatives)), "")
        return self.datatype if self.datatype and is_spelled_as(self.datatype, text) else ""


@dataclass(frozen=True)
class Slot:
    """One child element, one attribute, or the text, of a shape. Counts hold whichever branch of a choice is taken."""

    name: str  # `methodStep`, `xml:lang`; empty for the text.
    kind: SlotKind
    predicate: Iri  # For an element, the link to its ordering context.
    order: float = 0
    min_count: int = 0
    max_count: int | None = None
    node: Iri = ""  # The item's shape. Empty where the item is a literal.
    values: Values = Values()
    default: str = ""
    label: str = ""
    help: str = ""
    is_substitute: bool = False  # Whether it stands in for the head of a substitution group.
    source: Iri = field(default="", compare=False)  # The property shape, for what else `Shapes.graph` says of it.

    def literal(self, text: str) -> Literal:
        return Literal(text, self.values.datatype_of(text))


@dataclass(frozen=True)
class Branch:
    """One way to satisfy a choice. Its slots carry the counts that hold once it is taken."""

    slots: tuple[Slot, ...]
    choices: tuple["Choice", ...] = ()
    label: str = ""


@dataclass(frozen=True)
class Choice:
    """Branches of which one is taken; if not `exclusive`, several may be."""

    branches: tuple[Branch, ...]
    required: bool = True
    exclusive: bool = True


@dataclass(frozen=True)
class Shape:
    """A class of node. `slots` has every slot once, in order, those of choices included."""

    iri: Iri
    slots: tuple[Slot, ...] = ()
    choices: tuple[Choice, ...] = ()
    mixed: bool = False  # The content is one `rdf:value`, in which the element slots are inline markup.
    content: Particle | None = None
    label: str = ""
    help: str = ""

    @cached_property
    def elements(self) -> dict[str, Slot]:
        return {slot.name: slot for slot in self.slots if slot.kind is SlotKind.ELEMENT}

    @cached_property
    def attributes(self) -> dict[str, Slot]:
        return {slot.name: slot for slot in self.slots if slot.kind is SlotKind.ATTRIBUTE}

    @cached_property
    def text(self) -> Slot | None:
        return next((slot for slot in self.slots if slot.kind is SlotKind.TEXT), None)

    @cached_property
    def open(self) -> bool:
        """Whether it takes foreign XML."""
        return self.content is not None and ANY in self.content.names

    @cached_property
    def runs(self) -> tuple[tuple[str, ...], ...]:
        """Names that may alternate, as in `(para|section)*`, so that their order among each other has meaning."""
        return tuple(group.names for group in self.content.repeated_groups()) if self.content else ()

    def place_for(self, name: str, siblings: Sequence[str]) -> int:
        """The index among `siblings` at which a new child belongs."""
        slot = self.elements.get(name)
        if slot is None:
            return len(siblings)
        earlier = [at for at, other in enumerate(siblings, 1) if self._order(other) <= slot.order]
        by_order = earlier[-1] if earlier else 0
        if self.content is None:
            return by_order
        leaves = [leaf for leaf in self.content.leaves() if leaf.name == name]
        if len(leaves) == 1 and not any(name in run for run in self.runs):
            return by_order
        places = [*([by_order] if leaves[0].most is None and name in siblings else []), *_boundaries(siblings)]
        # The middle of a long run of a repeatable element makes no difference, and would make each addition slow.
        limited = {leaf.name for leaf in self.content.leaves() if leaf.most is not None and leaf.most > 1}
        telling = [at for at, other in enumerate(siblings) if other in limited or not _is_mid_run(siblings, at)]
        repair = self.content.automaton.repair
        best = (float("inf"), by_order)
        for place in places:
            names = [siblings[at] for at in telling]
            names.insert(bisect_left(telling, place), name)
            cost = repair(names).cost
            if cost < best[0]:
                best = (cost, place)
            if cost == 0:
                break
        return best[1]

    def _order(self, name: str) -> float:
        return self.elements[name].order if name in self.elements else float("inf")


def _is_mid_run(names: Sequence[str], at: int) -> bool:
    return at >= _LONG_RUN and names[at - _LONG_RUN : at].count(names[at]) == _LONG_RUN


def _boundaries(names: Sequence[str]) -> Iterator[int]:
    """The places between unlike neighbours, last first."""
    return (at for at in range(len(names), -1, -1) if at in (0, len(names)) or names[at - 1] != names[at])

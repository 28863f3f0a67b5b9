"""Layouts: a shape and a profile's hints, joined into the fields, lists and switches of one kind of element."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from datastar.forms.controls import Control
from datastar.forms.profile import Hints
from datastar.i18n import _
from datastar.rdf.graph import Iri
from datastar.rdf.shapes import Slot

# Names for what a node can hold besides its elements and attributes.
TEXT, TEXT_RUN, FOREIGN = "#text", "#run", "#any"
EVERYTHING, UNKNOWN = "*", "?"

# For each switch, the branches in which something is shown.
When = Mapping[str, Collection[int]]


@dataclass(frozen=True)
class FormField:
    slot: Slot
    name: str
    hints: Hints
    control: Control
    required: bool = False
    common: bool = False
    when: When = field(default_factory=dict)
    side: str = ""  # Which edge of a bounding box it is.

    @property
    def label(self) -> str:
        return _(self.hints.label or self.slot.label)

    @property
    def one(self) -> str:
        """What one item of a list is called."""
        return _(self.hints.one) if self.hints.one else self.label

    @property
    def help(self) -> str:
        text = self.slot.help if self.hints.help is None else self.hints.help
        return _(text) if text else ""

    @property
    def repeatable(self) -> bool:
        return self.slot.max_count != 1


@dataclass(frozen=True)
class FieldGroup:
    """The fields whose items form one list. A mixed list has items of several fields, in an order that matters."""

    id: str
    fields: tuple[FormField, ...]
    mixed: bool = False


@dataclass(frozen=True)
class Switch:
    """A choice. Each branch is the fields that it allows, of which the first gives it its name."""

    id: str
    branches: tuple[tuple[str, ...], ...]
    required: bool
    when: When
    is_menu: bool = False  # Whether only the usual branch is shown, and the others wait in a menu.

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(name for branch in self.branches for name in branch)

    def taken(self, present: Collection[str]) -> int | None:
        """The branch that holds all of the choice's children, if there is one."""
        held = self.names.intersection(present)
        return next((n for n, branch in enumerate(self.branches) if held and held.issubset(branch)), None)


@dataclass(frozen=True)
class FormLayout:
    shape: Iri
    name: str
    hints: Hints
    text: FormField | None = None
    attributes: tuple[FormField, ...] = ()
    groups: tuple[FieldGroup, ...] = ()
    switches: tuple[Switch, ...] = ()
    may_be_empty: bool = False
    wraps: bool = False  # Whether the element only holds another, so that forms show the two as one.

    @cached_property
    def fields(self) -> dict[str, FormField]:
        return {field.name: field for group in self.groups for field in group.fields}

    @property
    def is_value(self) -> bool:
        """Whether the element is, to its user, one box to type in."""
        return self.text is not None and not self.groups


def holds(when: When, taken: Mapping[str, int | None]) -> bool:
    return all(switch not in taken or taken[switch] in branches for switch, branches in when.items())

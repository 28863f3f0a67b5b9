"""The submitted form. Each input is named `kind:key:detail`, where the key is that of a row.

    v:KEY:         the row's text                 l:KEY:LIST    "KEY NAME" of each row of a list, in order
    v:KEY:@NAME    one of its attributes          d:KEY:        the key of each row that was removed
    c:KEY:SWITCH   the branch that is shown       p:KEY:        the origin that a new row is to be copied from
    w:KEY:...      a custom widget's inputs       k:KEY:        keep this new row although it is empty

A row that the tree does not have is new. Whatever is not named is left alone.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from markupsafe import Markup

from datastar.forms.controls import as_submitted
from datastar.forms.model import Input
from datastar.rdf.graph import Graph, Iri

# One box of the form: an element's context, with an attribute's name or an empty string.
Spot = tuple[Iri, str]


class Submission:
    def __init__(self, fields: Iterable[tuple[str, Sequence[str]]]) -> None:
        self._fields = {name: [as_submitted(value) for value in values] for name, values in fields}
        self._details: dict[tuple[str, str], list[str]] = {}
        for name in self._fields:
            if len(parts := name.split(":", 2)) == 3:
                self._details.setdefault((parts[0], parts[1]), []).append(parts[2])
        self.keys = {key for _kind, key in self._details}

    def __contains__(self, name: str) -> bool:
        return name in self._fields

    def texts(self, name: str) -> list[str]:
        return self._fields.get(name, [])

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "")

    def mentions(self, words: str) -> bool:
        return any(words in text for texts in self._fields.values() for text in texts)

    def details(self, kind: str, key: str) -> list[str]:
        return self._details.get((kind, key), [])

    def rows(self, key: str, group: str) -> list[tuple[str, str]]:
        """The key and name of each row of one list."""
        return list(dict(value.partition(" ")[::2] for value in self.texts(f"l:{key}:{group}")).items())


class Widget(Protocol):
    """Custom inputs for one kind of element. With `replaces = True` on it, no inputs are generated beside them."""

    def render(self, graph: Graph, node: Iri | None, prefix: str) -> Markup | list[Input] | None:
        """Give HTML, boxes, or None to leave this element to the generated inputs.

        `node` is None for a new row. Every input's name starts with `prefix`.
        """

    def read(self, graph: Graph, node: Iri, prefix: str, submission: Submission) -> None:
        """Change the graph. To refuse, raise `Invalid` after writing what `render` should show again."""


@dataclass
class FormOutcome:
    """What came of a submission. With `errors` or `notes` it is not to be saved, but shown again."""

    changed: bool = False
    errors: dict[Spot, str] = field(default_factory=dict)
    typed: dict[Spot, str] = field(default_factory=dict)
    notes: dict[Spot, str] = field(default_factory=dict)
    touched: dict[str, str] = field(default_factory=dict)  # The label of each field that changed, by its path.

"""The form as templates receive it. A `query` fetches more of it, from `Forms.part`."""

from dataclasses import dataclass, field
from typing import ClassVar

from markupsafe import Markup

from datastar.forms.controls import Control
from datastar.forms.layout import When
from datastar.forms.safe_html import MarkupStyle


@dataclass
class Input:
    kind: ClassVar[str] = "input"
    name: str
    label: str
    value: str
    control: Control
    required: bool = False
    help: str = ""
    side: str = ""
    narrow: bool = False
    error: str = ""
    note: str = ""
    focus: bool = False
    styles: dict[str, MarkupStyle] = field(default_factory=dict)
    part: str = ""
    lookup: str = ""


@dataclass(frozen=True)
class FormOffer:
    """Something that can be added. An entry of a menu `chooses` a branch, for each input of that name."""

    label: str
    query: str
    when: When = field(default_factory=dict)
    chooses: dict[str, int] = field(default_factory=dict)


@dataclass
class FormRow:
    """One item. Its `style` is value, group, line, card, compact, passage or copy.

    With a `query`, its block comes later.
    """

    kind: ClassVar[str] = "row"
    key: str
    name: str
    list_name: str
    label: str
    style: str
    labelled: bool = False
    is_new: bool = False
    keep: bool = False
    is_item: bool = False
    wraps: bool = False
    focus: bool = False
    note: str = ""
    summary: str = ""
    origin: str = ""
    query: str = ""
    input: Input | None = None
    block: "Block | None" = None

    @property
    def tucks(self) -> bool:
        """Whether the block's extras and offers wait behind a small button, as they do where they are few."""
        if self.block is None or not (self.block.extras or self.block.offers):
            return False
        return (
            self.input is not None
            or self.wraps
            or self.style == "line"
            or (self.style == "group" and bool(self.block.items) and len(self.block.offers) < 4)
        )


@dataclass
class FormPage:
    """Some rows of a list. `later` are rows that must be shown although they lie past the page's end."""

    kind: ClassVar[str] = "page"
    rows: list[FormRow] = field(default_factory=list)
    rest: FormOffer | None = None
    later: list[FormRow] = field(default_factory=list)


@dataclass
class RowList:
    kind: ClassVar[str] = "listing"
    id: str
    drops: str
    page: FormPage
    label: str = ""
    help: str = ""
    required: bool = False
    most: int | None = None
    narrow: bool = False
    quiet: bool = False
    seldom: bool = False  # Whether a second item is unusual, and so offered only by a small button.
    focus: bool = False
    when: When = field(default_factory=dict)
    adder: FormOffer | None = None
    choices: list[FormOffer] = field(default_factory=list)
    reuse: str = ""
    look: str = ""  # "chips", or "hidden" for what only a look-up fills in.


@dataclass
class Pending:
    """A field of a branch that is not shown; it is fetched when its branch is chosen."""

    kind: ClassVar[str] = "pending"
    query: str
    when: When


@dataclass
class FormChoice:
    """A switch. Without `labels` it is not shown, and the block's offers choose its branch."""

    kind: ClassVar[str] = "choice"
    name: str
    id: str
    labels: list[str]
    taken: int | None
    when: When
    tucked: bool = False


@dataclass
class Block:
    """The inside of one element. `extras` are filled but seldom wanted; `offers` are empty and seldom wanted."""

    kind: ClassVar[str] = "block"
    key: str
    items: list[Input | RowList | Pending | FormChoice] = field(default_factory=list)
    extras: list[Input] = field(default_factory=list)
    offers: list[FormOffer] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    custom: Markup | None = None
    has_map: bool = False
    about: str = ""  # What the offers are about, where the page does not show it.


@dataclass
class Form:
    block: Block
    styles: dict[str, MarkupStyle]
    is_draft: bool = False
    note: str = ""


Part = FormRow | FormPage | RowList | Input | Block

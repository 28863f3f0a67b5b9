"""Controls: how one value is shown for typing, and what a typed text then means."""

import re
from dataclasses import dataclass, field, replace

from datastar.errors import Invalid
from datastar.forms import tagged_text
from datastar.forms.profile import Hints
from datastar.i18n import N_, _
from datastar.rdf import markup
from datastar.rdf.graph import Literal
from datastar.rdf.markup import NOT_IN_XML
from datastar.rdf.names import in_words
from datastar.rdf.shapes import Option, Values

_INTEGERS = re.compile(r"(?i).*(integer|int|long|short|byte)")
_CHECKS = {"decimal": "number", "float": "number", "double": "number", "date": "date", "gYear": "year"}
_CHECKS |= {"time": "time", "dateTime": "moment"}
_EXPECTED = {
    "number": N_("A number, with a point for decimals, such as 12.5"),
    "integer": N_("A whole number"),
    "date": N_("A date, such as 2024-06-30"),
    "year": N_("A year, such as 2024"),
    "year-or-date": N_("A year or a date, such as 2024 or 2024-06-30"),
    "time": N_("A time, such as 14:30:00"),
    "moment": N_("A date and time, such as 2024-06-30T14:30:00"),
}
_PLACEHOLDERS = {"date": N_("YYYY-MM-DD"), "year": N_("YYYY"), "year-or-date": N_("YYYY or YYYY-MM-DD")}
_BLANK_LINE = re.compile(r"\n[ \t]*\n\s*")
_LONGEST_LINE = 80


@dataclass(frozen=True)
class Control:
    """`kind` is text, lines, paragraph, markdown, select, hidden or xml. `tags` count as inline markup."""

    kind: str = "text"
    values: Values = field(default_factory=Values)
    check: str = "text"
    options: tuple[tuple[str, str], ...] = ()
    pattern: str = ""
    least: str = ""
    most: str = ""
    example: str = ""
    tags: frozenset[str] = frozenset()

    @classmethod
    def of(cls, values: Values, hints: Hints) -> "Control":
        labels = dict(hints.options)
        labels = (
            {value: label or in_words(value) for value, label in labels.items()} if hints.widget == "list" else labels
        )
        options = tuple((option.value, labels.get(option.value) or _worded(option)) for option in values.options)
        if hints.widget == "list" and not values.closed:
            options = tuple((dict(options) | labels).items())
        closed = values.closed or hints.widget == "list"
        if _type_name(values) == "boolean" and not options:
            options, closed = (("true", N_("Yes")), ("false", N_("No"))), True
        check = _check(values)
        return cls(
            kind="select" if closed else hints.widget if hints.widget in ("lines", "paragraph", "markdown") else "text",
            values=values,
            check=check,
            options=options if closed else tuple((dict(options) | labels).items()),
            pattern=_pattern(values),
            least=values.min_inclusive,
            most=values.max_inclusive,
            example=hints.example or _PLACEHOLDERS.get(check, ""),
        )

    @property
    def expected(self) -> str:
        if self.least and self.most:
            return _("A number from %(least)s to %(most)s, with a point for decimals", least=self.least, most=self.most)
        if self.check in _EXPECTED:
            return _(_EXPECTED[self.check])
        return _("Write it like this: %(example)s", example=_(self.example)) if self.example and self.pattern else ""

    def fitted(self, value: Literal | None) -> "Control":
        """The control that can hold this value, whatever the schema expected."""
        if value is None or self.kind == "xml":
            return self
        control = self
        if value.datatype == markup.XML_LITERAL:
            control = replace(control, tags=self.tags | tagged_text.tags_in(value.value))
        text = control.shown(value)
        if self.kind in ("text", "select") and ("\n" in text or (len(text) > _LONGEST_LINE and not self.options)):
            control = replace(control, kind="lines")
        return control

    def shown(self, value: Literal | None) -> str:
        """The text in the box. A value that comes back like this is left as it was stored."""
        text = value.value if value else ""
        if self.kind == "xml":
            return as_submitted(text).strip()
        if value and value.datatype == markup.XML_LITERAL:
            text = tagged_text.editable(text, self.tags)
        elif self.tags:
            text = tagged_text.editable_text(text, self.tags)
        text = as_submitted(text)
        return _without_margin(text).strip() if "\n" in text else text

    def read(self, text: str, shown: str) -> list[Literal]:
        """What was typed: nothing, one value, or one for each new paragraph."""
        if found := NOT_IN_XML.search(text):
            code = f"U+{ord(found[0]):04X}"
            message = _(
                "Character %(at)d is an invisible control code (%(code)s). Delete it.", at=found.end(), code=code
            )
            raise Invalid(message)
        if self.kind == "paragraph" and not _BLANK_LINE.search(shown) and _BLANK_LINE.search(text):
            try:
                return [self._literal(piece) for piece in _BLANK_LINE.split(text.strip()) if piece]
            except Invalid:
                pass  # The blank line is inside a tag.
        return [self._literal(text)] if text else []

    def _literal(self, text: str) -> Literal:
        if self.kind == "xml":
            return markup.literal_of(markup.fragment(text))
        text, marked = tagged_text.typed(text, self.tags) if self.tags else (text, False)
        return Literal(text, markup.XML_LITERAL if marked else self.values.datatype_of(text))


def as_submitted(text: str) -> str:
    """Browsers rewrite line ends, and cannot carry a NUL."""
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "\ufffd")


def _without_margin(text: str) -> str:
    """Drop the indentation that the layout of an XML file gave to every line, and keep the text's own."""
    margin = min(map(len, re.findall(r"\n([ \t]*)\S", text)), default=0)
    return re.sub(rf"\n[ \t]{{0,{margin}}}", "\n", text) if margin > 4 or text[0] == "\n" else text


def _worded(option: Option) -> str:
    """A value such as custodianSteward is shown as words."""
    is_camel_case = option.label == option.value and re.fullmatch("[a-z]{2,}(?:[A-Z][a-z]+)+", option.value)
    return in_words(option.value) if is_camel_case else option.label


def _type_name(values: Values) -> str:
    return values.datatype.rpartition("#")[2]


def _pattern(values: Values) -> str:
    """One that all allowed texts match, if there is one."""
    if not values.alternatives:
        return values.patterns[0] if values.patterns else ""
    words = (
        "|".join(re.sub(r"([\\^$.*+?()[\]{}|])", r"\\\1", o.value) for o in other.options)
        for other in values.alternatives
    )
    patterns = [
        listed if other.closed else _pattern(other) for other, listed in zip(values.alternatives, words, strict=True)
    ]
    return "|".join(patterns) if all(patterns) else ""


def _check(values: Values) -> str:
    if values.alternatives:
        checks = {_check(other) for other in values.alternatives}
        return "year-or-date" if checks == {"year", "date"} else checks.pop() if len(checks) == 1 else "text"
    return "integer" if _INTEGERS.fullmatch(_type_name(values)) else _CHECKS.get(_type_name(values), "text")

"""How a table lies in its text: the separator, the header and the first line of data, judged from the first lines."""

import re
from collections import Counter
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from datastar.datasets.tables.rules import header
from datastar.datasets.tables.rules.header import Row
from datastar.datasets.tables.rules.records import DelimitedRecords, lines
from datastar.datasets.tables.rules.sources import TableSource
from datastar.errors import Invalid, TooLarge
from datastar.i18n import _

MAX_COLUMNS = 2000
SEPARATORS = ("\t", ";", ",", "|")  # On a tie the first wins: commas also occur in numbers and names.
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 1000, 4_000_000
NO_QUOTE = "none"


@dataclass(frozen=True)
class LayoutChoices:
    """What the user says of a file, where the guess was wrong. A `header_line` of 0 means that there is none.

    `first_year` starts the hundred years that two-digit years fall in.
    """

    encoding: str = ""
    separator: str = ""
    header_line: int | None = None
    data_line: int | None = None
    last_line: int | None = None
    quote: str = ""  # One character, or `NO_QUOTE`.
    decimal_mark: str = ""
    first_year: int | None = None


@dataclass(frozen=True)
class TableLayout:
    separator: str
    header_line: int  # 0 if there is no header.
    data_line: int
    names: tuple[str, ...]
    units: tuple[str, ...] = ()  # From a line of units under the header.
    total_line: int = 0  # A last row of totals, which only a scan finds.
    labels: tuple[str, ...] = ()  # From a line of longer names under the header, such as a survey's questions.
    last_line: int = 0  # 0 if the data reach the end.
    quote: str = '"'  # Empty if no value is quoted.
    decimal_mark: str = ""  # Empty if the values are to tell.
    first_year: int = 0

    @property
    def plain_separator(self) -> str:
        """The separator in batches of plain CSV."""
        return "," if self.separator == " " else self.separator

    def fitted(self, values: list[str]) -> list[str] | None:
        """A record with one value for each column; None for a blank line, a comment or a footnote."""
        width = len(self.names)
        if not any(values):
            return None
        is_note = len(values) == 1 < width - 1 or (len(values) * 2 < width and ": " in values[0])
        if self._is_odd(values) and (values[0][:1] == "#" or is_note):
            return None
        return values[:width] + [""] * (width - len(values))

    def is_ragged(self, values: list[str]) -> bool:
        return any(values) and values[0][:1] != "#" and self._is_odd(values)

    def _is_odd(self, values: list[str]) -> bool:
        return len(values) < len(self.names) or any(values[len(self.names) :])


def rows(source: TableSource, layout: TableLayout) -> Generator[Row, None, None]:
    """The data, one value for each column."""
    with source.text() as text:
        data = islice(lines(text), layout.data_line - 1, layout.last_line or None)
        for line, values in DelimitedRecords(data, layout.separator, layout.quote, layout.data_line):
            if line != layout.total_line and (fitted := layout.fitted(values)):
                yield line, fitted


def all_rows(source: TableSource) -> list[list[str]]:
    """Read every record of a small table, headings and all."""
    separator = "," if source.sheet else _separator(_head(source), '"')
    with source.text() as text:
        return [values for _line, values in DelimitedRecords(lines(text), separator)]


def detect_layout(source: TableSource, choices: LayoutChoices) -> TableLayout:
    _check(choices)
    head = _head(source)[: choices.last_line]
    declared = re.fullmatch(r'"?sep=(.)"?\s*', head[0]) if head else None  # Excel's own hint.
    quote = '"' if source.sheet else "" if choices.quote == NO_QUOTE else choices.quote or '"'
    skip = max((choices.header_line or 1) - 1, 1 if declared else 0)
    if choices.header_line == 0 and choices.data_line:
        skip = choices.data_line - 1
    separator = (
        "," if source.sheet else choices.separator or (declared and declared[1]) or _separator(head[skip:], quote)
    )
    if len(separator) != 1 or separator in f'"\r\n{quote}' or not separator.isascii():
        raise Invalid(_("The separator must be one character, such as a comma or a tab."), field="separator")
    sample = _sample(head, separator, quote, skip)
    if not sample:
        list(DelimitedRecords(iter(head), separator, quote))  # Names the cause, if it is an open quotation mark.
        raise Invalid(_("There is no table here: the file is empty, or ends before its header."))
    if max(len(values) for _line, values in sample) > MAX_COLUMNS and header.usual_width(sample) > MAX_COLUMNS:
        raise TooLarge(_("The table has over %(limit)d columns.", limit=MAX_COLUMNS))
    return replace(
        _with_header(sample, separator, choices),
        quote=quote,
        last_line=choices.last_line or 0,
        decimal_mark=choices.decimal_mark,
        first_year=choices.first_year or 0,
    )


def _with_header(sample: list[Row], separator: str, choices: LayoutChoices) -> TableLayout:
    if not choices.header_line and not (choices.header_line == 0 and choices.data_line):
        start = header.first_row(sample)
        above = sum(line < choices.data_line for line, _values in sample) if choices.data_line else len(sample)
        sample = sample[min(start, max(above - 1, 0)) :]
    (line, first), body = sample[0], sample[1:]
    starts_here = choices.data_line and choices.data_line <= line
    if choices.header_line == 0 or starts_here or (choices.header_line is None and header.is_data(first, body)):
        names = header.distinct_names([""] * header.usual_width(sample))
        return TableLayout(separator, 0, choices.data_line or line, names)
    count = sum(at < choices.data_line for at, _values in body) if choices.data_line else header.rows_under_names(body)
    names = header.distinct_names(header.names_in(first, body[count:]))
    units, labels = (
        tuple((row + [""] * len(names))[: len(names)]) if row else ()
        for row in header.units_and_labels([values for _line, values in body[:count]])
    )
    data_line = choices.data_line or header.line_after(sample[count])
    return TableLayout(separator, line, data_line, names, units, labels=labels)


def _check(choices: LayoutChoices) -> None:
    if choices.quote != NO_QUOTE and (len(choices.quote) > 1 or choices.quote.isspace() or choices.quote.isalnum()):
        raise Invalid(_("The quotation mark must be one sign, or none."), field="quote")
    if choices.decimal_mark not in ("", ".", ","):
        raise Invalid(_("The decimal mark is a point or a comma."), field="decimal_mark")
    if choices.data_line and choices.data_line <= (choices.header_line or 0):
        raise Invalid(_("The data must start below the column names."), field="data_line")
    if choices.last_line and choices.last_line < (choices.data_line or choices.header_line or 0):
        raise Invalid(_("The last line of data comes before the first."), field="last_line")


def _head(source: TableSource) -> list[str]:
    head, size = [], 0
    with source.text() as text:
        for line in islice(lines(text), _SAMPLE_LINES):
            head.append(line)
            if (size := size + len(line)) > _SAMPLE_CHARACTERS:
                break
    return head


def _sample(head: list[str], separator: str, quote: str, skip: int = 0) -> list[Row]:
    sample: list[Row] = []
    with suppress(Invalid):  # The head may end inside a quoted value. The scan reports those that are really open.
        sample.extend(row for row in DelimitedRecords(iter(head[skip:]), separator, quote, skip + 1) if any(row[1]))
    return sample


def _separator(head: list[str], quote: str) -> str:
    def evenness(separator: str) -> tuple[float, int]:
        sample = [row for row in _sample(head, separator, quote) if row[1][0][:1] != "#"]
        widths = Counter(len(values) for _line, values in sample)
        width, count = max(((w, n) for w, n in widths.items() if w > 1), key=lambda x: x[::-1], default=(1, 0))
        # One column of numbers with decimal commas is not two columns under a title.
        if width == 2 and len(sample[0][1]) == 1 and all(header.is_value(separator.join(v)) for _n, v in sample[1:]):
            return 0, 0
        stray_quotes = any('"' in value for _line, values in sample[:5] for value in values)
        split = sum(n for w, n in widths.items() if w > 1)
        return ((count + split) / 2 / len(sample) if count else 0), not stray_quotes

    best = max(SEPARATORS, key=evenness)
    if _is_spaced(head) and evenness(best)[0] < 0.9:
        return " "
    if evenness(best)[0] > 0.3:
        return best
    return next((mark for mark in ",;\t|" if not any(mark in line for line in head)), "\t")


def _is_spaced(head: list[str]) -> bool:
    """Whether the later lines are the same number of values, mostly numbers, with only spaces between them."""
    rows = [words for line in head[len(head) // 2 :][:50] if (words := line.split()) and words[0][0] != "#"]
    width, count = next(iter(Counter(map(len, rows)).most_common(1)), (0, 0))
    if width < 2 or count < len(rows) * 0.9 or all(header.is_value(" ".join(words)) for words in rows):
        return False
    return sum(header.is_value(word) for words in rows for word in words) * 2 > width * len(rows)

"""What a scan knows of a column."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias

from datastar.datasets.tables.rules import dates, numbers

ColumnType: TypeAlias = Literal["integer", "real", "datetime", "code", "text"]
Doubt: TypeAlias = Literal["missing", "present", "century", "identifier", "date"]

DATE_WORDS = {"date", "day", "data", "dia", "fecha", "datum", "yyyymmdd", "ymd", "time", "timestamp", "datetime"}


@dataclass(frozen=True)
class ColumnFormat:
    """A date format that fits every value, with the first and last dates that it gives."""

    date_format: str
    minimum: str  # ISO 8601.
    maximum: str
    written: tuple[str, str]  # The same two, as the file has them.


@dataclass(frozen=True)
class ScannedColumn:
    name: str
    type: ColumnType
    missing: tuple[str, ...]  # The missing-value codes. An empty cell needs none.
    missing_count: int  # Cells that are empty or hold such a code.
    values: tuple[tuple[str, int], ...] = ()  # With their counts, where there are few.
    minimum: str = ""
    maximum: str = ""
    decimal_mark: str = "."
    guessed_mark: bool = False  # Nothing in the file tells whether 1,234 is over a thousand.
    readings: tuple[ColumnFormat, ...] = ()  # More than one is a question for the user.
    strays: int = 0  # How many values keep a column of numbers or dates from being one.
    censored: tuple[str, ...] = ()  # Measurements beyond a limit, such as <0.01.
    doubts: tuple[tuple[Doubt, str], ...] = ()  # Each with the value that raises it.
    unit: str = ""  # As the file states it: a standard unit's name, or else as written.
    plain_range: tuple[str, ...] = ()  # The range without the numbers that look like missing-value codes.
    sentinels: tuple[str, ...] = ()  # Those numbers, whether or not they were taken for such codes.
    beside_zero: tuple[str, ...] = ()  # The greatest negative number and the least other, where there are both.
    first_year: int = 0

    @property
    def date_format(self) -> str:
        return self.readings[0].date_format if len(self.readings) == 1 and self.type == "datetime" else ""

    @property
    def doubtful_date(self) -> str:
        """A value to ask the user about: not 07/07/2023, if there is one that the readings disagree on."""
        ends = [text for reading in self.readings for text in reversed(reading.written)]
        return max(ends, key=lambda text: len({dates.parse_date(text, each.date_format) for each in self.readings}))

    def range_without(self, missing: Collection[str]) -> tuple[str, str]:
        """Give the least and greatest number if these are the missing-value codes. An end that is unknown is empty."""
        if set(missing) - set(self.censored) == set(self.missing) or not self.minimum:
            return self.minimum, self.maximum
        absent = {numbers.parse_number(code, mark) for code in missing for mark in (".", self.decimal_mark)}
        texts = (*(value for value, _count in self.values), *self.sentinels)
        known = {numbers.parse_number(text, self.decimal_mark) for text in texts} - absent
        ends = [] if self.values else list(map(Decimal, self.plain_range or (self.minimum, self.maximum)))
        found = [number for number in (*known, *ends) if number is not None]
        low, high = ("" if not found or pick(found) in absent else numbers.written(pick(found)) for pick in (min, max))
        return low, high

    def reading(self, date_format: str) -> ColumnFormat | None:
        return next((each for each in self.readings if dates.is_same(each.date_format, date_format)), None)

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(value for value, _count in self.values) if self.type == "code" else ()


def has_serial_dates(column: ScannedColumn) -> bool:
    """A spreadsheet saves a date as a count of days when its cell has lost the date format."""
    named = column.type == "integer" and (DATE_WORDS - {"time", "timestamp"}).intersection(name_words(column.name))
    return bool(named) and 20_000 < Decimal(column.minimum) <= Decimal(column.maximum) < 60_000


def name_words(name: str) -> list[str]:
    """`decimalLatitude` and `decimal_latitude` are the same two words."""
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())

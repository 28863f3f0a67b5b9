"""Judging what a column is, from the tally of all its values."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

from datastar.datasets.tables.rules import dates, missing, numbers
from datastar.datasets.tables.rules.columns import DATE_WORDS, ColumnFormat, Doubt, ScannedColumn, name_words
from datastar.datasets.tables.rules.layout import TableLayout
from datastar.datasets.tables.rules.units import stated_unit

if TYPE_CHECKING:
    from datastar.datasets.tables.rules.tally import Tally

MAX_CODES = 50
MAX_CODE_LENGTH = 40
_YEAR_WORDS = {"year", "yr", "any", "año", "anyo", "ano", "année", "annee", "jahr"}
_CODE_WORDS = {"flag", "code", "codi", "código", "codigo"}
_ID_WORDS = {"id", "well", "sample", "code", "tag", "barcode", "plot"}
_LIKE_A_WELL = re.compile("[0-9]+[eE][0-9]+")


def judge_columns(tallies: list["Tally"], layout: TableLayout) -> list[ScannedColumn]:
    proven, columns = set().union(*map(_proven_marks, tallies)), []
    for name, written, tally in zip(layout.names, layout.units or [""] * len(tallies), tallies, strict=True):
        mark, guessed = (layout.decimal_mark, False) if layout.decimal_mark else _mark(tally, proven, layout.separator)
        column = _judge(name, tally, mark, guessed, layout.first_year)
        columns.append(
            replace(column, unit=stated_unit(name, written)) if column.type in ("integer", "real") else column
        )
    return columns


def _proven_marks(tally: "Tally") -> set[str]:
    return {numbers.PROVES[name] for name in tally.spellings if name in numbers.PROVES}


def _mark(tally: "Tally", in_table: set[str], separator: str) -> tuple[str, bool]:
    """The column's decimal mark, and whether it is a guess."""
    possible = {numbers.MAY_USE[name] for name in tally.spellings if name in numbers.MAY_USE}
    for proven in (_proven_marks(tally), in_table):
        if len(proven) == 1:
            return next(iter(proven)), False
    if possible == {","}:
        return ("." if separator == "," else ","), True
    return ".", bool(possible) and (separator == ";" or "," in possible)


def _judge(name: str, tally: "Tally", mark: str, guessed: bool, first_year: int) -> ScannedColumn:
    spans = [
        span
        for spelling, span in tally.spellings.items()
        if spelling not in ("other", "digits") and numbers.PROVES.get(spelling, mark) == mark
    ]
    total, numeric = sum(span.count for span in tally.spellings.values()), sum(span.count for span in spans)
    ends = _numbers([text for span in spans for _number, text in (span.low, span.high)], mark)
    fitting = [date_format for date_format, span in tally.dates.items() if span.count == total]
    is_date = bool(fitting) and (not numeric or _is_compact_date(name, tally, fitting))
    identifier = _identifier_among_numbers(name, tally) if numeric else ""
    censored = tally.censored if numeric and len(tally.censored) <= MAX_CODES else Counter()
    is_numeric = numeric + censored.total() == total and not identifier
    if is_date or is_numeric:
        codes, kept = _split_among_measurements(tally.special, mark, None if is_date else ends)
    else:
        codes, kept = _split_among_words(tally, mark)
    values = Counter() if tally.values is None else tally.values + kept
    column = ScannedColumn(
        name, "text", codes, tally.special.total() - kept.total(), _in_order(values, mark), decimal_mark=mark
    )
    if is_date:
        return _dated(replace(column, first_year=first_year), tally, fitting)
    if is_numeric and (all_ends := ends + _numbers(list(kept), mark)):
        column = replace(column, guessed_mark=guessed, censored=tuple(sorted(censored)))
        return _with_doubts(_numeric(column, tally, all_ends), tally, ends, fitting)
    doubts: list[tuple[Doubt, str]] = [("present", text) for text in kept if missing.is_always_missing(text)]
    column = replace(column, doubts=(*doubts, ("identifier", identifier)) if identifier else tuple(doubts))
    padded = "digits" in tally.spellings
    alike = max([0 if padded or identifier else numeric, *(span.count for span in tally.dates.values())])
    # A few bad cells among measurements or dates do not make them a list of codes.
    is_label = 0 < len(values) <= 12 and not tally.dates and tally.spellings.keys() <= {"integer", "other"}
    if alike and alike >= total * 0.75 and not is_label:
        return replace(column, strays=total - alike)
    return replace(column, type="code") if _are_codes(values, padded=padded) else column


def _is_compact_date(name: str, tally: "Tally", fitting: list[str]) -> bool:
    """20200131 is a date only under a name that says so. With a time of day too, it can be little else."""
    named = DATE_WORDS.intersection(name_words(name))
    return any(_is_recent(tally, each) and (named or "hhmm" in each) for each in fitting)


def _is_recent(tally: "Tally", date_format: str) -> bool:
    return tally.dates[date_format].low[0].year >= 1700 and tally.dates[date_format].high[0].year <= 2200


def _identifier_among_numbers(name: str, tally: "Tally") -> str:
    """Find a value such as the well 4E12, where no value is written as only a number would be."""
    span = tally.spellings.get("point")
    if span is None or tally.spellings.keys() - {"point", "integer", "other", "digits"}:
        return ""
    pointed = [text for text in tally.values or (span.low[1], span.high[1]) if numbers.spelling(text) == "point"]
    is_named = _ID_WORDS.intersection(name_words(name)) or "integer" not in tally.spellings
    return span.high[1] if is_named and all(map(_LIKE_A_WELL.fullmatch, pointed)) else ""


def _with_doubts(column: ScannedColumn, tally: "Tally", ends: list[Decimal], fitting: list[str]) -> ScannedColumn:
    """Add to a column of numbers what a person may need in order to read it otherwise."""
    if column.type == "datetime":
        return column
    sentinels = {text: number for text in tally.special if (number := _either_way(text, column.decimal_mark))}
    readings = tuple(_reading(each, tally, 0) for each in fitting if _is_recent(tally, each))
    below, above = tally.beside_zero
    return replace(
        column,
        doubts=(*_sentinel_doubts(column, sentinels, ends), *(("date", each.written[0]) for each in readings[:1])),
        readings=readings,
        sentinels=tuple(sentinels),
        plain_range=(numbers.written(min(ends)), numbers.written(max(ends))) if sentinels and ends else (),
        beside_zero=(repr(below), repr(above)) if math.isfinite(below - above) else (),
    )


def _sentinel_doubts(
    column: ScannedColumn, sentinels: dict[str, Decimal], ends: list[Decimal]
) -> Iterator[tuple[Doubt, str]]:
    absent = {_either_way(text, column.decimal_mark) for text in column.missing}
    for number, text in {number: text for text, number in sorted(sentinels.items(), reverse=True)}.items():
        if number in absent and missing.may_be_data(number):
            yield "missing", text
        elif number not in absent and (not ends or missing.lies_outside(number, min(ends), max(ends))):
            yield "present", text


def _numbers(texts: list[str], mark: str) -> list[Decimal]:
    return [number for text in texts if (number := numbers.parse_number(text, mark)) is not None]


def _either_way(text: str, mark: str) -> Decimal | None:
    return next(iter(_numbers([text], mark) or _numbers([text], "," if mark == "." else ".")), None)


def _split_among_measurements(
    special: Counter[str], mark: str, ends: list[Decimal] | None
) -> tuple[tuple[str, ...], Counter[str]]:
    """`ends` are the extremes of the other numbers, or None among dates."""

    def is_absent(_text: str, number: Decimal | None) -> bool:
        if number is None or ends is None:
            return True
        return missing.stands_apart(number, min(ends, default=None), max(ends, default=None))

    return _split(special, mark, is_absent)


def _split_among_words(tally: "Tally", mark: str) -> tuple[tuple[str, ...], Counter[str]]:
    others = tally.values or [span.low[1] for span in tally.spellings.values()]
    are_two_capitals = all(re.fullmatch("[A-Z]{2}", text) for text in others)  # Then NA may be Namibia.

    def is_absent(text: str, number: Decimal | None) -> bool:
        if number is not None:
            return number <= -999
        return missing.is_always_missing(text) and not (text == "NA" and are_two_capitals)

    return _split(tally.special, mark, is_absent)


def _split(
    special: Counter[str], mark: str, is_absent: Callable[[str, Decimal | None], bool]
) -> tuple[tuple[str, ...], Counter[str]]:
    """Give the missing-value codes, one for each number however it is written, and what is data after all."""
    codes: dict[str | Decimal, str] = {}
    kept = Counter[str]()
    for text in sorted(filter(None, special), key=lambda text: (len(text), text)):
        number = _either_way(text, mark)
        if is_absent(text, number):
            codes.setdefault(text if number is None else number, text)
        else:
            kept[text] = special[text]
    return tuple(sorted(codes.values())), kept


def _in_order(values: Counter[str], mark: str) -> tuple[tuple[str, int], ...]:
    def key(pair: tuple[str, int]) -> tuple[bool, Decimal, str, str]:
        number = numbers.parse_number(pair[0], mark)
        return number is None, number or Decimal(0), pair[0].casefold(), pair[0]

    return tuple(sorted(values.items(), key=key)) if all(len(value) <= 200 for value in values) else ()


def _dated(column: ScannedColumn, tally: "Tally", fitting: list[str]) -> ScannedColumn:
    # "May" is a month's name both in full and cut short.
    fitting = [name for name in sorted(fitting) if "WWWW" not in name or name.replace("WWWW", "WWW") not in fitting]
    readings = tuple(_reading(name, tally, column.first_year) for name in fitting)
    # A year that has not come yet in this century was put in the last one.
    moved = [each for each in readings if dates.has_short_year(each.date_format) and each.minimum < "2000"]
    if moved and not column.first_year:
        column = replace(column, doubts=(("century", moved[0].written[0]),))
    low, high = (readings[0].minimum, readings[0].maximum) if len(readings) == 1 else ("", "")
    return replace(column, type="datetime", readings=readings, minimum=low, maximum=high)


def _reading(date_format: str, tally: "Tally", first_year: int) -> ColumnFormat:
    ends = (tally.dates[date_format].low, tally.dates[date_format].high)
    # DuckDB moves a time with a zone to UTC, which may be another day than the one that was written.
    first, last = (dates.iso(dates.parse_date(text, date_format, first_year) or at, date_format) for at, text in ends)
    return ColumnFormat(dates.published(date_format, ends[1][1]), first, last, (ends[0][1], ends[1][1]))


def _numeric(column: ScannedColumn, tally: "Tally", ends: list[Decimal]) -> ScannedColumn:
    low, high = numbers.written(min(ends)), numbers.written(max(ends))
    column = replace(column, minimum=low, maximum=high)
    fractional = {"point", "comma", *(name for name, mark in numbers.MAY_USE.items() if mark == column.decimal_mark)}
    grouped = [span for name, span in tally.spellings.items() if name.startswith("grouped")]
    if fractional & tally.spellings.keys() or any(end != end.to_integral_value() for end in ends):
        return replace(column, type="real")
    if any(column.decimal_mark in text for span in grouped for _number, text in (span.low, span.high)):
        return replace(column, type="real")
    words = name_words(column.name)
    if _YEAR_WORDS.intersection(words) and "per" not in words and 1500 <= min(ends) <= max(ends) <= 2200:
        return replace(column, type="datetime", readings=(ColumnFormat("YYYY", low, high, (low, high)),))
    if words and words[-1] in _CODE_WORDS and 0 < len(column.values) <= MAX_CODES:
        return replace(column, type="code")
    return replace(column, type="integer")


def _are_codes(values: Counter[str], *, padded: bool) -> bool:
    """Few short values that recur."""
    longest = max(map(len, values), default=0)
    if not 0 < len(values) <= MAX_CODES or longest > MAX_CODE_LENGTH or not all(map(str.isprintable, values)):
        return False
    return padded or len(values) * 2 <= values.total() or (longest <= 10 and len(values) < values.total() <= 20)

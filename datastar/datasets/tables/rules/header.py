"""Which of a table's first rows are titles, which has the names, and which give units or labels."""

from collections import Counter
from itertools import pairwise

from datastar.datasets.tables.rules import dates, missing, numbers
from datastar.datasets.tables.rules.units import unit_named

MAX_LINES_UNDER_NAMES = 4
# The first cell of the line that Campbell Scientific's loggers put above the names.
_LOGGER_FORMATS = ("TOA5", "TOACI1")

Row = tuple[int, list[str]]


def _extent(values: list[str]) -> int:
    return max((index for index, value in enumerate(values, 1) if value), default=0)


def usual_width(sample: list[Row]) -> int:
    """How far the values reach in the fuller rows, leaving out the odd row that is too long."""
    extents = sorted(_extent(values) for _line, values in sample)
    return extents[len(extents) * 3 // 4]


def first_row(sample: list[Row]) -> int:
    """Titles and notes above a table fill fewer cells than its rows do."""
    filled = [sum(map(bool, values)) for _line, values in sample]
    usual = sorted(filled)[len(filled) * 3 // 4]
    width = Counter(len(values) for _line, values in reversed(sample)).most_common(1)[0][0]
    for index, (_line, values) in enumerate(sample[:-1]):
        below = sample[index + 1][1]
        is_note = values[0][:1] == "#" and (below[0][:1] == "#" or not any(map(is_value, below)))
        is_title = filled[index] < filled[index + 1] and not any(map(is_value, below)) and len(sample) > index + 2
        is_misfit = abs(len(values) - width) > max(2, width / 4) and any(map(is_value, values))
        if values[0] in _LOGGER_FORMATS or is_misfit:
            continue
        if not is_note and filled[index + 1] >= usual and _has_gaps_in_names(values, below):
            return index
        if not is_note and filled[index] > usual * 0.5 and not (is_title and filled[index] <= usual * 0.7):
            return index
    return len(sample) - 1 if filled[-1] > filled[0] else 0


def _has_gaps_in_names(values: list[str], below: list[str]) -> bool:
    """Names reach as far as the data right under them, though some columns have none."""
    is_spread = sum(map(bool, values)) > 1 and _extent(values) == _extent(below)
    return is_spread and not any(map(is_value, values)) and any(map(is_value, below))


def is_value(text: str) -> bool:
    return bool(numbers.spelling(text) or (any(map(str.isdecimal, text)) and dates.formats_of(text)))


def _measured(body: list[Row]) -> list[int]:
    """The columns that hold nothing but numbers or dates."""
    seen: dict[int, bool] = {}
    for _line, values in body[:30]:
        for index, value in enumerate(values):
            if value and value.lower() not in missing.WORDS and not missing.is_censored(value):
                seen[index] = seen.get(index, True) and is_value(value)
    return [index for index, measured in seen.items() if measured]


def is_data(first: list[str], body: list[Row]) -> bool:
    above = {index: first[index] for index in _measured(body) if index < len(first) and first[index]}
    if not above or not all(is_value(value) or missing.is_always_missing(value) for value in above.values()):
        return False
    # Years, dates or wavelengths in rising order head columns too, beside a label that occurs nowhere below.
    series = list(above.values())
    rising = len(series) > 1 and all(len(a) == len(b) > 2 and a < b for a, b in pairwise(series))
    return not (rising and 0 not in above and all(values[0] != first[0] for _line, values in body))


def rows_under_names(body: list[Row]) -> int:
    """Count the rows of units, labels or the like that stand between the names and the data."""
    for count in range(min(MAX_LINES_UNDER_NAMES, len(body) - 1), 0, -1):
        rows, data = [values for _line, values in body[:count]], body[count:]
        measured = _measured(data)
        is_telling = len(measured) > (2 if len(data) == 1 else 0)
        if is_telling and _is_worded(rows[0], measured) and all(_is_no_data(row, data, measured) for row in rows):
            return count
    return 0


def units_and_labels(rows: list[list[str]]) -> tuple[list[str], list[str]]:
    """Pick, among the rows under the names, the one with the units and the one with longer labels."""

    def units_in(row: list[str]) -> int:
        return sum(bool(unit_named(text.strip("()[]"))) or text[0] in "([" for text in row if text not in ("", "-"))

    units = max((row for row in rows if units_in(row)), key=units_in, default=[])
    worded = (row for row in rows if row is not units and sum(" " in text for text in row) * 2 >= len(row))
    return units, next(worded, [])


def _is_worded(row: list[str], measured: list[int]) -> bool:
    above = [row[index] for index in measured if index < len(row) and row[index]]
    words = [text for text in above if text.lower() not in missing.WORDS and not missing.is_censored(text)]
    is_alone = len(words) == 1 and (words[0][0] in "([" or sum(text not in ("", "-") for text in row) == 1)
    return len(words) > 1 or is_alone or (len(words) == 1 and bool(unit_named(words[0])))


def _is_no_data(row: list[str], data: list[Row], measured: list[int]) -> bool:
    """A row of data has a number somewhere, or a label that recurs below."""
    labels = {(index, text) for index, text in enumerate(row) if index not in measured and text not in ("", "-")}
    return not any(map(is_value, row)) and not any(labels.intersection(enumerate(values)) for _n, values in data)


def names_in(first: list[str], body: list[Row]) -> list[str]:
    width = usual_width(body) if body else 0
    # R leaves out the name of its first column, the row names.
    if len(body) > 1 and all(_extent(values) == len(first) + 1 for _line, values in body):
        return ["", *first]
    return first[: max(_extent(first), min(len(first), max((_extent(values) for _n, values in body), default=width)))]


def distinct_names(header: list[str]) -> tuple[str, ...]:
    """EML needs a name for every column, and a description is found again by its name."""
    names: dict[str, None] = {}
    for position, written in enumerate(header, 1):
        name = "".join(filter(str.isprintable, " ".join(written.split()))).strip() or f"column {position}"
        while name in names:
            name = f"{name} ({position})"
        names[name] = None
    return tuple(names)


def line_after(row: Row) -> int:
    return row[0] + 1 + sum(value.count("\n") for value in row[1])

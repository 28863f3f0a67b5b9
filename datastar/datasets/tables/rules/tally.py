"""Counting what each column holds. DuckDB tallies one batch at a time, and tallies add up, so memory stays flat."""

import math
import os
import tempfile
from collections import Counter, deque
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Generic, TypeVar

import duckdb

from datastar.datasets.tables.rules import dates, missing, numbers
from datastar.datasets.tables.rules.layout import TableLayout
from datastar.datasets.tables.rules.records import PADDING

MAX_DISTINCT = 200
MAX_WORKERS = 4
OTHER = "other"
_NUMBER_KINDS = [*numbers.SPELLINGS]

Bound = TypeVar("Bound", float, datetime)


@dataclass
class ValueRange(Generic[Bound]):
    """How many values there are, and the least and the greatest, each also as it is written."""

    count: int
    low: tuple[Bound, str]
    high: tuple[Bound, str]

    def __add__(self, other: "ValueRange[Bound]") -> "ValueRange[Bound]":
        return ValueRange(self.count + other.count, min(self.low, other.low), max(self.high, other.high))


@dataclass
class Tally:
    """One column. `special` has the values that may mean "missing"; they are in no span, and not in `values`."""

    special: Counter[str] = field(default_factory=Counter)
    values: Counter[str] | None = field(default_factory=Counter)  # None past MAX_DISTINCT.
    spellings: dict[str, ValueRange[float]] = field(default_factory=dict)
    dates: dict[str, ValueRange[datetime]] = field(default_factory=dict)
    is_unique: bool = False  # Most values occur once.
    censored: Counter[str] = field(default_factory=Counter)  # The first few. They count as spelled "other" too.
    beside_zero: tuple[float, float] = (-math.inf, math.inf)  # The greatest negative number, and the least other.

    def add(self, other: "Tally") -> None:
        self.is_unique = other.is_unique
        self.special += other.special
        self.censored = Counter(dict((self.censored + other.censored).most_common(MAX_DISTINCT)))
        self.note_beside_zero(*other.beside_zero)
        self.values = None if self.values is None or other.values is None else self.values + other.values
        if len(self.values or ()) > MAX_DISTINCT:
            self.values = None
        _merge(self.spellings, other.spellings)
        _merge(self.dates, other.dates)

    def note_beside_zero(self, below: float | None, above: float | None) -> None:
        low, high = self.beside_zero
        self.beside_zero = (low if below is None else max(low, below), high if above is None else min(high, above))


def _merge(spans: dict[str, ValueRange[Bound]], more: dict[str, ValueRange[Bound]]) -> None:
    for name, span in more.items():
        spans[name] = spans[name] + span if name in spans else span


# Each distinct value of each column gets a kind: special (-2), other (-1), or its place among numbers.SPELLINGS.
# Every test costs time, so the commonest values are named by the first ones. Grouping saves tests where values
# recur, and is only a cost elsewhere. Column "-1" stands in for an empty list of columns.
_CELLS = """
CREATE TEMP TABLE cells AS
WITH rows AS MATERIALIZED (
    SELECT *, '' AS "-1" FROM read_csv($path, columns = $columns, delim = $separator, header = false,
        auto_detect = false, quote = '"', escape = '"', new_line = '\\n',
        force_not_null = $names, max_line_size = $size, buffer_size = $size)
), counted AS (
    SELECT col, value, count(*) AS n FROM (
        SELECT unnest($recurring::SMALLINT[]) AS col, unnest([*COLUMNS($recurring)]) AS value FROM rows
    ) WHERE col >= 0 GROUP BY ALL
    UNION ALL
    FROM (SELECT unnest($unique::SMALLINT[]) AS col, unnest([*COLUMNS($unique)]) AS value, 1 FROM rows) WHERE col >= 0
), sorted AS (
    SELECT *, CASE WHEN ascii(value) < 58 THEN regexp_full_match(value, $plain) END AS is_plain FROM counted
), trimmed AS (
    SELECT col, n, is_plain, CASE WHEN is_plain THEN value
        WHEN contains($padding, value[1]) OR contains($padding, value[-1]) THEN trim(value, $padding)
        ELSE value END AS value
    FROM sorted
), named AS (
    SELECT col, n, value, CASE
        WHEN is_plain THEN CASE WHEN contains(value, '.') THEN 2 ELSE 0 END
        WHEN ascii(value) BETWEEN 58 AND 127 OR contains(value, ':') OR NOT regexp_full_match(value, $numeric) THEN
            CASE WHEN strlen(value) > 8 THEN -1 WHEN lower(value) IN $words THEN -2 ELSE -1 END
        WHEN regexp_full_match(value, $special) THEN -2
        WHEN regexp_full_match(value, $spellings[1]) THEN 0
        WHEN regexp_full_match(value, $spellings[2]) THEN 1
        WHEN regexp_full_match(value, $spellings[3]) THEN 2
        WHEN regexp_full_match(value, $spellings[4]) THEN 3
        WHEN regexp_full_match(value, $spellings[5]) THEN 4
        WHEN regexp_full_match(value, $spellings[6]) THEN 5
        WHEN regexp_full_match(value, $spellings[7]) THEN 6
        WHEN regexp_full_match(value, $spellings[8]) THEN 7
        WHEN regexp_full_match(value, $spellings[9]) THEN 8
        ELSE -1 END::TINYINT AS kind
    FROM trimmed
)
SELECT *, CASE
    WHEN kind < 0 THEN 0
    WHEN kind < 4 THEN coalesce(try_cast(value AS DOUBLE), try_cast(replace(value, '−', '-') AS DOUBLE))
    WHEN kind < 6 THEN try_cast(replace(replace(value, '−', '-'), ',', '.') AS DOUBLE)
    WHEN kind = 7 THEN try_cast(translate(value, ',−.' || $groups, '.-') AS DOUBLE)
    ELSE try_cast(translate(value, '−,' || $groups, '-') AS DOUBLE) END AS number
FROM named
"""
_PATTERNS = {
    "padding": PADDING,
    "numeric": numbers.NUMERIC,
    "words": ["", *sorted(missing.WORDS)],
    "special": missing.SENTINEL + r"|\.|-{1,3}",
    "groups": " \u00a0\u202f'",
    "spellings": list(numbers.SPELLINGS.values()),
    # Numbers that can be no sentinel and no group of thousands.
    "plain": r"0|(?:[1-8]|9[0-8])[0-9]{0,13}|-?(?:0|[1-8][0-9]?[0-9]?)\.(?:[0-9]{1,2}|[0-9]{4,})",
}
_SPANS = """
SELECT col, kind, sum(n), count(*), min(number), arg_min(value, number), max(number), arg_max(value, number),
    max(number) FILTER (number < 0), min(number) FILTER (number >= 0)
FROM cells WHERE kind > -2 GROUP BY ALL
"""
_VALUES = """
SELECT col, kind, value, sum(n) FROM cells WHERE kind = -2 OR col IN (SELECT unnest($few::SMALLINT[])) GROUP BY ALL
"""
_CENSORED = """
SELECT col, value, sum(n) FROM cells
WHERE kind = -1 AND col IN (SELECT unnest($mixed::SMALLINT[])) AND regexp_full_match(value, $censored)
GROUP BY col, value QUALIFY row_number() OVER (PARTITION BY col) <= $most
"""
# strptime knows neither 24:00 nor which hundred years a two-digit year lies in.
_DATES = r"""
WITH parsed AS (
    SELECT n, value, coalesce(
        try_strptime(value, $codes)::TIMESTAMP,
        try_strptime(regexp_replace(value, '(^|[ T])24:00(:00)?$', '\100:00\2'), $codes)::TIMESTAMP + INTERVAL 1 DAY
    ) AS read FROM cells WHERE col = $col AND kind > -2
), moved AS (
    SELECT n, value, CASE WHEN $first = 0 THEN read
        ELSE read + to_years(($first + ((year(read) - $first) % 100 + 100) % 100 - year(read))::INTEGER) END AS moment
    FROM parsed
)
SELECT sum(n), min(moment), arg_min(value, moment), max(moment), arg_max(value, moment)
FROM moved WHERE moment >= TIMESTAMP '1000-01-01'
"""
_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "threads": 1,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


@cache
def _database() -> duckdb.DuckDBPyConnection:
    """In memory and always empty: each batch has a cursor of its own, whose temporary table goes with it."""
    database = duckdb.connect(config=_SETTINGS)
    database.execute("SET GLOBAL TimeZone = 'UTC'")
    return database


def tally(texts: Iterable[str], layout: TableLayout) -> list[Tally]:
    totals = [Tally() for _name in layout.names]
    workers = min(MAX_WORKERS, os.cpu_count() or 1)
    pending: deque[Future[list[Tally]]] = deque()

    def collect(leaving: int) -> None:
        while len(pending) > leaving:
            for total, part in zip(totals, pending.popleft().result(), strict=True):
                total.add(part)

    with ThreadPoolExecutor(workers) as pool:
        for text in filter(None, texts):
            unique = [total.is_unique for total in totals]
            pending.append(pool.submit(_tally_batch, _database().cursor(), text, layout, unique))
            collect(leaving=workers)
        collect(leaving=0)
    return totals


def _tally_batch(cursor: duckdb.DuckDBPyConnection, text: str, layout: TableLayout, unique: list[bool]) -> list[Tally]:
    tallies, distinct = [Tally() for _column in unique], Counter[int]()
    with cursor:
        _load(cursor, text, layout.plain_separator, unique)
        for column, kind, count, values, low, lowest, high, highest, *beside in cursor.execute(_SPANS).fetchall():
            name = OTHER if kind < 0 else _NUMBER_KINDS[kind]
            tallies[column].spellings[name] = ValueRange(count, (low, lowest), (high, highest))
            distinct[column] += values
            if kind >= 0:
                tallies[column].note_beside_zero(*beside)
        _count_censored(cursor, tallies)
        few = [column for column in range(len(tallies)) if distinct[column] <= MAX_DISTINCT]
        values_of = {column: Counter[str]() for column in few}
        for column, kind, value, count in cursor.execute(_VALUES, {"few": few}).fetchall():
            (tallies[column].special if kind == -2 else values_of[column])[value] = count
        for column, counted in enumerate(tallies):
            counted.values = values_of.get(column)
            if counted.values is None:
                counted.is_unique = distinct[column] > 0.7 * sum(span.count for span in counted.spellings.values())
            for date_format in _date_formats(counted):
                codes = dates.strptime_format(date_format)
                first = (layout.first_year or dates.usual_first_year()) if dates.has_short_year(date_format) else 0
                count, *ends = cursor.execute(_DATES, {"col": column, "codes": codes, "first": first}).fetchall()[0]
                if count:
                    counted.dates[date_format] = ValueRange(count, (ends[0], ends[1]), (ends[2], ends[3]))
    return tallies


def _count_censored(cursor: duckdb.DuckDBPyConnection, tallies: list[Tally]) -> None:
    """Look only in the columns that have numbers too, or whose sample of other values is censored."""
    mixed = [
        column
        for column, each in enumerate(tallies)
        if (other := each.spellings.get(OTHER)) and (len(each.spellings) > 1 or missing.is_censored(other.low[1]))
    ]
    asked = {"mixed": mixed, "censored": missing.CENSORED, "most": MAX_DISTINCT}
    for column, value, count in cursor.execute(_CENSORED, asked).fetchall() if mixed else ():
        tallies[column].censored[value] = count


def _load(cursor: duckdb.DuckDBPyConnection, text: str, separator: str, unique: list[bool]) -> None:
    names = [str(index) for index in range(len(unique))]
    columns = {
        "names": names,
        "columns": dict.fromkeys(names, "VARCHAR"),
        "unique": [name for name in names if unique[int(name)]] or ["-1"],
        "recurring": [name for name in names if not unique[int(name)]] or ["-1"],
    }
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "batch.csv"
        size = path.write_bytes(text.encode(errors="replace")) + 1024
        cursor.execute(_CELLS, {**_PATTERNS, **columns, "path": str(path), "separator": separator, "size": size})


def _date_formats(counted: Tally) -> set[str]:
    """A format that fits every value fits any one of them, so one value's formats are all that need trying."""
    return {name for span in counted.spellings.values() for name in dates.formats_of(span.low[1])}

"""A table's data in batches of plain, rectangular CSV, for DuckDB.

Runs of lines that are plain already are passed on untouched, which is what makes a scan fast. Any other record goes
through `DelimitedRecords`, so odd quoting and ragged rows are read in one way everywhere, and keep their line numbers.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, product

from datastar.datasets.tables.rules.layout import TableLayout
from datastar.datasets.tables.rules.numbers import parse_number
from datastar.datasets.tables.rules.records import MAX_RECORD_CHARACTERS, PADDING, DelimitedRecords, OpenQuote, lines
from datastar.datasets.tables.rules.sources import TableSource

BATCH_CHARACTERS = 6 * 2**20


@dataclass
class RowBatch:
    text: str = ""
    rows: int = 0
    ragged: list[tuple[int, int]] = field(default_factory=list)  # Each line, and how many values it has.
    total_line: int = 0


def batches(source: TableSource, layout: TableLayout, *, doubts_quotes: bool = False) -> Iterator[RowBatch]:
    """With `doubts_quotes`, a quoted value that holds whole rows raises `OpenQuote`."""
    plain = _plain_lines(layout)
    with source.text() as text:
        rest, line = lines(text), layout.data_line
        for _skipped in islice(rest, line - 1):
            pass
        while (not layout.last_line or line <= layout.last_line) and (block := text.read(BATCH_CHARACTERS)):
            is_last, totals = len(block) < BATCH_CHARACTERS, None
            block += next(rest, "")
            if layout.last_line:
                block = "".join(islice(io.StringIO(block), layout.last_line - line + 1))
            elif is_last:
                totals = _totals(block, layout, is_whole=line == layout.data_line)
            batch, line = _batch(block[:totals], rest, line, layout, plain, doubts_quotes)
            batch.total_line = line if totals else 0
            yield batch


def _totals(block: str, layout: TableLayout, *, is_whole: bool) -> int | None:
    """Find where the last row starts, if it alone is labelled as a total, and is a sum of the rows above."""
    mark = re.escape(layout.separator)
    label = re.compile(rf'\n"?(?:grand )?(?:totals?|totales|sum|suma)\b:?"? *{mark}', re.IGNORECASE)
    last = block.rstrip(f'\n "{layout.separator}').rfind("\n")
    is_total = last > 0 and label.match(block, last) and not label.search(block, 0, last)
    if not is_total or block.count('"', last) % 2 or (is_whole and not _sums_up(block, layout)):
        return None
    return last + 1


def _sums_up(block: str, layout: TableLayout) -> bool:
    records = DelimitedRecords(iter(io.StringIO(block)), layout.separator, layout.quote)
    *above, last = (values for _line, values in records if any(values))
    for (index, text), mark in product(enumerate(last), ".,"):
        if (total := parse_number(text, mark)) is not None:
            found = sum(parse_number(values[index], mark) or 0 for values in above if index < len(values))
            if abs(found - total) <= abs(total) / 200:
                return True
    return False


def _plain_lines(layout: TableLayout) -> re.Pattern[str]:
    if layout.separator == " ":
        return re.compile("")
    mark = re.escape(layout.separator)
    bare = f'[^{mark}"{re.escape(layout.quote)}\n]*+'
    value = f'(?:(?:"[^"\n]*+")++|{bare})' if layout.quote == '"' else bare
    blank = f'[{mark}"{PADDING}]*+\n'
    short = f"(?=[^\n]{{0,{MAX_RECORD_CHARACTERS - 1}}}+\n)"
    return re.compile(f"(?:{short}(?!{blank}){value}{(mark + value) * (len(layout.names) - 1)}{mark}?\n)*+")


def _holds_rows(values: list[str], layout: TableLayout) -> bool:
    """Whether each line of a record would be a whole row, if its quotation marks were plain characters."""
    parts = [part for part in layout.separator.join(values).split("\n") if part]
    marks = len(layout.names) - 1
    return (
        len(parts) > 1
        and marks > 0
        and sum(part.count(layout.separator) == marks for part in parts) > max(1, len(parts) * 0.9)
    )


def _batch(
    block: str, rest: Iterator[str], line: int, layout: TableLayout, plain: re.Pattern[str], doubts_quotes: bool
) -> tuple[RowBatch, int]:
    position = 0

    def remaining() -> Iterator[str]:
        nonlocal position
        while position < len(block):
            start, position = position, block.find("\n", position) + 1 or len(block)
            yield block[start:position]

    batch, parts, odd = RowBatch(), [], io.StringIO()
    records = DelimitedRecords(chain(remaining(), rest), layout.separator, layout.quote, line)
    writer = csv.writer(odd, delimiter=layout.plain_separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
    while position < len(block):
        if (run := plain.match(block, position)) and run.end() > position:
            parts.append(run[0])
            count, position = parts[-1].count("\n"), run.end()
            batch.rows += count
            records.line += count
            continue
        start, values = next(records)
        if doubts_quotes and records.line > start + 1 and _holds_rows(values, layout):
            raise OpenQuote("", start)
        if layout.is_ragged(values):
            batch.ragged.append((start, len(values)))
        if fitted := layout.fitted(values):
            writer.writerow(fitted)
            batch.rows += 1
    batch.text = "".join([*parts, odd.getvalue()])
    return batch, records.line

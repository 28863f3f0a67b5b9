"""Describe the tables in a file, from every one of their values."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from datastar.datasets.tables.rules.batches import batches
from datastar.datasets.tables.rules.columns import ScannedColumn
from datastar.datasets.tables.rules.inference import judge_columns
from datastar.datasets.tables.rules.layout import NO_QUOTE, LayoutChoices, TableLayout, detect_layout, rows
from datastar.datasets.tables.rules.plots import Plot, Sample
from datastar.datasets.tables.rules.records import OpenQuote
from datastar.datasets.tables.rules.sources import TableSource, sources
from datastar.errors import Invalid
from datastar.i18n import _

MAX_LISTED_LINES = 10
PREVIEW_ROWS, PREVIEW_CHARACTERS = 10, 120


@dataclass(frozen=True)
class ScannedTable:
    sheet: str
    encoding: str
    stray_line: int
    is_packed: bool
    line_end: str  # Empty if they are mixed.
    layout: TableLayout
    rows: int
    columns: tuple[ScannedColumn, ...]
    ragged_count: int
    ragged: tuple[tuple[int, int], ...]  # The first few: each line, and how many values it has.
    preview: tuple[tuple[int, tuple[str, ...]], ...]
    plots: tuple[Plot, ...]
    stray_quote_line: int = 0  # Where a quotation mark showed that no value is quoted.


def scan(
    path: Path, choices: LayoutChoices | None = None, progress: Callable[[int], None] | None = None
) -> list[ScannedTable]:
    """One table, or one for each sheet of a workbook. `progress` is told how many characters have been read."""
    choices = choices or LayoutChoices()
    with sources(path, choices.encoding) as found:
        if not found:
            raise Invalid(_("There is no table here: the workbook is empty."))
        tables = [_with_either_quoting(source, choices, progress) for source in found]
    # A sheet with a single column of text holds notes on the others.
    return [table for table in tables if [column.type for column in table.columns] != ["text"]] or tables


def _with_either_quoting(
    source: TableSource, choices: LayoutChoices, progress: Callable[[int], None] | None
) -> ScannedTable:
    """Read again without quoting where a quotation mark swallows rows. An open one may mean a file cut short."""
    layout, is_guessed = detect_layout(source, choices), not (choices.quote or source.sheet)
    try:
        return _scan(source, layout, progress, doubts_quotes=is_guessed)
    except OpenQuote as error:
        if not is_guessed or (str(error) and layout.separator != "\t"):
            raise
        unquoted = detect_layout(source, replace(choices, quote=NO_QUOTE))
        return replace(_scan(source, unquoted, progress), stray_quote_line=error.line)


def _scan(
    source: TableSource, layout: TableLayout, progress: Callable[[int], None] | None, *, doubts_quotes: bool = False
) -> ScannedTable:
    from datastar.datasets.tables.rules.tally import tally  # DuckDB is slow to import, and pages need only the results.

    sample, ragged = Sample(layout), list[tuple[int, int]]()
    count = ragged_count = characters = 0

    def texts() -> Iterator[str]:
        nonlocal count, ragged_count, characters, layout
        for batch in batches(source, layout, doubts_quotes=doubts_quotes):
            layout = replace(layout, total_line=batch.total_line)
            count += batch.rows
            characters += len(batch.text)
            # A sheet has no short rows: Excel leaves out the empty cells at the end of one.
            odd = [(line, width) for line, width in batch.ragged if not source.sheet or width > len(layout.names)]
            ragged_count += len(odd)
            ragged.extend(odd[: MAX_LISTED_LINES - len(ragged)])
            sample.draw(batch)
            yield batch.text
            if progress:
                progress(characters)

    columns = judge_columns(tally(texts(), layout), layout)
    return ScannedTable(
        sheet=source.sheet,
        encoding=source.encoding,
        stray_line=source.stray_line,
        is_packed=source.is_packed,
        line_end=source.line_end,
        layout=layout,
        rows=count,
        columns=tuple(columns),
        ragged_count=ragged_count,
        ragged=tuple(ragged),
        preview=_preview(source, layout),
        plots=tuple(sample.plot(index, column) for index, column in enumerate(columns)),
    )


def _preview(source: TableSource, layout: TableLayout) -> tuple[tuple[int, tuple[str, ...]], ...]:
    with closing(rows(source, layout)) as data:
        first = islice(data, PREVIEW_ROWS)
        return tuple((line, tuple(value[:PREVIEW_CHARACTERS] for value in values)) for line, values in first)

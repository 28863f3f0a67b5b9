"""`table describe`."""

import math
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from datastar.cli.invocation import as_option, json_option, print_json, progress_bar, warn

if TYPE_CHECKING:
    from datastar.datasets.tables.rules.columns import ScannedColumn
    from datastar.datasets.tables.rules.scan import ScannedTable


@click.group()
def table() -> None:
    """Work with CSV, TSV and Excel tables."""


@table.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--encoding", default="", help="For a file that is neither Unicode nor Windows-1252, such as cp1250.")
@click.option("--separator", default="", help="One character, 'tab' or 'space'.")
@click.option("--header-line", type=click.IntRange(0), help="The line of the column names; 0 if there is none.")
@click.option("--data-line", type=click.IntRange(1), help="The first line of data.")
@click.option("--last-line", type=click.IntRange(1), help="The last line of data.")
@click.option("--quote", default="", metavar="CHARACTER|none", help="The mark around values that hold a separator.")
@click.option("--decimal-mark", type=click.Choice([".", ","]), help="For numbers such as 1,234.")
@click.option("--first-year", type=click.IntRange(1000, 9000), help="Two-digit years lie in the 100 from this one.")
@json_option
@as_option
def describe(file: Path, separator: str, decimal_mark: str | None, as_json: bool, **settings: Any) -> None:
    """Read every value of a table, and say what each column holds."""
    from datastar.datasets.tables.rules import remarks
    from datastar.datasets.tables.rules.layout import LayoutChoices
    from datastar.datasets.tables.rules.scan import scan

    if not file.is_file():
        raise click.BadParameter("a table is read more than once, so it cannot come from a pipe.", param_hint="FILE")
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator, separator)
    choices = LayoutChoices(separator=mark, decimal_mark=decimal_mark or "", **settings)
    with progress_bar(file.name) as progress:
        tables = scan(file, choices, lambda done: progress(done, file.stat().st_size))
    for found in tables:
        if as_json:
            for column in found.columns:
                print_json(_as_json(found, column))
        else:
            click.echo(f"{found.sheet or file.name}: {remarks.summary(found)}")
            click.echo("\n".join(_lines(found)))
        questions = filter(None, map(remarks.question, found.columns))
        for remark in (*remarks.ragged_rows(found), *remarks.guesses(found), *questions):
            warn(f"{found.sheet}: {remark}" if found.sheet else remark)


def _as_json(found: "ScannedTable", column: "ScannedColumn") -> dict[str, object]:
    from datastar.datasets.tables.rules import remarks

    number = {"integer": int, "real": float}.get(column.type, str)
    ranged = column.minimum and column.type != "code"
    return {
        "name": column.name,
        "type": column.type,
        "missing": column.missing,
        "missing_count": column.missing_count,
        "minimum": _bound(number, column.minimum) if ranged else None,
        "maximum": _bound(number, column.maximum) if ranged else None,
        "codes": column.codes,
        "date_format": column.date_format or None,
        "possible_date_formats": [reading.date_format for reading in column.readings],
        "unit": column.unit or None,
        "censored": column.censored,
        "question": remarks.question(column) or None,
        "rows": found.rows,
        **({"sheet": found.sheet} if found.sheet else {}),
    }


def _bound(number: type, text: str) -> object:
    if number is str:
        return text
    value = Decimal(text)
    return number(value) if math.isfinite(value) else text  # JSON has no number for 1e999.


def _lines(found: "ScannedTable") -> list[str]:
    width = min(40, max(len(column.name) for column in found.columns))
    lines = []
    for column in found.columns:
        details = [
            " or ".join(reading.date_format for reading in column.readings if column.type == "datetime"),
            ", ".join(column.codes) or (column.minimum and f"{column.minimum} to {column.maximum}"),
            column.unit,
            column.missing_count and f"missing: {column.missing_count}",
            column.missing and f"written {' or '.join(column.missing)}",
        ]
        line = f"  {column.name:{width}}  {column.type:8}  {'; '.join(str(part) for part in details if part)}"
        lines.append("".join(char if char.isprintable() else " " for char in line).rstrip())
    return lines

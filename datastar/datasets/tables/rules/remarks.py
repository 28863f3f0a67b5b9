"""What a scan has to tell its reader: rows that do not fit, guesses that were made, and questions."""

from collections.abc import Iterator

from datastar.datasets.tables.rules.columns import ScannedColumn, has_serial_dates
from datastar.datasets.tables.rules.scan import ScannedTable
from datastar.i18n import N_, _, first_few, ngettext

SEPARATOR_NAMES = {",": N_("comma"), ";": N_("semicolon"), "\t": N_("tab"), "|": N_("vertical bar"), " ": N_("space")}
DOUBTS = {
    "missing": N_("Does %(value)s mean that there is no value? It was read so, but it could be a measurement."),
    "present": N_("Does %(value)s mean that there is no value? It was read as a real one."),
    "century": N_("Which century is %(value)s in? It was read as the latest that is not in the future."),
    "identifier": N_("Is %(value)s a number? It was read as an identifier."),
    "date": N_("Is %(value)s a date? It was read as a number."),
}
_ENCODING_NAMES = {"utf-8-sig": "UTF-8", "cp1252": "windows-1252", "utf-16-le": "UTF-16LE", "utf-16-be": "UTF-16BE"}


def encoding_name(table: ScannedTable) -> str:
    """As IANA and EML write it."""
    return _ENCODING_NAMES.get(table.encoding, table.encoding.upper().replace("ISO8859", "ISO-8859"))


def summary(table: ScannedTable) -> str:
    layout = table.layout
    size = _("Rows: %(rows)s. Columns: %(columns)d.", rows=table.rows, columns=len(table.columns))
    header = _("Header on line %(line)d.", line=layout.header_line) if layout.header_line else _("No header.")
    if table.sheet:
        return f"{size} {header}"
    separator = _(SEPARATOR_NAMES.get(layout.separator, layout.separator))
    form = _("Encoding: %(encoding)s. Separator: %(separator)s.", encoding=encoding_name(table), separator=separator)
    return f"{size} {header} {form}"


def ragged_rows(table: ScannedTable) -> Iterator[str]:
    for line, count in table.ragged:
        yield ngettext(
            "The row on line %(line)d has %(count)d field, not %(width)d.",
            "The row on line %(line)d has %(count)d fields, not %(width)d.",
            count,
        ) % {"line": line, "count": count, "width": len(table.columns)}
    if more := table.ragged_count - len(table.ragged):
        yield _("Further rows with too few or too many fields: %(count)d.", count=more)


def guesses(table: ScannedTable) -> Iterator[str]:
    if table.stray_line and table.encoding == "utf-8":
        yield _("The file is UTF-8, but line %(line)d holds bytes that are not.", line=table.stray_line)
    elif table.stray_line:
        yield _(
            "Line %(line)d is not UTF-8, so the file was read as Windows-1252. "
            "If letters look wrong, name its encoding.",
            line=table.stray_line,
        )
    if table.stray_quote_line:
        yield _(
            "A quotation mark on line %(line)d would swallow the rows after it, so all were read as plain characters.",
            line=table.stray_quote_line,
        )
    layout = table.layout
    if not layout.header_line:
        yield _("No line of column names was found, so the data start on line %(line)d.", line=layout.data_line)
    elif layout.data_line > layout.header_line + 1:
        yield _("The data were taken to start on line %(line)d, after units or labels.", line=layout.data_line)
    if table.layout.total_line:
        yield _("Line %(line)d was read as a row of totals, not as data.", line=table.layout.total_line)
    for column in table.columns:
        if has_serial_dates(column):
            yield _("%(name)s may hold dates that a spreadsheet saved as numbers of days.", name=column.name)
        if column.guessed_mark:
            yield _(
                "%(name)s: the file does not show whether a number such as 1,234 or 1.234 has decimals or thousands. "
                "“%(mark)s” was taken as the decimal mark.",
                name=column.name,
                mark=column.decimal_mark,
            )
        if column.censored:
            yield _(
                "%(name)s: %(values)s were read as measurements beyond a limit, and are not in its range.",
                name=column.name,
                values=first_few(column.censored, 5),
            )
        if column.strays:
            yield _(
                "%(name)s holds numbers or dates, but for %(count)d of its values, and so was read as text.",
                name=column.name,
                count=column.strays,
            )


def question(column: ScannedColumn) -> str:
    questions = [_(DOUBTS[kind], value=value) for kind, value in column.doubts]
    if len(column.readings) > 1 and column.type == "datetime":
        formats = f" {_('or')} ".join(reading.date_format for reading in column.readings)
        message = _(
            "Is %(example)s written as %(formats)s? No value in the column tells.",
            example=column.doubtful_date,
            formats=formats,
        )
        questions.insert(0, message)
    return f"{column.name}: {' '.join(questions)}" if questions else ""

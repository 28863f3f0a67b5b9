"""CSV and workbooks that a spreadsheet opens as text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator

_FORMULA = re.compile(r"(?![+-]?[\d.]+$)\s*[=+@-]|[\t\r]")


def spreadsheet(rows: Iterable[Iterable[str]]) -> Iterator[bytes]:
    """Write rows marked as UTF-8, with an apostrophe before any cell that could be taken for a formula."""
    yield "\ufeff".encode()
    for row in rows:
        line = io.StringIO()
        csv.writer(line).writerow([f"'{cell}" if _FORMULA.match(cell) else cell for cell in row])
        yield line.getvalue().encode()


def workbook(rows: Iterable[Iterable[str]]) -> bytes:
    """Write one sheet whose cells are all text."""
    import openpyxl  # It is slow to import.
    from openpyxl.cell import WriteOnlyCell

    book, saved = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for row in rows:
        cells = [WriteOnlyCell(sheet, text or None) for text in row]
        for cell in cells:
            cell.data_type, cell.number_format = "s", "@"
        sheet.append(cells)
    book.save(saved)
    return saved.getvalue()


def unescaped(cell: str) -> str:
    """Take off the apostrophe that `spreadsheet` put on."""
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell[1:]) else cell

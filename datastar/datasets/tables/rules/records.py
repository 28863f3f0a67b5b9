"""The records of delimited text, each with the line that it starts on. This is the one definition of the syntax."""

import csv
from collections.abc import Iterator
from functools import partial
from typing import TextIO

from datastar.errors import Invalid, TooLarge
from datastar.i18n import _

MAX_RECORD_CHARACTERS = 2_000_000
csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD_CHARACTERS))

PADDING = " \t\u00a0\ufeff\x1a\x00"  # Taken off both ends of every value.


class OpenQuote(Invalid):
    """A quotation mark that swallows the rows after it."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


def lines(text: TextIO) -> Iterator[str]:
    return iter(partial(text.readline, MAX_RECORD_CHARACTERS + 1), "")


class DelimitedRecords:
    """Iterating gives `(line, values)`. `line` is the number of the next line to be read.

    A space as the separator means any run of spaces and tabs. An empty `quote` means that no value is quoted.
    """

    def __init__(self, source: Iterator[str], separator: str, quote: str = '"', line: int = 1) -> None:
        self.line = line
        self._source = source
        self._start, self._length = line, 0
        counted = self._counted()
        self._reader = csv.reader(
            (text.replace("\t", " ").strip(" \n") + "\n" for text in counted) if separator == " " else counted,
            delimiter=separator,
            quotechar=quote or None,
            quoting=csv.QUOTE_MINIMAL if quote else csv.QUOTE_NONE,
            skipinitialspace=True,
        )

    def __iter__(self) -> "DelimitedRecords":
        return self

    def __next__(self) -> tuple[int, list[str]]:
        self._start, self._length = self.line, 0
        return self._start, [value.strip(PADDING) for value in next(self._reader)]

    def _counted(self) -> Iterator[str]:
        for line in self._source:
            self._length += len(line)
            if self._length > MAX_RECORD_CHARACTERS:
                message = _(
                    "The row on line %(line)d is over %(limit)d characters long. A quotation mark may be left open.",
                    line=self._start,
                    limit=MAX_RECORD_CHARACTERS,
                )
                raise TooLarge(message)
            self.line += 1
            yield line
        if self._length:
            message = _(
                "A quotation mark on line %(line)d is never closed. If it is part of a value, set the quotation mark "
                "to none.",
                line=self._start,
            )
            raise OpenQuote(message, self._start)

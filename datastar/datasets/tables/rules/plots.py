"""A few bars for each column: a histogram of numbers or dates, or the commonest values."""

import csv
import math
import random
from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from datastar.datasets.tables.rules import dates, numbers
from datastar.datasets.tables.rules.batches import RowBatch
from datastar.datasets.tables.rules.columns import ScannedColumn
from datastar.datasets.tables.rules.layout import TableLayout
from datastar.datasets.tables.rules.records import PADDING

BARS = 16
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 4000, 2_000_000


@dataclass(frozen=True)
class Plot:
    """Counts are exact for labelled bars. A histogram's come from a random sample of a long table."""

    counts: tuple[int, ...] = ()
    labels: tuple[str, ...] = ()


class Sample:
    """Rows drawn evenly from all the batches, however many there turn out to be."""

    def __init__(self, layout: TableLayout) -> None:
        self.rows: list[list[str]] = []
        self._layout = layout
        self._share = 1.0
        self._random = random.Random(0)

    def draw(self, batch: RowBatch) -> None:
        room = max(1, min(_SAMPLE_ROWS, _SAMPLE_CHARACTERS * batch.rows // (len(batch.text) + 1)))
        while len(self.rows) + batch.rows * self._share > room + 1:
            self._share /= 2
            self.rows = self._random.sample(self.rows, len(self.rows) // 2)
        for line in self._lines(batch):
            values = next(csv.reader([line], delimiter=self._layout.plain_separator))
            if len(values) == len(self._layout.names):  # Part of a row with a line break in it has fewer.
                self.rows.append(values)

    def _lines(self, batch: RowBatch) -> list[str]:
        text = batch.text
        if self._share == 1:
            return text.split("\n")
        places = self._random.sample(range(len(text)), round(batch.rows * self._share))
        return [text[start : text.find("\n", start)] for start in (text.find("\n", place) + 1 for place in places)]

    def plot(self, index: int, column: ScannedColumn) -> Plot:
        if column.type in ("code", "text"):
            commonest = Counter(dict(column.values)).most_common(BARS)
            return Plot(tuple(count for _value, count in commonest), tuple(value for value, _count in commonest))
        counted = dict(column.values) or Counter(row[index].strip(PADDING) for row in self.rows)
        points = [(at, count) for value, count in counted.items() if (at := _position(value, column)) is not None]
        if not points:
            return Plot()
        low, high = min(points)[0], max(points)[0]
        bars = [0] * (min(BARS, int(high - low) + 1) if column.type == "integer" else min(BARS, len(points)))
        for at, count in points:
            bars[min(len(bars) - 1, int((at - low) / ((high - low) or 1) * len(bars)))] += count
        return Plot(tuple(bars))


def _position(value: str, column: ScannedColumn) -> float | None:
    if column.type == "datetime":
        moment = dates.parse_date(value, column.readings[0].date_format, column.first_year)
        return (moment - datetime.min).total_seconds() if moment else None
    number = numbers.parse_number(value, column.decimal_mark)
    # Missing-value codes lie outside the range.
    if number is None or not float(column.minimum) <= float(number) <= float(column.maximum):
        return None
    return float(number) if math.isfinite(float(number) * 4) else None

"""`python -m benchmarks.updates`: the cost of an update, against the size of the file that it updates."""

import tempfile
import time
from pathlib import Path

import click
import pyoxigraph as ox

from benchmarks.corpus import write_corpus
from benchmarks.measuring import Row, datastar
from datastar.marc import iso2709
from datastar.marc.reader import read_records
from datastar.marc.record import Field, MarcRecord

UPDATED = 5000


@click.command()
@click.argument("sources", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--size", "sizes", type=click.IntRange(UPDATED), multiple=True, default=(50_000, 500_000))
def main(sources: tuple[Path, ...], sizes: tuple[int, ...]) -> None:
    """Grow one repository to each size, and at each update 5,000 of its records, a tenth with a new heading."""
    with tempfile.TemporaryDirectory(prefix="datastar-bench-") as name:
        work, have, first = Path(name), 0, 0.0
        for size in sorted(sizes):
            write_corpus(work / "more.mrc", size - have, sources, first=have)
            loaded = datastar(work / "data", "import", work / "more.mrc")
            _write_update(work / "more.mrc", work / "update.mrc", (size - have) // UPDATED or 1)
            click.echo(Row(f"Compaction after loading {size:,}", f"{_compacted(work / 'data'):.0f} s"))
            seconds = datastar(work / "data", "import", work / "update.mrc").seconds
            first, rate, have = first or seconds, (size - have) / loaded.seconds, size
            growth = f"{seconds / first:.2f} times the first"
            click.echo(Row(f"Update at {size:,}", f"{seconds:.1f} s", f"loaded at {rate:,.0f} records/s", growth))


def _compacted(folder: Path) -> float:
    """Hold the store open until it has done what the import left it, as a server does long before next month."""
    start, store, busy = time.perf_counter(), ox.Store(folder / "graphs" / "open" / "store"), True
    while busy:
        before = time.process_time()
        time.sleep(3)
        busy = time.process_time() - before > 0.05
    del store
    return time.perf_counter() - start


def _write_update(corpus: Path, update: Path, step: int) -> None:
    with corpus.open("rb") as source, update.open("wb") as target:
        for number, record in enumerate(read_records(source)):
            if isinstance(record, MarcRecord) and number % step == 0 and number // step < UPDATED:
                target.write(iso2709.write(_changed(record, heading=number // step % 10 == 0)))


def _changed(record: MarcRecord, *, heading: bool) -> MarcRecord:
    fields = [
        Field(each.tag, each.indicators, (*each.subfields, ("c", "(Updated)")))
        if heading and each.tag[0] == "1"
        else each
        for each in record.fields
    ]
    return record.with_fields(fields).adding(Field("670", subfields=(("a", "Weekly news, 2026"),)))


if __name__ == "__main__":
    main()

"""Import, export and start-up, as whole commands."""

import shutil
import statistics
import sys
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from benchmarks.measuring import BIN, Row, datastar, megabytes_on_disk, ratio, run

RDFLIB_QUADS = 170_000  # It slows as its store grows, so a small sample flatters it.


class CommandTimings:
    """Imports the corpus into `work/data`, and then compares."""

    def __init__(self, work: Path, corpus: Path, size: int) -> None:
        self._work, self._corpus, self._size, self._folder = work, corpus, size, work / "data"
        self.imported = datastar(self._folder, "import", corpus)
        self._disk = megabytes_on_disk(self._folder)
        self._exported = datastar(self._folder, "export", "--format", "marcxml", "-o", work / "out.xml")
        (work / "out.xml").unlink()

    def alone(self) -> Iterator[Row]:
        first, exported = self.imported, self._exported
        yield Row("Import", f"{first}; {self._size / first.seconds:,.0f} records/s")
        yield Row("Import, peak memory", f"{first.megabytes:,.0f} MB", "", "under 3 GB", first.megabytes < 3072)
        yield Row("On disk", f"{self._disk * 1024 / self._size:.0f} KB a record")
        yield Row("MARCXML export", f"{exported.seconds:.1f} s in {exported.megabytes:.0f} MB of memory")

    def beside_references(self) -> Iterator[Row]:
        yield from self._beside_loaders()
        again = datastar(self._folder, "import", self._corpus)
        gain = self.imported.seconds / again.seconds
        yield Row("Import of an unchanged file", str(again), "", f"{gain:.1f} times as fast; 3", gain >= 3)
        convert = run(sys.executable, "-m", "benchmarks.references", "pymarc", self._corpus, self._work / "out.xml")
        yield ratio("MARCXML export", self._exported, "pymarc", convert)
        start = statistics.median(run(BIN / "datastar", "--help").seconds for _try in range(5))
        yield Row("`datastar --help`", f"{start:.2f} s", "", "under 0.3 s", start < 0.3)

    def _beside_loaders(self) -> Iterator[Row]:
        quads = self._work / "all.nq"
        datastar(self._folder, "export", "--format", "nquads", "-o", quads)
        with quads.open("rb") as file:
            total = sum(chunk.count(b"\n") for chunk in iter(partial(file.read, 2**20), b""))
        yield Row("Quads", f"{total / self._size:.1f} a record")
        load = run(BIN / "oxigraph", "load", "--location", self._work / "reference", "--file", quads)
        shutil.rmtree(self._work / "reference")
        yield ratio("Import", self.imported, "`oxigraph load`", load)
        seconds = self._rdflib_seconds_a_quad(quads) * total
        gain, reference = seconds / self.imported.seconds, f"rdflib on oxrdflib, {self._size / seconds:,.0f} records/s"
        yield Row("Import", "", reference, f"{gain:.1f} times as fast; 2.5", gain >= 2.5)
        quads.unlink()

    def _rdflib_seconds_a_quad(self, quads: Path) -> float:
        sample, store = self._work / "sample.nq", self._work / "rdflib"
        with quads.open("rb") as source:
            lines = list(islice(source, RDFLIB_QUADS))
        sample.write_bytes(b"".join(lines))
        run(sys.executable, "-m", "benchmarks.references", "rdflib", sample, store)
        return float((store / "seconds").read_text()) / len(lines)

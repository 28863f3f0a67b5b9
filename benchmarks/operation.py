"""`python -m benchmarks.operation`: what a site in use needs, as ratios taken in one run, with a dataset present."""

import io
import random
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import click
import httpx

from benchmarks import many_files
from benchmarks.clients import pages_a_second, stalled
from benchmarks.corpus import write_corpus
from benchmarks.measuring import BIN, Row, datastar, ratio, run
from datastar.accounts.caller import SYSTEM
from datastar.assembly import assemble
from datastar.datasets.files.service import Files
from datastar.processes import cores
from datastar.records.sharing import Sharing
from datastar.store.graphs import GraphStores
from tests.samples import eml
from tests.serving import ROOT, command, free_port, served, wait_until

RELEASE_1 = "0c90ade"
COMPARED_RECORDS = 4000
ROUNDS, ROUND_SECONDS = 5, 2.0


@click.command()
@click.argument("sources", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--size", type=click.IntRange(COMPARED_RECORDS), default=50_000, show_default=True)
def main(sources: tuple[Path, ...], size: int) -> None:
    """Measure with the authorities of the MARC files SOURCES, repeated, or with generated ones."""
    with tempfile.TemporaryDirectory(prefix="datastar-bench-") as name:
        work = Path(name)
        for rows in (_at_size(work, sources, size), beside_release_1(work, sources), many_files.rows(work)):
            for row in rows:
                click.echo(row)


def _at_size(work: Path, sources: tuple[Path, ...], size: int) -> Iterator[Row]:
    folder, corpus = _with_dataset(work / "large" / "data"), work / "corpus.mrc"
    write_corpus(corpus, size, sources)
    imported = datastar(folder, "import", corpus)
    datastar(folder, "export", "--format", "nquads", "-o", work / "all.nq")
    loaded = run(BIN / "oxigraph", "load", "--location", work / "reference", "--file", work / "all.nq")
    shutil.rmtree(work / "reference")
    yield ratio("Import beside datasets", imported, "`oxigraph load`", loaded, 1.5)
    with closing(assemble(folder)) as services:
        start = time.perf_counter()
        services.get(GraphStores).catch_up()
        yield Row("The members' store, afterwards", f"{time.perf_counter() - start:.1f} s")
    yield ratio("`check`", datastar(folder, "check"), "the import", imported, 0.5)
    yield from _serving(folder, _pages(size))


def _serving(folder: Path, pages: list[str]) -> Iterator[Row]:
    port, start = free_port(), time.perf_counter()
    url = f"http://127.0.0.1:{port}"
    with subprocess.Popen(command(folder, "serve", "--port", port), stderr=subprocess.DEVNULL) as server:
        try:
            waits = []
            for path in (pages[0], "/healthz", "/sparql?query=ASK%7B%7D"):
                wait_until(lambda path=path: _answers(url + path), seconds=1800)
                waits.append(time.perf_counter() - start)
            measured = "a page after {:.1f} s, `/healthz` after {:.1f} s, SPARQL after {:.0f} s".format(*waits)
            yield Row("First start on another port", measured, "", "only SPARQL waits", waits[1] < waits[0] + 2)
            wait_until(lambda: _is_idle(url, pages), seconds=1800)
            rounds = [[pages_a_second(url, pages, n, ROUND_SECONDS) for n in (1, 16)] for _round in range(ROUNDS)]
            one, many = map(statistics.median, zip(*rounds, strict=True))
            yield Row(
                "Record pages to 16 clients",
                f"{many:.0f}/s",
                f"one, {one:.0f}/s",
                f"{many / one:.2f} times; 1.6",
                many >= 1.6 * one,
            )
            with stalled(url, "/datasets/d1/files/large.bin", 120):
                beside = _rate(url, pages, 1)
            yield Row(
                "Beside 120 stalled downloads", f"{beside:.0f}/s", f"{one:.0f}/s", "as usual", beside > one * 0.85
            )
        finally:
            server.terminate()


def beside_release_1(work: Path, sources: tuple[Path, ...]) -> Iterator[Row]:
    """Serve the same records with both, and ask them in turn."""
    (source := work / "release-1").mkdir()
    subprocess.run(
        ["tar", "-x", "-C", source], input=subprocess.check_output(["git", "archive", RELEASE_1], cwd=ROOT), check=True
    )
    old, new, corpus = work / "old" / "data", work / "new" / "data", work / "compared.mrc"
    write_corpus(corpus, COMPARED_RECORDS, sources)
    (work / "dataset.xml").write_text(eml(), encoding="utf-8")
    for folder, place in ((old, source), (new, ROOT)):
        subprocess.run(
            command(folder, "import", work / "dataset.xml", corpus), cwd=place, capture_output=True, check=True
        )
    pages = _pages(COMPARED_RECORDS)
    with served(old, source=source) as then, served(new) as now:
        for server in (then, now):
            wait_until(lambda url=server.url: _is_idle(url, pages), seconds=600)
        rounds = [
            [1000 / pages_a_second(each.url, pages, 1, ROUND_SECONDS) for each in (then, now)]
            for _round in range(ROUNDS)
        ]
    before, after = map(statistics.median, zip(*rounds, strict=True))
    yield Row(
        "One record page",
        f"{after:.1f} ms",
        f"release 1.0, {before:.1f} ms",
        f"{after / before:.2f} times; 0.5",
        after <= before / 2,
    )


def _with_dataset(folder: Path) -> Path:
    folder.parent.mkdir()
    (document := folder.parent / "dataset.xml").write_text(eml(), encoding="utf-8")
    datastar(folder, "import", document)
    with closing(assemble(folder)) as services:
        services.get(Sharing).set_public(SYSTEM, "d1", "files")
        services.get(Files).upload(SYSTEM, "d1", "large.bin", io.BytesIO(bytes(64 * 2**20)))
    return folder


def _pages(size: int) -> list[str]:
    """No page is asked for twice in a round, so that a cache could not flatter it."""
    return [f"/authorities/a{number}" for number in random.Random(1).sample(range(3, size), 3000)]


def _rate(url: str, pages: list[str], clients: int) -> float:
    return statistics.median(pages_a_second(url, pages, clients, ROUND_SECONDS) for _round in range(ROUNDS))


def _answers(url: str) -> bool:
    try:
        return httpx.get(url, timeout=60).status_code == 200
    except httpx.TransportError:
        return False


def _is_idle(url: str, pages: list[str]) -> bool:
    """Warm every process, and say whether the machine is then at rest: stores load and compact in the background."""
    pages_a_second(url, pages, 8, 0.5)
    before = _idle_ticks()
    time.sleep(2)
    return _idle_ticks() - before > 170 * cores()


def _idle_ticks() -> int:
    return int(Path("/proc/stat").read_text().split()[4])


if __name__ == "__main__":
    main()

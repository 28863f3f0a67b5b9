"""`python -m benchmarks.many_files`: the cost of uploading 600 small files to one dataset, against 60."""

import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import click
import httpx

from benchmarks.measuring import Row, peak_megabytes
from datastar.accounts.caller import SYSTEM
from datastar.accounts.tokens import Tokens
from datastar.accounts.users import Users
from datastar.assembly import assemble
from datastar.datasets.creation import DatasetCreator, NewDataset
from tests.serving import served

FEW, MANY = 60, 600


def rows(work: Path, suffixes: tuple[str, ...] = ("bin", "csv")) -> Iterator[Row]:
    for suffix in suffixes:
        few, many = (_upload(work / f"{suffix}-{count}" / "data", suffix, count) for count in (FEW, MANY))
        ratio = many[0] / few[0]
        measured, reference = (
            "{:.1f} s; {:.0f} MB of memory; a log of {:.1f} MB".format(*each) for each in (many, few)
        )
        yield Row(f"{MANY} .{suffix} files", measured, f"{FEW}: {reference}", f"{ratio:.1f} times; 12", ratio <= 12)


def _upload(folder: Path, suffix: str, count: int) -> tuple[float, float, float]:
    """Upload one after another, and wait until all are described. Gives the time, peak memory and the log's size."""
    with closing(assemble(folder)) as services:
        services.get(Users).add(SYSTEM, "admin", "admin")
        new = NewDataset("Stream temperature", "Hourly readings.", agreed=True)
        creator, owner = services.get(DatasetCreator), services.get(Users).caller("admin")
        first, second = (creator.create(owner, new).id for _each in range(2))
        headers = {"Authorization": f"Bearer {services.get(Tokens).add(SYSTEM, 'admin')}"}
    with served(folder) as server, httpx.Client(base_url=server.url, headers=headers, timeout=600) as client:
        for dataset, numbers in ((first, range(-8, 0)), (second, range(count))):  # The first only warms the server.
            start = time.perf_counter()
            for number in numbers:
                content = "station,hour,celsius\n" + "".join(f"S{number},{hour},{hour}.5\n" for hour in range(24))
                client.put(f"/datasets/{dataset}/files/{number}.{suffix}", content=content).raise_for_status()
            while re.search(r'datastar_jobs{state="(queued|running)"} [1-9]', client.get("/metrics").text):
                time.sleep(0.05)
        seconds, peak = time.perf_counter() - start, peak_megabytes(server)
    return seconds, peak, (folder / "log.sqlite").stat().st_size / 2**20


@click.command()
@click.argument("suffixes", nargs=-1)
def main(suffixes: tuple[str, ...]) -> None:
    with tempfile.TemporaryDirectory(prefix="datastar-bench-") as work:
        for row in rows(Path(work), suffixes or ("bin", "csv")):
            click.echo(row)


if __name__ == "__main__":
    main()

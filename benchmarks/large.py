"""One large document in the editor, and one large file through a real server."""

import gc
import hashlib
import statistics
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import click
import httpx

from benchmarks.measuring import Row, milliseconds, peak_megabytes
from datastar import Repository
from datastar.accounts.caller import SYSTEM
from datastar.accounts.tokens import Tokens
from datastar.accounts.users import Users
from datastar.assembly import assemble
from datastar.cli import COLLECTOR_THRESHOLDS
from datastar.store.graphs import GraphStores
from datastar.web.app import create_app
from tests.forms.editing import Editor
from tests.serving import served


@click.command()
@click.argument("document", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--gigabytes", default=5.0, show_default=True, help="The size of the file.")
def main(document: Path, gigabytes: float) -> None:
    """Open and save the EML DOCUMENT, then upload a file to it and download it, alone and in the package."""
    gc.set_threshold(*COLLECTOR_THRESHOLDS)
    with tempfile.TemporaryDirectory(prefix="datastar-bench-") as work:
        folder = Path(work) / "data"
        with Repository(folder) as repository:
            dataset = str(repository.import_file(document)[0].id)
        with closing(assemble(folder)) as services:
            services.get(Users).add(SYSTEM, "curator", "librarian")
            bearer = f"Bearer {services.get(Tokens).add(SYSTEM, 'curator')}"
            services.get(GraphStores).start()
            client = create_app(services).test_client()
            client.environ_base.update(HTTP_AUTHORIZATION=bearer, HTTP_ACCEPT="text/html")
            opening = milliseconds(lambda _n: Editor(client, dataset), range(6), warming=1)
            saving = [
                milliseconds(Editor.save, [Editor(client, dataset).type("Title", f"Title {n}")], warming=0)[0]
                for n in range(5)
            ]
        for work_done, times in (("Open", opening), ("Save, and show the form again", saving)):
            click.echo(Row(work_done, f"{statistics.median(times) / 1000:.2f} s"))
        click.echo(_transfer(folder, dataset, bearer, int(gigabytes * 1024)))


def _transfer(folder: Path, dataset: str, bearer: str, megabytes: int) -> Row:
    sent, received = hashlib.sha256(), hashlib.sha256()

    def content() -> Iterator[bytes]:
        for number in range(megabytes):
            sent.update(chunk := hashlib.sha256(str(number).encode()).digest() * 2**15)
            yield chunk

    with (
        served(folder) as server,
        httpx.Client(base_url=server.url, headers={"Authorization": bearer}, timeout=900) as client,
    ):
        address = f"/datasets/{dataset}/files/large.bin"
        client.put(address, content=content(), headers={"Content-Length": str(megabytes * 2**20)}).raise_for_status()
        with client.stream("GET", address) as response:
            for chunk in response.raise_for_status().iter_raw():
                received.update(chunk)
        with client.stream("GET", f"/datasets/{dataset}/package.zip") as response:
            packaged = sum(map(len, response.raise_for_status().iter_raw()))
        peak = round(peak_megabytes(server))
    measured = f"server's peak {peak} MB; package {packaged / 2**20:,.0f} MB"
    return Row(f"{megabytes:,} MB up and down", measured, "", "the same checksum", sent.digest() == received.digest())


if __name__ == "__main__":
    main()

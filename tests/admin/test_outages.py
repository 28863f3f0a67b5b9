"""A full disk, an unreachable Fedora and a damaged graph store, as the users of a running server meet them."""

import random
import resource
import socket
import sys
from contextlib import closing, contextmanager

import httpx
import pytest

from datastar.accounts.caller import SYSTEM
from datastar.accounts.tokens import Tokens
from datastar.assembly import assemble
from tests.fedora import running_fedora
from tests.samples import authority, eml
from tests.serving import served, wait_until, workers_of

TITLES = {"query": "SELECT ?t { ?s <http://purl.org/dc/terms/title> ?t }", "format": "csv"}


@pytest.fixture
def serving(folder, services, person, load):
    """`with serving() as web` is a client of a real server that has one public dataset."""
    headers = {"Authorization": f"Bearer {services.get(Tokens).add(SYSTEM, person('admin').name)}", "If-Match": "*"}
    (dataset,) = load(eml("Before"), owner="admin", level="files")
    services.close()

    @contextmanager
    def start():
        with (
            served(folder, "--workers", 1) as process,
            httpx.Client(base_url=process.url, headers=headers, timeout=60, verify=False) as web,
        ):
            web.process, web.dataset = process, f"/datasets/{dataset.id}"
            yield web

    return start


@pytest.mark.skipif(sys.platform != "linux", reason="The limit is set with Linux's prlimit")
def test_a_full_disk_refuses_writes_clearly_and_room_is_all_that_it_takes(serving, cli):
    large = random.Random(1).randbytes(2**21)
    with serving() as web:
        writes = {
            "save": lambda: web.patch(f"/api/v1{web.dataset}", json={"title": "After"}),
            "small upload": lambda: web.put(f"{web.dataset}/files/small.bin", content=large[:90_000]),
            "large upload": lambda: web.put(f"{web.dataset}/files/large.bin", content=large),
            "import": lambda: web.post("/api/v1/imports", content=authority(1, "Name")),
            "form": lambda: web.post("/datasets/new", data={"title": "Typed words", "agreed": "on"}),
        }
        unlimited = resource.prlimit(web.process.pid, resource.RLIMIT_FSIZE)
        # SQLite needs so much for its shared index, which on a disk that has filled up is there already.
        for worker in workers_of(web.process):
            resource.prlimit(worker, resource.RLIMIT_FSIZE, (32 * 1024, unlimited[1]))
        for name, write in writes.items():
            response = write()
            assert (response.status_code, "disk" in response.text) == (503, True), (name, response.text)
        assert "Typed words" in response.text
        assert "Before" in web.get(web.dataset).text
        asked = web.get("/sparql", params=TITLES)
        assert "Before" in asked.text or (asked.status_code, "disk" in asked.text) == (503, True), asked.text

        for worker in workers_of(web.process):
            resource.prlimit(worker, resource.RLIMIT_FSIZE, unlimited)
        for name, write in writes.items():
            assert write().status_code < 400, name
        assert web.get(f"{web.dataset}/files/large.bin").content == large
        wait_until(lambda: "After" in web.get("/sparql", params=TITLES).text)
        assert cli("check").exit_code == 0


def test_without_fedora_only_files_fail_and_they_work_again_when_it_is_back(
    request, tmp_path, monkeypatch, folder, cli
):
    with running_fedora(tmp_path / "fedora") as url, socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        monkeypatch.setenv("DATASTAR_FEDORA_URL", url)
        services, sara = request.getfixturevalue("services"), request.getfixturevalue("client")("sara")
        (dataset,) = request.getfixturevalue("load")(eml(), owner="sara")
        address = f"/datasets/{dataset.id}"
        assert sara.put(f"{address}/files/a.bin", data=b"content").status_code == 201
        services.close()

        monkeypatch.setenv("DATASTAR_FEDORA_URL", f"http://127.0.0.1:{silent.getsockname()[1]}/rest")
        with reopened(sara.application, folder):
            for response in (
                sara.put(f"{address}/files/b.bin", data=b"more"),
                sara.get(f"{address}/files/a.bin"),
                sara.get(f"{address}/package.zip", buffered=True),
            ):
                assert (response.status_code, "cannot be reached" in response.text) == (503, True)
            assert "b.bin" not in sara.get(f"{address}/files").text
            assert sara.get(address).status_code == 200
        for arguments in (["check"], ["package", dataset.id, "-o", tmp_path / "a.zip"], ["backup", tmp_path / "b.zip"]):
            result = cli(*arguments)
            assert (result.exit_code, "cannot be reached" in result.output) == (1, True), arguments
        assert not list(tmp_path.glob("*.zip"))

        monkeypatch.setenv("DATASTAR_FEDORA_URL", url)
        with reopened(sara.application, folder):
            assert sara.get(f"{address}/files/a.bin").data == b"content"
        assert cli("check").exit_code == 0


@contextmanager
def reopened(app, folder):
    with closing(assemble(folder)) as app.extensions["datastar"]:
        yield


def test_with_a_damaged_graph_store_work_goes_on_and_rebuild_brings_it_back(services, folder, client, load, cli):
    sara = client("sara")
    (dataset,) = load(eml("Before"), owner="sara", level="metadata")
    services.close()
    for path in (folder / "graphs").glob("*/store/MANIFEST-*"):
        path.write_bytes(b"damaged" * 100)
    with reopened(sara.application, folder):
        made = sara.post("/datasets/new", data={"title": "After", "agreed": "on"})
        assert "After" in sara.get(made.location).text
        assert (
            sara.post(f"/datasets/{dataset.id}/sharing", data={"action": "public", "level": "hidden"}).status_code
            == 303
        )
        asked = sara.get("/sparql", query_string=TITLES)
        assert (asked.status_code, "datastar rebuild" in asked.text) == (503, True)
    assert cli("rebuild").exit_code == 0
    assert cli("sparql", TITLES["query"], "--format", "csv").stdout.split() == ["t", "After"]
    assert cli("check").exit_code == 0

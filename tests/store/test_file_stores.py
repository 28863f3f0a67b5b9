import hashlib
import io
import random
import socket
import subprocess
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import rdflib

from datastar.errors import Invalid, NotFound, Unavailable
from datastar.store.files import Fixity, open_file_store
from tests.fedora import running_fedora

PUT_FROM_STDIN = """
import pathlib, resource, sys
from datastar.errors import Unavailable
from datastar.store.files import open_file_store
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[3]),) * 2)
try:
    open_file_store(pathlib.Path(sys.argv[1]), sys.argv[2]).put(sys.stdin.buffer)
except Unavailable as error:
    print(error)
"""


@pytest.fixture(scope="module")
def fedora(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fedora")
    with running_fedora(folder, "admin:s3cret/") as url:
        yield url, folder


@pytest.fixture(params=["folder", "fedora"])
def url(request, fedora):
    return fedora[0].replace("//", "//admin:s3cret%2F@") + "/datastar" if request.param == "fedora" else ""


@pytest.fixture
def store(url, tmp_path):
    return open_file_store(tmp_path, url)


@pytest.fixture
def content(request):
    return random.Random(request.node.name).randbytes(2_500_000)


@pytest.fixture
def on_disk(fedora, tmp_path):
    return lambda: {path for folder in (tmp_path, fedora[1]) for path in folder.rglob("*") if path.is_file()}


def test_content_comes_back_whole_and_by_range(store, content):
    stored = store.put(io.BytesIO(content))
    assert (stored.sha256, stored.md5) == (hashlib.sha256(content).hexdigest(), hashlib.md5(content).hexdigest())
    assert stored.size == len(content)
    for start, stop in [(0, None), (0, 1), (5, 2_000_000), (2_499_999, None), (7, 7), (9, 10**9), (10**8, None)]:
        assert b"".join(store.read(stored.sha256, start, stop)) == content[start:stop]
    with store.local_path(stored.sha256) as path:
        assert path.read_bytes() == content


def test_an_empty_file_is_a_file(store):
    stored = store.put(io.BytesIO())
    assert (list(store.read(stored.sha256)), store.fixity(stored.sha256)) == ([], Fixity.INTACT)


def test_fixity_sees_a_changed_byte_and_a_new_upload_mends_it(store, content, on_disk):
    sha256 = store.put(io.BytesIO(content)).sha256
    (path,) = [path for path in on_disk() if path.read_bytes() == content]
    path.write_bytes(content[:-1] + bytes([content[-1] ^ 1]))
    assert store.fixity(sha256) is Fixity.ALTERED
    store.put(io.BytesIO(content))
    assert store.fixity(sha256) is Fixity.INTACT


def test_discarded_content_is_gone_and_can_be_stored_again(store, content):
    sha256 = store.put(io.BytesIO(content)).sha256
    store.discard(sha256)
    store.discard(sha256)
    assert store.fixity(sha256) is Fixity.MISSING
    with pytest.raises(NotFound):
        next(store.read(sha256))
    assert store.fixity(store.put(io.BytesIO(content)).sha256) is Fixity.INTACT


def test_the_same_content_at_once(store, content):
    with ThreadPoolExecutor(4) as pool:
        (stored,) = set(pool.map(store.put, [io.BytesIO(content) for _ in range(4)]))
    assert store.fixity(stored.sha256) is Fixity.INTACT


def test_a_short_upload_leaves_nothing(store, content, on_disk):
    before = on_disk()
    with pytest.raises(Invalid, match="broke off"):
        store.put(io.BytesIO(content), size=len(content) + 1)
    assert on_disk() == before


def test_a_killed_upload_leaves_nothing(url, tmp_path, content, on_disk):
    before = on_disk()
    with subprocess.Popen([sys.executable, "-c", PUT_FROM_STDIN, tmp_path, url, "-1"], stdin=subprocess.PIPE) as child:
        child.stdin.write(content)  # Returns once the child has taken all but a pipeful.
        child.stdin.flush()
        child.kill()
    assert on_disk() == before


def test_a_disk_with_no_room_is_reported(url, tmp_path, content, on_disk):
    before = on_disk()
    command = [sys.executable, "-c", PUT_FROM_STDIN, tmp_path, url, "1000000"]
    assert b"disk that holds the files" in subprocess.run(command, input=content, capture_output=True).stdout
    assert on_disk() == before


def test_only_a_checksum_names_content(store):
    with pytest.raises(Invalid):
        next(store.read("../datastar.toml"))


def test_fedora_failures_are_clear_and_never_show_the_password(tmp_path, fedora):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        port = silent.getsockname()[1]
        for url, cause in [
            (f"http://admin:hunter2@127.0.0.1:{port}/rest", "cannot be reached"),
            (fedora[0].replace("//", "//admin:hunter2@"), "refused the user name"),
            (f"http://admin:hunter2/x@127.0.0.1:{port}/rest", "must look like"),
        ]:
            with pytest.raises((Unavailable, Invalid), match=cause) as caught:
                open_file_store(tmp_path, url).put(io.BytesIO(b"x"))
            assert "hunter2" not in "".join(traceback.format_exception(caught.value))


def test_the_stub_answers_as_fedora_does(fedora):
    with httpx.Client(base_url=fedora[0], auth=("admin", "s3cret/")) as client:
        md5 = hashlib.md5(b"abc").hexdigest()
        assert client.put("/a", content=b"abd", headers={"Digest": f"md5={md5}"}).status_code == 409
        assert client.put("/a", content=b"abc", headers={"Digest": "crc=1"}).status_code == 400
        assert client.get("/a").status_code == 404
        created = client.post("/", content=b"abc", headers={"Digest": f"md5={md5}", "Slug": "a"})
        assert (created.status_code, created.headers["Location"]) == (201, f"{fedora[0]}/a")
        assert client.put("/a", content=b"abc").status_code == 204
        assert client.put("/a", content=b"x", headers={"If-Match": '"stale"'}).status_code == 412
        assert client.head("/a", headers={"Want-Digest": "md5"}).headers["Digest"] == f"md5={md5}"
        report = rdflib.Graph().parse(data=client.get("/a/fcr:fixity").text, format="turtle")
        assert rdflib.Literal("SUCCESS") in set(report.objects())
        assert [client.delete("/a").status_code, client.get("/a").status_code] == [204, 410]
        assert client.put("/a", content=b"abc").status_code == 410
        assert [client.delete("/a/fcr:tombstone").status_code, client.get("/a").status_code] == [204, 404]


def test_fedora_gets_a_real_container_and_no_password_through_the_environments_proxy(tmp_path, monkeypatch):
    with running_fedora(tmp_path / "fedora") as url, socket.create_server(("127.0.0.1", 0)) as proxy:
        monkeypatch.setenv("HTTP_PROXY", f"http://127.0.0.1:{proxy.getsockname()[1]}")
        monkeypatch.setenv("NO_PROXY", "")
        open_file_store(tmp_path, f"{url}/ours").put(io.BytesIO(b"ice"))
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()
        with httpx.Client(trust_env=False, headers={"Content-Type": "text/turtle"}) as client:
            ghost = hashlib.sha256(b"ice").hexdigest()[:2]
            assert [client.get(f"{url}/ours").status_code, client.put(f"{url}/ours/{ghost}").status_code] == [200, 409]

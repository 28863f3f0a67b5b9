"""Hostile files and requests, sent to the real command and the real server under a cap on memory and CPU time."""

import json
import re
import resource
import subprocess
import sys
import zipfile
from base64 import urlsafe_b64encode
from io import BytesIO
from pathlib import Path
from urllib.parse import quote

import httpx
import pytest

from datastar.accounts.caller import SYSTEM
from datastar.accounts.tokens import Tokens
from datastar.datasets.tables.reports import FileReports
from datastar.datasets.tables.task import DescribeTablesTask
from datastar.records.jobs import FAILED
from tests.admin import hostile
from tests.admin.hostile import DEEP_JSON, DEEP_XML, LAUGHS, MB
from tests.samples import eml
from tests.serving import ROOT, command, served, wait_until, workers_of

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The caps are set with Linux's prlimit")

CAPS = {resource.RLIMIT_DATA: 1536 * MB, resource.RLIMIT_CPU: 90, resource.RLIMIT_FSIZE: 64 * MB}
NAMES = (
    "../../escape.bin",
    "/etc/escape",
    "..\\..\\escape.txt",
    "a\r\nSet-Cookie: x=1",
    "nul\0.bin",
    "é" * 5000,
    "CON",
)


def cap(pid):
    for limit, most in CAPS.items():
        resource.prlimit(pid, limit, (most, most))


def test_the_command_rejects_each_hostile_file_and_goes_on(folder, tmp_path):
    sent = {**hostile.records(), "good.xml": hostile.DEEP_MARCXML}
    for name, content in sent.items():
        (tmp_path / name).write_bytes(content)
    arguments = command(folder, "import", "--json", *(tmp_path / name for name in sent))
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=ROOT) as process:
        cap(process.pid)
        output, warnings = process.communicate()
    assert "Traceback" not in warnings
    assert process.returncode == 1
    outcomes = {(Path(each["file"]).name, each["status"]) for each in map(json.loads, output.splitlines())}
    assert outcomes == {(name, "created" if name == "good.xml" else "rejected") for name in sent}, warnings


@pytest.fixture
def web(folder, services, person, load):
    """A client of the capped server, as an administrator, with a dataset."""
    headers = {"Authorization": f"Bearer {services.get(Tokens).add(SYSTEM, person('admin').name)}", "If-Match": "*"}
    (dataset,) = load(eml(), owner="admin")
    with (
        served(folder) as process,
        httpx.Client(base_url=process.url, headers=headers, timeout=200, verify=False) as web,
    ):
        for worker in workers_of(process):
            cap(worker)
        web.dataset = dataset.id
        yield web
        assert web.get("/healthz").status_code == 200
    assert "Traceback" not in process.log.read_text()


def refused(response):
    return response.status_code in (400, 413)


def test_the_server_refuses_each_hostile_request_and_goes_on(web, services, tmp_path):
    for check in (documents_are_refused, nesting_is_refused, large_fields_are_refused, odd_headers_are_survived):
        check(web)
    file_names_stay_names(web, tmp_path)
    tables_are_kept_but_not_read(web, services)


def documents_are_refused(web):
    for name, content in hostile.records().items():
        assert refused(web.post("/api/v1/records", content=content)), name
        if "eml" in name:
            assert refused(web.post("/datasets/new", data={"agreed": "on"}, files={"document": (name, content)})), name
    for name, content in hostile.schemas().items():
        assert refused(web.post("/admin/standards", data={"name": "a"}, files={"files": (name, content)})), name
    for envelope in (LAUGHS + "<a>&e10;</a>", DEEP_XML):
        assert refused(web.post("/sru", content=envelope, headers={"Content-Type": "text/xml"}))


def nesting_is_refused(web):
    assert refused(web.post("/api/v1/datasets", content=DEEP_JSON))
    web.put(f"/datasets/{web.dataset}/files/a.csv", content=b"a,b\n1,2\n")
    wait_until(lambda: "definition-0" in web.get(f"/datasets/{web.dataset}/tables/a.csv").text)
    for url, form in [
        ("/reconcile", {"queries": '{"q":' + DEEP_JSON + "}"}),
        ("/citations/preview", {"subfields": f"[{DEEP_JSON}]"}),
        ("/citations/preview", {"subfields": f'[["a", "b", {DEEP_JSON}]]'}),
        ("/authorities/new?type=person", {"base": DEEP_JSON}),
        (f"/datasets/{web.dataset}/tables/a.csv", {"seen": DEEP_JSON}),
        ("/sparql", {"query": "ASK { FILTER" + "(" * 100_000 + "1" + ")" * 100_000 + "}"}),
    ]:
        assert refused(web.post(url, data=form)), url
    assert web.post("/citations/preview", data={"snapshot": f'["", 1, {DEEP_JSON}]'}).status_code < 500
    token = urlsafe_b64encode(DEEP_JSON[:2000].encode()).decode()
    assert "badResumptionToken" in web.post("/oai", data={"verb": "ListRecords", "resumptionToken": token}).text
    for depth in (400, 100_000):
        assert "diagnostic" in web.post("/sru", data={"query": "(" * depth + "a" + ")" * depth}).text


def large_fields_are_refused(web):
    for url, name in [
        ("/datasets/new", "title"),
        ("/sources/new", "title"),
        ("/admin/new-group", "name"),
        ("/admin/new-user", "username"),
        ("/sparql", "query"),
    ]:
        assert refused(web.post(url, data={name: "x " * MB, "agreed": "on", "kind": "reference"})), url
    assert web.post("/login", content=b"x" * 33 * MB).status_code == 413
    # A visitor's upload must not reach the disk, where it would pass the cap on a file's size.
    address = f"{web.base_url}/datasets/{web.dataset}/files/large.bin"
    assert httpx.put(address, content=(b"x" * MB for _ in range(70)), timeout=200, verify=False).status_code == 400
    assert web.put(address, content=b"x" * 33 * MB).json()["size"] == 33 * MB
    assert web.post(address).status_code == 303
    assert web.get("/search", params={"q": "x" * 60_000}).status_code == 413


def odd_headers_are_survived(web):
    web.put(f"/datasets/{web.dataset}/files/a.bin", content=b"content")
    huge = b"9" * 5000
    for name, value in [
        (b"Range", b"bytes=0-" + huge),
        (b"Range", b"bytes=-" + huge[:30]),
        (b"Accept", b"text/html;q=" + huge + b",\xff/\xfe"),
        (b"Accept-Language", b"\xff-\xfe;q=nan"),
        (b"If-None-Match", b'W/"\xff'),
        (b"If-Modified-Since", b"Mon, 01 Jan " + huge[:30] + b" 00:00:00 GMT"),
        (b"Cookie", b"datastar=.\xff.\xfe; language=\xff"),
        (b"Host", b"[\xff"),
    ]:
        for url in (f"/datasets/{web.dataset}/files/a.bin", f"/datasets/{web.dataset}?\xff=%ff", "/%ff%00"):
            assert web.get(url, headers={name: value}).status_code < 500, (url, name)


def file_names_stay_names(web, tmp_path):
    before = {file["name"] for file in web.get(f"/api/v1/datasets/{web.dataset}/files").json()["items"]}
    for name in NAMES:
        response = web.put(f"/datasets/{web.dataset}/files/{quote(name, safe='')}", content=b"hostile")
        assert response.status_code in (201, 308, 404), name
        assert web.post(f"/datasets/{web.dataset}/files", files={"file": (name[:500], b"hostile")}).status_code == 303
    with zipfile.ZipFile(BytesIO(web.get(f"/datasets/{web.dataset}/package.zip").content)) as package:
        held = [name.partition("/data/files/")[2] for name in package.namelist() if package.read(name) == b"hostile"]
    assert len(held) >= len(NAMES)
    listed = [file["name"] for file in web.get(f"/api/v1/datasets/{web.dataset}/files").json()["items"]]
    assert all(re.fullmatch(r"[^/\\\x00-\x1f]{1,200}", name) for name in [*held, *listed])
    for name in set(listed) - before:
        download = web.get(f"/datasets/{web.dataset}/files/{quote(name)}")
        assert (download.content, download.cookies) == (b"hostile", {})
    assert not list(tmp_path.rglob("escape*"))


def tables_are_kept_but_not_read(web, services):
    for name, content in hostile.tables().items():
        assert web.put(f"/datasets/{web.dataset}/files/{name}", content=content).status_code == 201
        wait_until(lambda name=name: services.get(DescribeTablesTask).latest(web.dataset, name).finished, seconds=200)
        report = services.get(FileReports).of(SYSTEM, web.dataset, name)
        assert report.problem, name
        assert not report.tables, name
        assert services.get(DescribeTablesTask).latest(web.dataset, name).state != FAILED, report.problem
        assert web.get(f"/datasets/{web.dataset}/files/{name}").content == content

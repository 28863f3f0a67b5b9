"""The real server, with several processes."""

import http.client
import io
import os
import re
import signal
import socket
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest

from datastar.accounts.caller import SYSTEM
from datastar.accounts.tokens import Tokens
from datastar.datasets.files.service import Files
from tests.samples import eml
from tests.serving import served, wait_until, workers_of

FORM = {"Content-Type": "application/x-www-form-urlencoded"}


@pytest.fixture
def site(services, load, person, folder):
    dataset = load(eml(), person("admin"), level="files")[0].id
    services.get(Files).upload(SYSTEM, dataset, "big.bin", io.BytesIO(bytes(24 * 2**20)))
    token = services.get(Tokens).add(SYSTEM, "admin")
    services.close()
    with served(folder, "--workers", 2, env={"DATASTAR_REQUESTS_PER_MINUTE": "20"}) as process:
        process.files, process.login = f"/datasets/{dataset}/files", f"Bearer {token}"
        yield process


def begin(site, line, *headers, body=b""):
    connection = socket.create_connection(("127.0.0.1", httpx.URL(site.url).port), timeout=30)
    connection.sendall("\r\n".join([f"{line} HTTP/1.1", "Host: localhost", *headers, "", ""]).encode() + body)
    return connection


def status_on(connection):
    with http.client.HTTPResponse(connection) as response:
        response.begin()
        return response.status


def test_slow_and_broken_clients_hold_nothing_up_and_save_nothing(site):
    login, upload = f"Authorization: {site.login}", f"PUT {site.files}/cut.bin"
    with ExitStack() as stack:
        for _each in range(120):
            assert status_on(stack.enter_context(begin(site, f"GET {site.files}/big.bin"))) == 200
        for _each in range(40):
            stack.enter_context(begin(site, upload, login, "Content-Length: 1000", body=b"some"))
        assert [httpx.get(site.url, timeout=20).status_code for _each in range(4)] == [200] * 4

    for framing, body in (("Content-Length: 1000", b"some"), ("Transfer-Encoding: chunked", b"4\r\nsome\r\n")):
        with begin(site, upload, login, framing, body=body) as connection:
            connection.shutdown(socket.SHUT_WR)
            assert status_on(connection) == 400
    assert httpx.get(f"{site.url}{site.files}/cut.bin").status_code == 404

    with begin(site, upload, f"Content-Length: {2**33}") as connection:
        assert status_on(connection) == 413  # Before a byte of it is sent.
    with httpx.Client(base_url=site.url, headers={"Authorization": site.login}) as client:
        assert client.put(f"{site.files}/whole.bin", content=iter([b"so", b"me"])).json()["size"] == 4
        assert client.post("/login", content=iter([b"a=" + bytes(33 * 2**20)]), headers=FORM).status_code == 413
    with begin(site, "GET /sparql?query=ASK%7B%7D" + "%20" * 25_000) as connection:
        assert status_on(connection) == 200
    assert "Traceback" not in site.log.read_text()


def test_the_processes_count_together_are_replaced_and_end_with_the_first(site):
    assert [httpx.get(f"{site.url}/api/v1/records").status_code for _each in range(22)].count(429) == 2
    first = wait_until(lambda: len(found := workers_of(site)) == 2 and found)
    for worker in first:
        os.kill(worker, signal.SIGKILL)
    second = wait_until(lambda: len(found := workers_of(site) - first) == 2 and found)
    metrics = httpx.get(f"{site.url}/metrics", headers={"Authorization": site.login}, timeout=60).text
    counted = re.findall(r'datastar_requests_total{method="GET",route="/api/v1/records",status="(\d+)"} (\d+)', metrics)
    assert sorted(counted) == [("200", "20"), ("429", "2")]
    assert 'datastar_records{kind="dataset"} 1.0' in metrics
    site.kill()
    wait_until(lambda: not any(Path(f"/proc/{worker}/fd/1").exists() for worker in second))
    with pytest.raises(httpx.TransportError):
        httpx.get(site.url)


def test_a_base_url_with_a_path_is_served_with_or_without_it_and_ctrl_c_is_quiet(folder):
    with served(folder, "--workers", 1, env={"DATASTAR_BASE_URL": "https://example.org/data"}) as server:
        for path in ("/data/login", "/login"):
            assert 'href="/data/static/web/site.css"' in httpx.get(server.url + path).text
        assert httpx.get(f"{server.url}/datalogin").status_code == 404
        for process in (server.pid, *workers_of(server)):
            os.kill(process, signal.SIGINT)
        assert server.wait(30) == 0
    assert "Traceback" not in server.log.read_text()

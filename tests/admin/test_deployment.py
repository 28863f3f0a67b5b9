"""The shipped systemd unit and nginx configuration, with only their addresses and paths changed."""

import os
import re
import shlex
import shutil
import socket
import ssl
import subprocess
import sys
from contextlib import ExitStack

import httpx
import pytest

from tests.certificates import self_signed
from tests.serving import ROOT, free_port, wait_until

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
UNIT = (ROOT / "deploy" / "datastar.service").read_text()
TABLE = "year,days\n2020,101\n2021,88\n"


def replaced(text, changes):
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, str(new))
    return text


def start(stack, arguments, **options):
    process = stack.enter_context(subprocess.Popen(arguments, **options))
    stack.callback(process.terminate)
    return process


@pytest.fixture
def site(tmp_path, folder):
    """Gives the public address, the set-up link and a TLS context that trusts the certificate."""
    if not NGINX:
        pytest.skip("nginx is not installed")
    inner, plain, secure = free_port(), free_port(), free_port()
    url, (certificate, key), log = f"https://127.0.0.1:{secure}", self_signed(tmp_path), tmp_path / "server.log"
    changes = {"127.0.0.1:8000": f"127.0.0.1:{inner}", "listen 80": f"listen 127.0.0.1:{plain}"}
    changes |= {"listen 443": f"listen 127.0.0.1:{secure}", "/etc/ssl/certs/data.example.org.pem": certificate}
    changes |= {"/etc/ssl/private/data.example.org.key": key}
    kept = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    ours = replaced((ROOT / "deploy" / "nginx.conf").read_text(), changes)
    (tmp_path / "nginx.conf").write_text(f"daemon off; pid nginx.pid; events {{}} http {{ {kept}\n{ours} }}")
    installed = {"/opt/datastar/bin/datastar": f"{sys.executable} -m datastar", "8000": inner}
    unit = dict(re.findall(r"(?m)^(\w+)=(.*)", replaced(UNIT, {**installed, "/var/lib/datastar": folder})))
    environment = dict(each.split("=") for each in unit["Environment"].split())
    with ExitStack() as stack:
        systemd = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        systemd.bind(notify := f"\0datastar-test-{inner}")
        systemd.settimeout(120)
        environment |= {"DATASTAR_BASE_URL": url, "NOTIFY_SOCKET": "@" + notify[1:]}
        output = stack.enter_context(log.open("w"))
        server = start(stack, shlex.split(unit["ExecStart"]), env=os.environ | environment, stderr=output, cwd=ROOT)
        start(stack, [NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"])
        assert systemd.recv(100).startswith(b"READY=1")
        wait_until((tmp_path / "nginx.pid").exists)
        assert httpx.get(f"http://127.0.0.1:{plain}/a?b").headers["Location"] == "https://data.example.org/a?b"
        yield url, re.search(r"https://\S+setup\S+", log.read_text())[0], ssl.create_default_context(cafile=certificate)
    assert server.returncode == 0
    assert "Traceback" not in log.read_text()


def test_the_main_path_in_a_browser_through_nginx_with_tls(site, browser, folder):
    url, setup, trust = site
    with browser.new_context(base_url=url, ignore_https_errors=True, locale="en-GB") as context:
        page = context.new_page()
        page.goto(setup)
        page.get_by_label("User name").fill("root")
        page.get_by_label("Surname").fill("Vidal")
        page.get_by_label("Password").fill("a long enough password")
        page.get_by_label("Password").press("Enter")
        page.wait_for_url(f"{url}/admin/users")
        assert [cookie["secure"] for cookie in context.cookies()] == [True]

        page.goto("/datasets/new")
        page.get_by_label("Title").first.fill("Lake ice")
        page.locator("[name=abstract]").fill("When the ice went out.")
        page.locator("[name=agreed]").check()
        page.get_by_label("Title").first.press("Enter")
        page.wait_for_url(re.compile("/datasets/d1"))
        page.goto("/datasets/d1/files")
        page.locator("#new-files").set_input_files(
            {"name": "ice.csv", "mimeType": "text/csv", "buffer": TABLE.encode()}
        )
        page.get_by_role("button", name="Upload").click()
        page.get_by_role("link", name="Describe the columns").wait_for()
        with page.expect_download() as download:
            page.get_by_role("link", name="ice.csv", exact=True).click()
        assert download.value.path().read_text() == TABLE
        page.goto("/search?q=lake")
        page.get_by_role("link", name="Lake ice").click()
        page.goto("/admin/audit?topic=download")
        assert "ice.csv" in page.inner_text("table")

    with httpx.Client(base_url=url, verify=trust, headers={"X-Forwarded-For": "192.0.2.7"}, timeout=60) as visitor:
        assert visitor.get("/datasets/d1/files/ice.csv").status_code == 401
        assert visitor.put("/datasets/d1/files/large.bin", content=bytes(40 * 2**20)).status_code == 413
        query = "SELECT ?s { ?s dcterms:title 'Lake ice' }" + " " * 20_000
        assert (
            f"{url}/datasets/d1" in visitor.get("/sparql", params={"query": query}, headers={"Accept": "text/csv"}).text
        )
    assert "192.0.2.7" not in "".join(path.read_text() for path in folder.glob("logs/*"))

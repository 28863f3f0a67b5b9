"""Failures that must not pass unnoticed, and tokens that must end."""

import fcntl
import io
import os
import shutil
import stat
import time
from contextlib import closing
from types import SimpleNamespace

import httpx
import pytest
import sqlalchemy as sa

from datastar.accounts.caller import SYSTEM
from datastar.accounts.tokens import Tokens
from datastar.accounts.users import Users
from datastar.assembly import assemble
from datastar.errors import Unavailable
from datastar.store import database
from datastar.store.database import Database
from datastar.store.files import FileStore
from datastar.store.graphs import GraphStores
from tests.samples import authority
from tests.serving import served, wait_until


def test_a_folder_that_has_lost_its_log_is_refused(folder, cli):
    with closing(assemble(folder)) as services:
        services.get(FileStore).put(io.BytesIO(b"ice"))
    for path in folder.glob("log.sqlite*"):
        path.unlink()
    for _again in range(2):
        refused = cli("check")
        assert (refused.exit_code, "its log is missing" in refused.stderr) == (1, True)


def test_a_folder_that_was_made_beforehand_becomes_private(folder):
    folder.mkdir(mode=0o755)
    with closing(assemble(folder)):
        paths = [folder, folder / "datastar.toml", *folder.glob("log.sqlite*")]
        assert [stat.S_IMODE(path.stat().st_mode) for path in paths] == [0o700, *[0o600] * 4]


def test_a_second_server_keeps_the_first_ones_iris(folder, cli):
    cli("import", "-", input=authority(1, "Vidal, Ona"))
    with served(folder) as first, served(folder) as second:
        for server in (first, second):
            assert f"<{first.url}/authorities/a1>" in httpx.get(f"{server.url}/authorities/a1?format=ntriples").text


def test_health_tells_of_a_full_disk_and_a_damaged_store(services, folder, load, client, monkeypatch):
    load(authority(1, "Vidal, Ona"))
    stores, monitor = services.get(GraphStores), client()
    assert monitor.get("/healthz").status_code == 200
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _path: SimpleNamespace(free=0))
        assert "disk is full" in monitor.get("/healthz").text
    stores.close()
    (folder / "graphs" / "open" / "store" / "CURRENT").write_text("damaged")
    stores.start()
    wait_until(lambda: "datastar rebuild" in monitor.get("/healthz").text)


def test_writers_of_an_older_sqlite_take_turns_across_processes(services, folder, monkeypatch):
    monkeypatch.setattr(database, "_WAL_RESET_MENDED", (99,))
    other = os.open(folder, os.O_RDONLY)
    with services.get(Database).write(), pytest.raises(BlockingIOError):
        fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
    fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
    os.close(other)


def test_a_stalled_postgresql_writer_is_timed_out(postgresql, services, folder, monkeypatch):
    monkeypatch.setattr(database, "STALL_SECONDS", 1)
    with closing(assemble(folder)) as other:
        with pytest.raises(Unavailable), services.get(Database).write() as stalled:
            other.get(Users).add(SYSTEM, "meanwhile", "researcher")
            stalled.execute(sa.select(1))
        assert services.get(Users).caller("meanwhile").signed_in


def test_tokens_expire_only_read_and_end_for_good(services, app, client, person, cli, monkeypatch):
    def status(token, method="GET", url="/api/v1/agents", **more):
        return (
            app.test_client().open(url, method=method, headers={"Authorization": f"Bearer {token}"}, **more).status_code
        )

    sara, users = client("sara"), services.get(Users)
    brief = cli("token", "add", "sara", "--days", 1, "--read-only").stdout.strip()
    assert status(brief) == status(brief, "POST", "/sparql/mine", data={"query": "ASK {}"}) == 200
    assert status(brief, "POST", "/api/v1/datasets", json={"title": "A", "agreed": True}) == 403
    assert status(brief, "POST", "/account", data={"action": "token"}) == 403
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda later=time.time() + 86401: later)  # noqa: B008
        assert status(brief) == 401

    (listed,) = services.get(Tokens).of(SYSTEM, "sara")
    client("stranger").post("/account", data={"action": "revoke", "digest": listed.digest})
    assert "It can only read" in client("admin").get("/admin/users/sara").text
    client("admin").post("/admin/users/sara", data={"action": "revoke", "digest": listed.digest})
    assert status(brief) == 401

    lasting = services.get(Tokens).add(SYSTEM, "sara")
    for active in (False, True):
        users.set_standing(SYSTEM, "sara", role="researcher", active=active)
    assert (status(lasting), sara.get("/account").status_code) == (401, 302)

"""Real parts for every test: a data folder, its services, people, a web client, a server and a browser."""

import io
import os
import shutil
import threading
from functools import cache
from urllib.parse import urlsplit

import pytest
from argon2 import PasswordHasher
from click.testing import CliRunner
from flask.testing import FlaskClient
from waitress import create_server

from datastar.accounts import credentials
from datastar.accounts.caller import SYSTEM
from datastar.accounts.logins import Logins
from datastar.accounts.users import UserProfile, Users
from datastar.assembly import assemble
from datastar.cli import main
from datastar.deposit.connection import Connection
from datastar.errors import NotFound
from datastar.features import FEATURES, features
from datastar.records.imports import Imports
from datastar.records.workers import Workers
from datastar.settings import Settings
from datastar.store.graphs import GraphStores
from datastar.web.app import create_app
from datastar.web.server import listen
from tests.servers import running_postgresql
from tests.serving import ROOT

os.environ.setdefault("DATASTAR_SCHEMA_CACHE", str(ROOT / ".pytest_cache" / "lifted"))
# Nearly every test makes accounts and logs in, and at the real cost that is a tenth of the whole run.
credentials._hasher = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)

PASSWORD = "correct horse battery"
PEOPLE = {
    "sara": ("researcher", UserProfile("Sara", "Owner", "Field Station", "sara@example.org")),
    "colleague": ("researcher", UserProfile("Col", "League", "Field Station", "colleague@example.org")),
    "stranger": ("researcher", UserProfile("Stran", "Ger")),
    "librarian": ("librarian", UserProfile("Libby", "Rarian", "The Library", "librarian@example.org")),
    "admin": ("admin", UserProfile("Ad", "Min")),
}


@pytest.fixture(autouse=True)
def archives_on_loopback(monkeypatch):
    """The shipped destinations have real addresses, which no test may call."""
    call = Connection.call

    def checked(self, method, url, *rest, **more):
        if urlsplit(url).hostname != "127.0.0.1":
            pytest.fail(f"A test called {url}")
        return call(self, method, url, *rest, **more)

    monkeypatch.setattr(Connection, "call", checked)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def postgresql(monkeypatch):
    """Named before `services`, it puts the repository in a PostgreSQL server of its own."""
    with running_postgresql() as url:
        monkeypatch.setenv("DATASTAR_DATABASE_URL", url)
        yield


@pytest.fixture
def listener():
    socket, address = listen("127.0.0.1", 0)
    yield socket, address
    socket.close()


@pytest.fixture
def services(folder, request):
    """An empty repository. With the fixture `server`, its base URL is that server's."""
    address = request.getfixturevalue("listener")[1] if "server" in request.fixturenames else ""
    opened = assemble(folder, serving_at=address)
    yield opened
    opened.close()


@pytest.fixture
def person(services):
    """`person("sara")` is that caller, with an account made on first use. See `PEOPLE`."""

    def caller(name):
        users = services.get(Users)
        try:
            return users.caller(name)
        except NotFound:
            users.add(SYSTEM, name, *PEOPLE.get(name, ("researcher", None)), PASSWORD)
            return users.caller(name)

    return caller


@pytest.fixture
def load(services):
    """`load(path or bytes or text, owner=…, level=…)` imports, and gives the outcomes."""

    def run(source, caller=SYSTEM, **options):
        data = (
            source.encode() if isinstance(source, str) else source if isinstance(source, bytes) else source.read_bytes()
        )
        return list(services.get(Imports).run(caller, io.BytesIO(data), getattr(source, "name", "test"), **options))

    return run


@pytest.fixture
def run_jobs(services):
    """Runs the waiting jobs in this thread."""
    return services.get(Workers).run_pending


@pytest.fixture
def cli(folder):
    """`cli("export", …, input=…)` runs a command in this process, and gives click's result."""

    def run(*arguments, input=None):
        return CliRunner().invoke(main, ["--data", str(folder), *map(str, arguments)], input, catch_exceptions=False)

    return run


class _Visitor(FlaskClient):
    """Asks for HTML and sends its CSRF token, as a browser with a form would."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.environ_base.update(HTTP_ACCEPT="text/html,*/*;q=0.8", HTTP_X_CSRF_TOKEN="token")


@cache
def _shared_app():
    """Compiling the routes and templates costs more than most tests, so one application serves them all in turn."""
    return []


@pytest.fixture
def app(services):
    made = _shared_app()
    if not made:
        made.append(create_app(services))
        made[0].test_client_class = _Visitor
    made[0].extensions["datastar"] = services
    return made[0]


@pytest.fixture
def client(app, services, person):
    """`client("sara")` is a test client logged in as that person, and `client()` a visitor."""

    def visitor(name=None):
        made = app.test_client()
        with made.session_transaction() as session:
            session["csrf"] = "token"
            if name:
                session["login"] = services.get(Logins).log_in(person(name).name, PASSWORD, "test")
        return made

    return visitor


@pytest.fixture
def server(app, services, listener):
    """The URL of a real server on loopback, in this process, that follows the log and runs jobs."""
    running = create_server(app, sockets=[listener[0]], threads=6, asyncore_loop_timeout=1)
    services.get(GraphStores).start()
    services.get(Workers).start()
    thread = threading.Thread(target=running.run, daemon=True)
    thread.start()
    yield services.get(Settings).base_url
    running.task_dispatcher.shutdown()
    running.trigger.pull_trigger(lambda: [channel.close() for channel in list(running._map.values())])
    thread.join(10)


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not installed; put it on PATH or name it in CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        launched = playwright.chromium.launch(executable_path=path, args=flags)
        yield launched
        launched.close()


@pytest.fixture
def browse(browser, server, person):
    """`browse("sara")` is a Chromium page logged in as that person. A script error or CSP violation fails the test."""
    contexts, errors = [], []

    def visit(name=None, width=1280):
        contexts.append(browser.new_context(base_url=server, viewport={"width": width, "height": 900}, locale="en-GB"))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda note: errors.append(note.text) if "Content Security Policy" in note.text else None)
        if name:
            page.goto("/login")
            page.get_by_label("User name").fill(person(name).name)
            page.get_by_label("Password").fill(PASSWORD)
            page.get_by_role("button", name="Log in").click()
            page.wait_for_url(f"{server}/")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not errors


@pytest.fixture
def add_feature(monkeypatch):
    """`add_feature("tasks", "module:Class")` plugs something in for one test."""

    def add(role, name):
        monkeypatch.setitem(FEATURES, role, [*FEATURES[role], name])
        features.cache_clear()

    yield add
    features.cache_clear()

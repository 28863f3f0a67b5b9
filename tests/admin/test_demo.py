import re
import stat
from contextlib import nullcontext
from types import SimpleNamespace

import httpx
import pytest
from click.testing import CliRunner

from datastar.accounts.caller import ANONYMOUS, SYSTEM
from datastar.accounts.logins import Logins
from datastar.accounts.users import Users
from datastar.admin.demo.datasets import ExampleDatasets
from datastar.admin.demo.people import LOGINS_FILE, DemoAccounts
from datastar.admin.demo.service import Demo
from datastar.assembly import assemble
from datastar.cli import main
from datastar.datasets.lists import DatasetLists
from datastar.records.service import Records
from datastar.sparql.examples import examples
from datastar.store.entries import Right
from datastar.store.log import Log
from tests.conftest import PASSWORD
from tests.serving import csrf_of, served

RECORD = "=LDR  00000nz  a2200000n  4500\n=001  own1\n=100  1\\$aRoca, Anna\n"


def printed_logins(server):
    return dict(re.findall(r"^  (\w+) +(\w{4}(?:-\w{4}){3}) ", server.log.read_text(), re.MULTILINE))


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "data"
    with served(folder, "--demo") as server:
        server.folder = folder
        yield server


@pytest.fixture(scope="module")
def demo(running):
    services = assemble(running.folder)
    yield services
    services.close()


def dataset(demo, word):
    (found,) = (each for each in demo.get(Records).summaries(SYSTEM) if each.kind == "dataset" and word in each.label)
    return found


def test_the_printed_logins_work(running, demo):
    logins = printed_logins(running)
    roles = {name: demo.get(Users).caller(name).role for name in logins}
    assert roles == {"researcher": "researcher", "colleague": "researcher", "librarian": "librarian", "admin": "admin"}
    assert len(set(logins.values())) == 4
    for name, password in logins.items():
        with httpx.Client(base_url=running.url, verify=False) as visitor:
            form = {"username": name, "password": password, "csrf": csrf_of(visitor.get("/login").text)}
            visitor.post("/login", data=form)
            assert visitor.get("/datasets/mine").status_code == 200
    assert stat.S_IMODE((running.folder / LOGINS_FILE).stat().st_mode) == 0o600
    assert "/setup" not in running.log.read_text()


def test_the_only_findings_are_those_that_are_there_to_be_mended(demo):
    records = demo.get(Records)
    rules = {
        each.label: {finding.rule for finding in records.validate(SYSTEM, each.id)}
        for each in records.summaries(SYSTEM)
    }
    # The examples quote no real catalogue, so the Catalan names lack the one that CANTIC asks for.
    assert {label: found for label, found in rules.items() if found - {"cantic-reference-catalogue"}} == {
        "Monturiol, Narcís, 1819-1885": {"4xx-conflict"},
        "Maragall, Joan, 1860-1911": {"670-missing"},
        "Els ocells de Verdaguer": {"subdivision-form"},
        dataset(demo, "draft").label: {"xsd-missing"},
    }


def test_check_passes(running):
    result = CliRunner().invoke(main, ["--data", str(running.folder), "check"])
    assert result.exit_code == 0, result.output


def test_every_example_query_finds_something(running):
    accept = {"Accept": "text/csv, application/n-triples"}
    with httpx.Client(base_url=running.url, headers=accept, timeout=60, verify=False) as visitor:
        for example in examples(running.folder):
            answer = visitor.post("/sparql", data={"query": example.query}).raise_for_status()
            assert len(answer.text.splitlines()) > 1, example.title


def test_a_work_has_search_under_lines_and_a_source_is_cited(running):
    brief = httpx.get(f"{running.url}/browse/authors/brief", params={"heading": "Verdaguer, Jacint, 1845-1902"})
    assert "Search under" in brief.text
    source = re.search(r"/sources/s\d+", httpx.get(f"{running.url}/sources").text)[0]
    assert "Cited by 1 authority" in httpx.get(running.url + source, headers={"Accept": "text/html"}).text


@pytest.mark.parametrize(
    ("word", "public", "team"),
    [
        ("Waterbird", Right.DOWNLOAD, Right.DOWNLOAD),
        ("overdue", Right.VIEW, Right.VIEW),
        ("draft", Right.TITLE, Right.EDIT),
        ("embargo", Right.TITLE, Right.DOWNLOAD),
    ],
)
def test_the_datasets_are_shared_in_different_ways(demo, word, public, team):
    found = dataset(demo, word)
    other = demo.get(Users).caller("researcher" if found.owner == "colleague" else "colleague")
    assert [demo.get(Records).summary(each, found.id).right for each in (ANONYMOUS, other)] == [public, team]


def test_one_dataset_is_overdue(demo):
    assert [each.dataset.id for each in demo.get(DatasetLists).overdue(SYSTEM).items] == [dataset(demo, "overdue").id]


@pytest.fixture
def start(monkeypatch):
    """`serve --demo`, as far as the point where it would begin to answer."""
    monkeypatch.setattr("datastar.web.server.Server", lambda _open, socket, _count: SimpleNamespace(run=socket.close))
    monkeypatch.setattr("datastar.admin.cli.serve.in_other_process", lambda work, **_how: nullcontext(work))
    return lambda *options: CliRunner().invoke(main, [*options, "serve", "--demo", "--port", "0"]).output


def test_a_second_start_adds_nothing_and_prints_the_same_logins(running, demo, start):
    head, address = demo.get(Log).head(), (running.folder / "last-address").read_text()
    printed = start("--data", str(running.folder))
    (running.folder / "last-address").write_text(address)
    assert [password in printed for password in printed_logins(running).values()] == [True] * 4
    assert (demo.get(Log).head(), len(demo.get(Users).all(SYSTEM))) == (head, 4)


def test_a_repository_with_a_record_is_left_alone(services, load, folder, start):
    load(RECORD)
    assert "no example or account was added" in start("--data", str(folder))
    assert (services.get(Log).head(), services.get(Users).all(SYSTEM)) == (1, [])
    assert not (folder / LOGINS_FILE).exists()


def test_existing_accounts_are_left_alone(services, person):
    person("colleague")
    people = services.get(DemoAccounts)
    assert people.callers().colleague.name == people.logins()["colleague"].name == "colleague2"
    assert services.get(Logins).log_in("colleague", PASSWORD, "test")
    assert services.get(Users).caller("colleague").groups == ()

    services.get(Users).set_password(SYSTEM, "admin")
    assert list(people.logins()) == ["researcher", "colleague", "librarian"]


def test_an_interrupted_first_start_is_reported(services, folder, start, monkeypatch):
    def interrupt(*_arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(ExampleDatasets, "add", interrupt)
    with pytest.raises(KeyboardInterrupt):
        services.get(Demo).fill()
    assert "stopped before all the examples were added" in start("--data", str(folder))

"""The audit trail and the access log."""

import io
import re

import pytest

from datastar.accounts.audit import EVENTS, AuditTrail
from datastar.accounts.caller import SYSTEM, user_iri
from datastar.accounts.groups import Groups
from datastar.accounts.tokens import Tokens
from datastar.accounts.users import Users
from datastar.datasets.files.service import Files
from datastar.records.sharing import Sharing
from datastar.web.access_log import AccessLog
from tests.samples import eml


@pytest.fixture
def dataset(load, person, services):
    made = load(eml(), person("sara"), level="hidden")[0].id
    services.get(Files).upload(person("sara"), made, "patients.bin", io.BytesIO(b"0123456789"))
    return made


def trail(services, **filters):
    events = services.get(AuditTrail).events(SYSTEM, **filters)[::-1]
    assert all(each.what in EVENTS for each in events)
    return [(each.author, each.what.partition(".")[2], each.person, each.detail) for each in events]


def test_logins_are_noted_without_what_was_typed(client, person, services):
    visitor, password = client(), "correct horse battery"
    person("sara")
    for name, typed in (("my-password", ""), ("sara", "wrong"), ("sara", password)):
        visitor.post("/login", data={"username": name, "password": typed})
    with visitor.session_transaction() as session:
        session["csrf"] = "token"
    visitor.post("/logout")
    expected = [
        ("", "failed", "", ""),
        ("", "failed", "sara", ""),
        ("sara", "password", "", ""),
        ("sara", "ended", "", ""),
    ]
    assert trail(services, topic="login") == expected
    assert {each.address for each in services.get(AuditTrail).events(SYSTEM, topic="login")} == {"127.0.0.1"}


@pytest.mark.parametrize("backend", ["folder", "postgresql"])
def test_changes_of_an_account_are_noted(backend, request):
    request.getfixturevalue(backend)
    services, person = map(request.getfixturevalue, ("services", "person"))
    admin, users, tokens = person("admin"), services.get(Users), services.get(Tokens)
    tokens.add(person("sara"), "sara")
    tokens.revoke(admin, tokens.of(admin, "sara")[0].digest)
    services.get(Groups).delete(admin, services.get(Groups).save(admin, "Team", ["sara"]))
    users.set_password(admin, "sara")
    users.set_standing(admin, "sara", role="librarian", active=False)
    expected = ["added", "token", "revoked", "joined", "left", "password", "role", "disabled"]
    assert [each[1] for each in trail(services, topic="account", person="sara")] == expected


def test_changes_of_access_and_downloads_of_closed_files_are_noted(dataset, services, person, client):
    sharing, sara, url = services.get(Sharing), person("sara"), f"/datasets/{dataset}/files/patients.bin"
    colleague, reviewer = client("colleague"), client()
    assert colleague.get(url).status_code == 404
    sharing.grant(sara, dataset, {user_iri("colleague"): "download"})
    for part in ("0-4", "5-"):
        assert colleague.get(url, headers={"Range": f"bytes={part}"}).status_code == 206
    reviewer.get(f"/review/{sharing.add_review_link(sara, dataset)}")
    assert reviewer.get(f"/datasets/{dataset}/package.zip").data
    sharing.grant(sara, dataset, {user_iri("colleague"): ""})
    sharing.set_public(sara, dataset, "files")
    assert client().get(url).status_code == 200
    link = (found := trail(services, record=dataset))[3][0]
    assert found == [
        ("sara", "granted", "colleague", "download"),
        ("colleague", "file", "", "patients.bin"),
        ("sara", "granted", "", f"download {link}"),
        (link, "package", "", ""),
        ("sara", "withdrawn", "colleague", "download"),
        ("sara", "public", "", "files"),
    ]
    shown = client("admin").get("/admin/audit?topic=download").text
    assert ("patients.bin" in shown, "Review link" in shown, "Access granted" in shown) == (True, True, False)


def test_an_erasure_is_noted_and_reaches_the_trail(dataset, services, client, cli, folder):
    client("sara").get(f"/datasets/{dataset}/files/patients.bin")
    assert cli("erase", dataset, "--file", "patients.bin", "--reason", "Consent", "--yes").exit_code == 0
    assert cli("user", "erase", "sara", "--reason", "Left", "--yes").exit_code == 0
    assert [each[1] for each in trail(services, topic="erasure")] == ["file", "account"]
    assert not re.search("patients|sara|127", str(services.get(AuditTrail).events(SYSTEM)))
    assert "patients" not in "".join(path.read_text() for path in folder.glob("logs/*"))


def test_the_access_log_has_every_request_and_no_secret(dataset, services, person, client, folder):
    secret, visitor = services.get(Sharing).add_review_link(person("sara"), dataset), client()
    for url in (f"/review/{secret}", f"/datasets/{dataset}/files/patients.bin", f"/setup?key={secret}", f"/{secret}"):
        visitor.get(url)
    (old := folder / "logs" / "access-2020-01-01.log").touch()
    services.get(AccessLog).tick()
    (log,) = folder.glob("logs/*")
    assert log != old
    assert re.findall(r'(?m)^127.0.0.1 - - \[.{26}\] "GET (\S+) HTTP/1.1" (\d)\d\d \d+ [\d.]+$', log.read_text()) == [
        ("/review/{secret}", "3"),
        (f"/datasets/{dataset}/files/{{name}}", "2"),
        ("/setup", "3"),
        ("/{unknown}", "4"),
    ]

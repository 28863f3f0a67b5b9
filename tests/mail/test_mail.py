"""Mail, through a real SMTP server on loopback."""

import io
import re
import ssl
import time
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from datastar.accounts.caller import SYSTEM, group_iri, user_iri
from datastar.accounts.groups import Groups
from datastar.accounts.tokens import Tokens
from datastar.accounts.users import UserProfile, Users
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.files.service import Files
from datastar.datasets.plans import Plan
from datastar.datasets.publications import published_as
from datastar.datasets.review.service import Reviews
from datastar.datasets.service import Datasets
from datastar.mail.delivery import MailDelivery
from datastar.mail.reminders import OverdueReminders
from datastar.records.access import Access
from datastar.records.sharing import Sharing
from tests.certificates import self_signed
from tests.deposit.archive import running
from tests.deposit.sword_server import DSpace
from tests.samples import eml
from tests.serving import free_port, wait_until


class Postbox:
    def __init__(self):
        self.messages, self.refusal = [], None

    async def handle_DATA(self, _server, _session, envelope):
        if not self.refusal:
            message = message_from_bytes(envelope.content, policy=policy.default)
            self.messages.append((*envelope.rcpt_tos, message["Subject"], message.get_content()))
        return self.refusal or "250 OK"


@pytest.fixture
def postbox(tmp_path, monkeypatch):
    """It asks for TLS and a password, as a university's does."""
    certificate, key = self_signed(tmp_path)
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(certificate, key)
    options = {"tls_context": tls, "require_starttls": True, "auth_required": True}
    options["authenticator"] = lambda *given: AuthResult(success=given[-1] == (b"repository", b"p@ss"))
    controller = Controller(box := Postbox(), hostname="127.0.0.1", port=free_port(), **options)
    controller.start()
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    monkeypatch.setenv("DATASTAR_SMTP_URL", f"smtp://repository:p%40ss@127.0.0.1:{controller.port}")
    monkeypatch.setenv("DATASTAR_MAIL_FROM", "data@library.example")
    yield box
    controller.stop()


@pytest.fixture
def folder(folder, postbox):
    return folder


@pytest.fixture
def sent(services, postbox):
    """Sends what is due, and gives it as (address, subject, text)."""

    def deliver():
        services.get(MailDelivery).tick()
        found, postbox.messages = sorted(postbox.messages), []
        return found

    return deliver


@pytest.fixture
def dataset(load, person):
    for name in ("colleague", "stranger", "librarian"):
        person(name)
    return load(eml("Secret lake"), person("sara"), level="hidden")[0].id


def link_in(message):
    return re.search(r"http://[^/]+(/\S+)", message[2])[1]


def test_an_invited_person_chooses_a_password_in_the_browser(browse, postbox, services):
    page = browse("admin")
    page.goto("/admin/new-user")
    page.get_by_label("User name").fill("newcomer")
    page.get_by_label("Email").fill("new@example.org")
    page.get_by_role("button", name="Save").click()
    (message,) = wait_until(lambda: postbox.messages)
    assert message[:2] == ("new@example.org", "Your account at DataStaR")
    page = browse()
    page.goto(link_in(message))
    page.get_by_label("New password").fill("a long enough password")
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Your password is set").wait_for()
    assert page.goto(link_in(message)).status == 404


def test_a_reset_tells_no_one_who_has_an_account_and_ends_other_logins(client, sent, folder):
    elsewhere, visitor = client("sara"), client()
    answers = [
        visitor.post("/forgotten-password", data={"username": typed}, follow_redirects=True).text
        for typed in ("nobody", "SARA@example.org", *["sara"] * 4)
    ]
    assert len(set(answers)) == 1
    first, second, _third = map(link_in, sent())
    assert not any(first[-40:].encode() in path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert visitor.post(first, data={"password": "short"}).status_code == 400
    assert visitor.post(first, data={"password": "a long enough password"}).status_code == 303
    assert [each.get("/account").status_code for each in (visitor, elsewhere)] == [200, 302]
    assert client().get(second).status_code == 404


@pytest.mark.parametrize("how", ["time", "disabling", "another address"])
def test_a_link_ends(how, client, person, sent, services, monkeypatch):
    client().post("/forgotten-password", data={"username": person("sara").name})
    (link,) = map(link_in, sent())
    if how == "time":
        monkeypatch.setattr(time, "time", lambda now=time.time: now() + 3601)
    for active in (False, True) if how == "disabling" else ():
        services.get(Users).set_standing(SYSTEM, "sara", role="researcher", active=active)
    if how == "another address":
        services.get(Users).describe(SYSTEM, "sara", UserProfile(email="other@example.org"))
    assert client().get(link).status_code == 404


def test_those_who_gain_access_are_told_once_in_their_language(dataset, services, person, sent, client):
    sara, sharing = person("sara"), services.get(Sharing)
    form = {"username": "colleague", "password": "correct horse battery"}
    client().post("/login", data=form, headers={"Accept-Language": "ca"})
    team = group_iri(services.get(Groups).save(SYSTEM, "Team", ["sara", "colleague", "stranger"]))
    sharing.grant(sara, dataset, {team: "view", user_iri("colleague"): "edit"})
    (message,) = sent()
    assert message[:2] == ("colleague@example.org", "Sara Owner ha compartit «Secret lake» amb vós")
    assert link_in(message) == f"/datasets/{dataset}"
    sharing.grant(sara, dataset, {user_iri("colleague"): "view"})
    sharing.set_public(sara, dataset, "title")
    assert sent() == []


def test_mail_is_retried_and_says_only_what_its_reader_may_see_by_then(
    dataset, services, person, sent, postbox, client
):
    sara, sharing = person("sara"), services.get(Sharing)
    postbox.refusal = "451 Try later"
    sharing.grant(sara, dataset, {user_iri("colleague"): "view", user_iri("librarian"): "view"})
    assert sent() == []
    assert client("admin").get("/admin/mail").text.count("answered 451") == 2
    sharing.grant(sara, dataset, {user_iri("colleague"): ""})
    postbox.refusal = None
    assert sent() == []  # Not due yet.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "time", lambda now=time.time: now() + 6)
        assert [each[0] for each in sent()] == ["librarian@example.org"]
    assert services.get(MailDelivery).undelivered(SYSTEM) == []


def test_refused_mail_is_shown_and_can_be_sent_again(dataset, services, person, sent, postbox, client):
    postbox.refusal = "554 No"
    services.get(Sharing).grant(person("sara"), dataset, {user_iri("colleague"): "view"})
    sent()
    assert 'datastar_mail{state="failed"} 1.0' in client("admin").get("/metrics").text
    postbox.refusal = None
    client("admin").post("/admin/mail")
    assert len(sent()) == 1


def test_a_review_reaches_those_who_take_part_while_they_may_edit(dataset, services, person, sent):
    reviews, sharing = services.get(Reviews), services.get(Sharing)
    sharing.grant(person("sara"), dataset, {user_iri("colleague"): "edit"})
    sent()
    reviews.add(person("colleague"), dataset, "request", "")
    subject = "Col League asks for a review of “Secret lake”"
    assert [each[:2] for each in sent()] == [("librarian@example.org", subject), ("sara@example.org", subject)]
    sharing.grant(person("sara"), dataset, {user_iri("colleague"): "view"})
    reviews.add(person("librarian"), dataset, "comment", "Patient 12 is named")
    (message,) = sent()
    assert message[:2] == ("sara@example.org", "Libby Rarian commented on “Secret lake”")
    assert "Patient" not in message[2]


def test_a_title_stays_text(dataset, services, person, sent):
    title = "A\r\nBcc: x@example.org =?utf-8?q?=0D=0ABcc:_y@example.org?="
    services.get(Datasets).set_facts(person("sara"), dataset, seen=None, title=title)
    services.get(Sharing).grant(person("sara"), dataset, {user_iri("colleague"): "view"})
    ((address, subject, _text),) = sent()
    assert address == "colleague@example.org"
    assert "A Bcc: x@example.org = ?utf-8?q?=0D=0ABcc" in subject


def test_the_depositor_hears_of_a_finished_deposit(client, person, services, folder, sent, run_jobs):
    sara = client("sara")
    sara.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {services.get(Tokens).add(SYSTEM, 'sara')}"
    with running(DSpace) as archive:
        (folder / "destinations.toml").write_text(archive.toml("home"))
        new = NewDataset("Lake", "Words.", Plan("home"), Access("sara", "files"), agreed=True)
        dataset = services.get(DatasetCreator).create(person("sara"), new).id
        services.get(Files).upload(person("sara"), dataset, "data.bin", io.BytesIO(b"1"))
        assert sara.post(f"/api/v1/datasets/{dataset}/deposits", json={"destination": "home"}).status_code == 202
        run_jobs()
    (message,) = sent()
    assert message[:2] == ("sara@example.org", "Deposit of “Lake”: Deposited")
    assert published_as(services.get(Datasets).get(SYSTEM, dataset).graph)[0] in message[2]


def test_an_owner_is_reminded_of_an_overdue_dataset_once_a_month(dataset, services, person, sent, monkeypatch):
    services.get(Datasets).set_plan(person("sara"), dataset, Plan("", "2020-01-31"), seen=None)
    counts = []
    for days in (0, 1, 31):
        monkeypatch.setattr(time, "time", lambda now=time.time, days=days: now() + days * 86400)
        services.get(OverdueReminders).tick()
        counts.append([each[1] for each in sent()])
    assert counts == [["“Secret lake” is overdue"], [], ["“Secret lake” is overdue"]]

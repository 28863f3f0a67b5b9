"""OpenID Connect, against oidc-provider-mock on loopback."""

import time

import httpx
import pytest
from authlib.integrations.flask_client import FlaskOAuth2App
from joserfc.jwk import RSAKey
from oidc_provider_mock import run_server_in_thread

from datastar.accounts.audit import AuditTrail
from datastar.accounts.caller import SYSTEM
from datastar.accounts.groups import Groups
from datastar.accounts.logins import Logins
from datastar.accounts.users import UserProfile, Users
from datastar.errors import Invalid

NURIA = {"preferred_username": "núria@uni.example", "given_name": "Núria", "family_name": "Puig", "groups": ["staff"]}
AS_SARA = {"email": "Sara@example.org", "email_verified": True, "groups": ["staff"]}


@pytest.fixture(scope="module")
def provider():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # For the provider, which has no certificate.
        with run_server_in_thread(require_nonce=True) as running:
            yield f"http://127.0.0.1:{running.server_port}"


@pytest.fixture
def folder(folder, provider, monkeypatch):
    settings = {"issuer": provider, "client_id": "datastar", "client_secret": "s3cret", "label": "Uni ID"}
    settings |= {"researchers": "staff", "librarians": "cn=library,dc=uni; curators", "groups_claim": "groups; a.roles"}
    for name, value in settings.items():
        monkeypatch.setenv(f"DATASTAR_OIDC_{name.upper()}", value)
    return folder


@pytest.fixture
def sign_on(client, provider, services):
    """Goes to the provider and back, and gives the caller. `spoil` changes the address that leads there."""

    def run(subject, claims, visitor=None, start="/login/oidc", spoil=str, status=303):
        visitor = visitor or client()
        httpx.put(f"{provider}/users/{subject}", json=claims).raise_for_status()
        back = httpx.post(spoil(visitor.get(start).location), data={"sub": subject}).headers["Location"]
        assert visitor.get(back[back.index("/login/") :]).status_code == status
        with visitor.session_transaction() as session:
            return services.get(Logins).caller(session.get("login", ""))

    return run


def test_a_first_login_in_the_browser_makes_the_account_with_its_role_and_groups(browse, provider, services, server):
    lab = services.get(Groups).save(SYSTEM, "Lake lab", [], claim="limnology")
    httpx.put(f"{provider}/users/n1", json=NURIA | {"groups": ["curators", "limnology"], "email": "np@uni.example"})
    page = browse()
    page.route(lambda url: "127.0.0.1" not in url, lambda route: route.abort())  # The provider's style sheet.
    page.goto("/account")
    page.get_by_role("link", name="Log in with Uni ID").click()
    page.get_by_placeholder("sub").fill("n1")
    page.get_by_role("button", name="Authorize").click()
    page.wait_for_url(f"{server}/account")
    assert page.get_by_label("Surname").input_value() == "Puig"
    assert page.get_by_label("Current password").count() == 0
    caller = services.get(Users).caller("nuria")
    assert (caller.role, caller.groups) == ("librarian", (lab,))


def test_a_second_login_follows_the_claims_and_keeps_what_was_set_here(sign_on, services):
    groups, users = services.get(Groups), services.get(Users)
    lab = groups.save(SYSTEM, "Lake lab", [], claim="limnology")
    first = sign_on("n2", NURIA | {"groups": "cn=library,dc=uni", "a": {"roles": ["limnology"]}})
    assert (first.role, first.groups) == ("librarian", (lab,))
    by_hand = groups.save(SYSTEM, "Friends", ["nuria"])
    users.describe(first, "nuria", UserProfile("Núria", "Puig i Soler"))
    second = sign_on("n2", NURIA | {"preferred_username": "renamed"})
    assert (second.name, second.role, second.groups) == ("nuria", "researcher", (by_hand,))
    assert users.get(SYSTEM, "nuria").surname == "Puig i Soler"
    users.add(SYSTEM, "root", "admin")
    users.set_standing(SYSTEM, "nuria", role="admin", active=True)
    assert sign_on("n2", NURIA).role == "admin"  # No claim is set for that role.
    with pytest.raises(Invalid):
        services.get(Logins).log_in("nuria", "", "test")


@pytest.mark.parametrize("verified", [False, None, "false", 0])
def test_an_unverified_address_or_a_like_name_joins_no_account(sign_on, person, verified):
    person("sara")
    assert sign_on("x", AS_SARA | {"email_verified": verified, "preferred_username": "SARA"}).name == "SARA2"


def test_an_address_that_both_sides_vouch_for_joins_the_account_once(sign_on, person):
    person("sara")
    assert [sign_on(subject, AS_SARA).name for subject in ("s1", "heir", "s1")] == ["sara", "Sara2", "sara"]


def test_typing_someone_elses_address_does_not_catch_their_login(sign_on, person, services):
    services.get(Users).describe(person("stranger"), "stranger", UserProfile(email="sara@example.org"))
    assert sign_on("s2", AS_SARA).name == "Sara"


def test_a_user_connects_their_own_account_and_an_administrator_parts_it(sign_on, client):
    assert client("sara").get("/login/oidc?connect=forged").status_code == 400
    assert sign_on("s3", NURIA, client("sara"), "/login/oidc?connect=token").name == "sara"
    assert sign_on("s3", NURIA).name == "sara"
    assert sign_on("s3", NURIA, client("colleague"), "/login/oidc?connect=token", status=409).name == "colleague"
    client("admin").post("/admin/users/sara", data={"action": "disconnect"})
    assert sign_on("s3", AS_SARA).name == "Sara2"


def test_outsiders_and_disabled_accounts_stay_out(sign_on, services, client):
    assert not sign_on("guest", NURIA | {"groups": ["alumni"]}, visitor := client()).signed_in
    assert "You may not use this repository" in visitor.get("/login").text
    assert services.get(Users).all(SYSTEM) == []
    services.get(Users).set_standing(SYSTEM, sign_on("n3", NURIA).name, role="researcher", active=False)
    assert not sign_on("n3", NURIA).signed_in
    logins = services.get(AuditTrail).events(SYSTEM, topic="login")
    assert [each.what for each in logins] == ["login.failed", "login.provider", "login.failed"]


@pytest.mark.parametrize(("part", "status"), [("state=", 400), ("nonce=", 503), ("client_id=", 503)])
def test_an_answer_to_another_request_logs_no_one_in(sign_on, part, status):
    assert not sign_on("n4", NURIA, spoil=lambda url: url.replace(part, f"{part}x"), status=status).signed_in


def test_a_token_that_the_providers_key_did_not_sign_logs_no_one_in(sign_on, provider, monkeypatch):
    (published,) = httpx.get(f"{provider}/jwks").json()["keys"]
    other = published | {"n": RSAKey.generate_key(2048).as_dict(private=False)["n"]}
    monkeypatch.setattr(FlaskOAuth2App, "fetch_jwk_set", lambda _client, **_how: {"keys": [other]})
    assert not sign_on("n6", NURIA, status=503).signed_in


def test_a_login_ends_within_a_day(sign_on, client, monkeypatch):
    sign_on("n5", NURIA, visitor := client())
    assert visitor.get("/account").status_code == 200
    monkeypatch.setattr(time, "time", lambda now=time.time: now() + 13 * 3600)
    assert visitor.get("/account").status_code == 302

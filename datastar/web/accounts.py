"""Logging in and out, the first administrator, and one's own account."""

from dataclasses import fields

from flask import Blueprint, request, session, url_for
from flask.typing import ResponseReturnValue

from datastar.accounts.identities import Identities
from datastar.accounts.logins import Logins
from datastar.accounts.password_links import PasswordLinks
from datastar.accounts.tokens import MAX_DAYS, Tokens
from datastar.accounts.users import UserProfile, Users
from datastar.errors import Invalid, NotFound
from datastar.i18n import _
from datastar.settings import LOGINS_FILE, Settings
from datastar.web.context import caller, done, kept_form, local_url, number, page, service, typed
from datastar.web.security import start_session
from datastar.web.sending import require_unchanged

blueprint = Blueprint("accounts", __name__)


def typed_profile() -> UserProfile:
    return UserProfile(**{field.name: typed(field.name) for field in fields(UserProfile)})


@blueprint.route("/login", methods=["GET", "POST"])
def log_in() -> ResponseReturnValue:
    if request.method == "POST":
        with kept_form():
            _start_session()
            return done("", local_url(request.args.get("next", "")))
    return page("accounts/login.html", is_demo=(service(Settings).folder / LOGINS_FILE).exists())


@blueprint.post("/logout")
def log_out() -> ResponseReturnValue:
    service(Logins).log_out(session.get("login", ""))
    session.clear()
    return done(_("You are logged out."), url_for("site.home"))


@blueprint.route("/forgotten-password", methods=["GET", "POST"])
def forgotten_password() -> ResponseReturnValue:
    if not service(Settings).smtp_url:
        raise NotFound(_("There is no page at this address."))
    if request.method == "POST":
        with kept_form():
            service(PasswordLinks).ask_for_reset(typed("username"))
            message = _("If that account has a password and an email address, a link is on its way to it.")
            return done(message, url_for(".log_in"))
    return page("accounts/forgotten.html")


@blueprint.route("/new-password", methods=["GET", "POST"])
def new_password() -> ResponseReturnValue:
    secret = request.args.get("key", "")
    name = service(PasswordLinks).owner(secret)
    if request.method == "POST":
        with kept_form():
            start_session(service(PasswordLinks).use(secret, request.form.get("password", "")))
            return done(_("Your password is set, and you are logged in."), url_for("site.home"))
    return page("accounts/new_password.html", name=name)


@blueprint.route("/setup", methods=["GET", "POST"])
def setup() -> ResponseReturnValue:
    key = request.args.get("key", "")
    service(Users).check_setup_key(key)
    if request.method == "POST":
        with kept_form():
            if not request.form.get("password"):
                raise Invalid(_("Type a new password."), field="password")
            service(Users).add_first_admin(key, typed("username"), typed_profile(), request.form["password"])
            _start_session()
            return done(_("You are the administrator. Add the people who will work here."), url_for("users.index"))
    return page("accounts/setup.html")


@blueprint.route("/account", methods=["GET", "POST"])
def account() -> ResponseReturnValue:
    caller().require_login()
    tokens, new_token = service(Tokens), ""
    if request.method == "POST":
        with kept_form():
            if typed("action") != "token":
                return done(_change_account(), url_for(".account"))
            new_token = tokens.add(
                caller(),
                caller().name,
                typed("purpose"),
                days=number("days", most=MAX_DAYS),
                read_only=bool(typed("read_only")),
            )
    person = service(Users).get(caller(), caller().name)
    return page(
        "accounts/account.html",
        person=person,
        tokens=tokens.of(caller(), caller().name),
        new_token=new_token,
        has_password=service(Users).has_password(person.name),
        is_connected=service(Identities).is_connected(person.name),
    )


def _change_account() -> str:
    if typed("action") == "password":
        old, new = request.form.get("current", ""), request.form.get("password", "")
        session["login"] = service(Logins).change_password(caller(), old, new, request.remote_addr or "")
        return _("Your password is changed, and you are logged out everywhere else.")
    if typed("action") == "revoke":
        service(Tokens).revoke(caller(), typed("digest"))
        return _("The token is revoked.")
    if typed("action") != "profile":
        raise Invalid(_("The form is incomplete."))
    require_unchanged(service(Users).get(caller(), caller().name))
    service(Users).describe(caller(), caller().name, typed_profile())
    return _("Your details are saved.")


def _start_session() -> None:
    password = request.form.get("password", "")
    start_session(service(Logins).log_in(typed("username"), password, request.remote_addr or ""))

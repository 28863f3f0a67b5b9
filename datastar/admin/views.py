"""Administrators' pages for users and groups."""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from datastar.accounts.caller import ROLES
from datastar.accounts.groups import Groups
from datastar.accounts.identities import Identities
from datastar.accounts.password_links import PasswordLinks
from datastar.accounts.tokens import Tokens
from datastar.accounts.users import Users
from datastar.errors import Invalid
from datastar.i18n import _
from datastar.web.accounts import typed_profile
from datastar.web.context import caller, done, kept_form, page, service, typed
from datastar.web.sending import require_unchanged

blueprint = Blueprint("users", __name__, url_prefix="/admin")


@blueprint.before_request
def _admins_only() -> None:
    caller().require_admin()


@blueprint.get("/users")
def index() -> ResponseReturnValue:
    people, groups = service(Users).all(caller()), service(Groups).all(caller())
    return page("admin/users.html", people=people, groups=groups, roles=ROLES)


@blueprint.route("/new-user", methods=["GET", "POST"])
def add() -> ResponseReturnValue:
    if request.method == "POST":
        with kept_form():
            if typed("invite"):
                service(PasswordLinks).require_reachable(typed("email"))
            password = service(Users).add(caller(), typed("username"), typed("role"), typed_profile())
            if typed("invite"):
                return _invite(typed("username"))
            return page("accounts/password.html", name=typed("username"), password=password)
    return page("admin/user.html", person=None, roles=ROLES)


@blueprint.route("/users/<name>", methods=["GET", "POST"])
def edit(name: str) -> ResponseReturnValue:
    users = service(Users)
    person = users.get(caller(), name)
    if request.method == "POST":
        with kept_form():
            if typed("action") == "reset":
                return page("accounts/password.html", name=name, password=users.set_password(caller(), name))
            if typed("action") == "invite":
                return _invite(name)
            if typed("action") == "disconnect":
                service(Identities).disconnect(caller(), name)
                return done(_("The account is saved."), url_for(".edit", name=name))
            if typed("action") == "revoke":
                service(Tokens).revoke(caller(), typed("digest"))
                return done(_("The token is revoked."), url_for(".edit", name=name))
            require_unchanged(person)
            if "quota_gb" in request.form:
                users.set_quota(caller(), name, _typed_quota())
            users.set_standing(caller(), name, role=typed("role"), active="active" in request.form)
            users.describe(caller(), name, typed_profile(), confirmed="email_confirmed" in request.form)
            return done(_("The account is saved."), url_for(".index"))
    tokens, is_connected = service(Tokens).of(caller(), name), service(Identities).is_connected(name)
    return page("admin/user.html", person=person, roles=ROLES, tokens=tokens, is_connected=is_connected)


def _invite(name: str) -> ResponseReturnValue:
    service(PasswordLinks).invite(caller(), name)
    return done(_("The invitation is on its way."), url_for(".index"))


def _typed_quota() -> float | None:
    try:
        return float(typed("quota_gb")) if typed("quota_gb") else None
    except ValueError as error:
        raise Invalid(_("Give the quota as a number of GB, such as 2.5."), field="quota_gb") from error


@blueprint.route("/new-group", methods=["GET", "POST"])
@blueprint.route("/groups/<group_id>", methods=["GET", "POST"])
def group(group_id: str = "") -> ResponseReturnValue:
    groups = service(Groups)
    shown = groups.get(caller(), group_id) if group_id else None
    if request.method == "POST":
        with kept_form():
            require_unchanged(shown)
            if typed("action") == "delete":
                groups.delete(caller(), group_id)
                return done(_("The group is deleted, and its grants have ended."), url_for(".index"))
            claim = request.form.get("claim", shown.claim if shown else "")
            groups.save(caller(), typed("name"), request.form.getlist("members"), group_id, claim)
            return done(_("The group is saved."), url_for(".index"))
    return page("admin/group.html", group=shown, people=service(Users).all(caller()))

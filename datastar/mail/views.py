"""The administrators' list of mail that has not gone out."""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from datastar.accounts.outbox import FAILED
from datastar.i18n import _
from datastar.mail.delivery import MailDelivery
from datastar.web.context import caller, done, page, service

blueprint = Blueprint("mail", __name__)


@blueprint.route("/admin/mail", methods=["GET", "POST"])
def index() -> ResponseReturnValue:
    if request.method == "POST":
        service(MailDelivery).try_again(caller())
        return done(_("The messages are queued again."), url_for(".index"))
    return page("admin/mail.html", waiting=service(MailDelivery).undelivered(caller()), FAILED=FAILED)

"""The audit trail, for administrators."""

from flask import Blueprint
from flask.typing import ResponseReturnValue

from datastar.accounts.audit import EVENTS, PAGE_SIZE, TOPICS, AuditTrail
from datastar.accounts.caller import ROLES
from datastar.records.access import GRANT_LABELS, LEVEL_LABELS
from datastar.web.context import caller, given, number, page, service

blueprint = Blueprint("audit", __name__)


@blueprint.get("/admin/audit")
def index() -> ResponseReturnValue:
    caller().require_admin()
    filters = {name: given(name) for name in ("topic", "person", "record")}
    events = service(AuditTrail).events(caller(), before=number("before"), **filters)
    older = events[-1].number if len(events) == PAGE_SIZE else 0
    words = {"topics": TOPICS, "names": EVENTS, "levels": LEVEL_LABELS, "grants": GRANT_LABELS, "roles": ROLES}
    return page("admin/audit.html", events=events, older=older, filters=filters, **words)

"""What an InvenioRDM site says of a deposit."""

import json

from datastar.deposit.connection import resolved
from datastar.deposit.invenio.metadata import Json
from datastar.deposit.invenio.records import InvenioSite
from datastar.deposit.model import (
    BEING_REVIEWED,
    DECLINED,
    DEPOSITED,
    DRAFT,
    DRAFT_GONE,
    FAILED,
    IN_REVIEW,
    TAKEN_DOWN,
    UNRELEASED,
    WITHDRAWN,
    DepositOutcome,
)
from datastar.i18n import _


def standing(site: InvenioSite, record: str) -> DepositOutcome:
    """Say what the archive has. The receipt is empty if it has nothing."""
    answer = site.call("GET", f"records/{record}")
    if answer.status == 410:
        return DepositOutcome(WITHDRAWN, message=_(TAKEN_DOWN))
    found = answer.json if answer.status != 404 else site.read(f"records/{record}/draft")
    if not found:
        return DepositOutcome(FAILED, message=_(DRAFT_GONE))
    state, message = {
        "in_review": (IN_REVIEW, _(BEING_REVIEWED)),
        "declined": (FAILED, _(DECLINED)),
        "expired": (FAILED, _("No curator answered before the request for a review expired.")),
    }.get(
        found.get("status", ""),
        (DRAFT, _(UNRELEASED)),
    )
    landing = resolved(answer.url, found.get("links", {}).get("self_html", ""))
    said = [found["metadata"].get(name, "") for name in ("publisher", "publication_date", "version")]
    if answer.ok:
        return DepositOutcome(DEPOSITED, doi_address(found) or landing, landing, json.dumps(found), "", *said)
    return DepositOutcome(state, doi_address(found), landing, json.dumps(found), message)


def doi_address(record: Json) -> str:
    bare = record.get("pids", {}).get("doi", {}).get("identifier")
    return f"https://doi.org/{bare}" if bare else ""

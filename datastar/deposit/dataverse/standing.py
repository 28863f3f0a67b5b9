"""What a Dataverse says of a deposit."""

import json
from urllib.parse import quote

from datastar.deposit.dataverse.site import DataverseSite
from datastar.deposit.model import (
    BEING_REVIEWED,
    DECLINED,
    DEPOSITED,
    DRAFT,
    DRAFT_GONE,
    FAILED,
    IN_REVIEW,
    NOT_PUBLISHED,
    TAKEN_DOWN,
    UNRELEASED,
    WITHDRAWN,
    Deposit,
    DepositOutcome,
)
from datastar.i18n import _

REVIEW_LOCK = "InReview"


def dataset_of(deposit: Deposit) -> str:
    """Give the persistent identifier of a deposit's dataset, also if it was made by SWORD."""
    return str(deposit.notes.get("dataset") or deposit.notes.get("item", "").partition("/edit/study/")[2])


def standing(site: DataverseSite, deposit: Deposit) -> DepositOutcome:
    dataset = dataset_of(deposit)
    if not (version := site.latest(dataset)):
        return DepositOutcome(FAILED, message=_(DRAFT_GONE))
    found = (
        address_of(dataset),
        f"{site.root}/dataset.xhtml?persistentId={quote(dataset, safe=':/')}",
        json.dumps(version),
    )
    if version["versionState"] == "DEACCESSIONED":
        return DepositOutcome(WITHDRAWN, *found, _(TAKEN_DOWN))
    if version["versionState"] == "RELEASED":
        number = f"{version['versionNumber']}.{version['versionMinorNumber']}"
        return DepositOutcome(DEPOSITED, *found, "", site.publisher(dataset), version["releaseTime"][:10], number)
    if deposit.state == DEPOSITED:  # A curator has begun the next version.
        return DepositOutcome(DEPOSITED)
    if site.locks(dataset) & {REVIEW_LOCK, "finalizePublication", "Workflow"}:
        return DepositOutcome(IN_REVIEW, *found, _(BEING_REVIEWED))
    message = {
        "publish": _(NOT_PUBLISHED),
        "review": _(DECLINED),
    }.get(deposit.notes.get("finishing", ""))
    waiting = _(UNRELEASED)
    return DepositOutcome(FAILED if message else DRAFT, *found, message or waiting)


def address_of(dataset: str) -> str:
    return dataset.replace("doi:", "https://doi.org/", 1).replace("hdl:", "https://hdl.handle.net/", 1)

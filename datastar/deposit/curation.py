"""A new version beside the curators' work: what they changed stays, unless the researcher has changed it too."""

import hashlib
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from datastar.deposit.attempt import Attempt
from datastar.deposit.model import Deposit
from datastar.deposit.submission import Part


class FilePlan(NamedTuple):
    send: list[Part]
    remove: list[str]


def merged_fields(before: Mapping[str, Any], ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> dict[str, Any]:
    """Make in the archive's fields the change that led from what was sent `before` to `ours`."""
    fields = dict(theirs)
    for name in {*before, *ours}:
        old, new, held = before.get(name), ours.get(name), theirs.get(name)
        if old != new:
            fields[name] = _merged_items(old or [], new or [], held) if isinstance(held, list) else new
    return {name: value for name, value in fields.items() if value}


def plan_files(attempt: Attempt, last: Deposit | None, held: Collection[str]) -> FilePlan:
    """Decide what to send and remove. `last` is the deposit that the archive's files come from.

    A file that has not changed here is left as the curators have it, and so is every file that they added.
    """
    ours = {_key(part.name): part for part in attempt.submission.parts}
    before = _files_of(attempt, last) if last else {}
    ever = {key for each in attempt.earlier for key in each.notes.get("files", ())} | before.keys()
    attempt.note(files={key: part.md5 for key, part in ours.items()})
    # What a later deposit, given up halfway, may have put in its place must be looked at again.
    halfway = [each.notes.get("files", {}) for each in attempt.earlier if last and each.number > last.number]
    send = [
        part
        for key, part in ours.items()
        if any(files.get(key) != part.md5 for files in (before, *filter(None, halfway)))
    ]
    return FilePlan(send, [name for name in held if _key(name) in ever - ours.keys()])


def _files_of(attempt: Attempt, deposit: Deposit) -> dict[str, str]:
    """Names are noted as digests, so that a file that is erased here is still known, and not named."""
    noted = deposit.notes.get("files")
    return noted or {_key(part.name): part.md5 for part in attempt.submission_of(deposit).parts}


def _key(name: str) -> str:
    return hashlib.sha256(name.encode()).hexdigest()[:16]


def _merged_items(before: list[Any], ours: list[Any], theirs: list[Any]) -> list[Any]:
    if _says(theirs, before):  # The curators have at most added to the items, so our order holds.
        return [theirs[before.index(item)] if item in before else item for item in ours]
    removed = [item for item in before if item not in ours]
    items = [held for held in theirs if not any(_says(held, item) for item in removed)]
    for position, item in enumerate(ours):
        if item not in before and not any(_says(held, item) for held in items):
            items.insert(position, item)
    return items


def _says(held: Any, sent: Any) -> bool:
    """Whether the archive's value is the one that was sent. An archive adds keys, such as a label beside an id."""
    if isinstance(sent, dict):
        return isinstance(held, dict) and all(_says(held.get(key), value) for key, value in sent.items())
    if isinstance(sent, list):
        return isinstance(held, list) and len(held) == len(sent) and all(map(_says, held, sent))
    return bool(held == sent)

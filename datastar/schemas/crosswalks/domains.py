"""What a column can hold, in words, for the standard that has no elements for just that."""

import re
from collections.abc import Mapping
from typing import Any

ANY_TEXT = "Any text"
_DATES = "Dates or times, written as "
_NUMBERS = re.compile(r"Values(?: in (?P<unit>.+?))?(?:, from (?P<minimum>\S.*?))?(?:, up to (?P<maximum>\S.*?))?\.")


def read_domain(text: str) -> dict[str, str]:
    if text.startswith(_DATES):
        return {"date_format": text.removeprefix(_DATES)}
    match = _NUMBERS.fullmatch(text)
    if match and (match["minimum"] or match["maximum"] or match["unit"]):
        return match.groupdict("")
    return {} if text == ANY_TEXT else {"domain": text}


def text_domain(column: Mapping[str, Any]) -> str:
    """Spell what EML's other scales do not take. A range without a unit is not on a scale of numbers."""
    if column["unit"] or column["date_format"]:
        return ""
    return str(_numbers(column) or column["domain"] or ("" if column["codes"] else ANY_TEXT))


def other_domain(column: Mapping[str, Any]) -> str:
    """Spell what is neither a list of codes nor a range with both its ends."""
    if column["minimum"] and column["maximum"]:
        return ""
    words = _DATES + column["date_format"] if column["date_format"] else _numbers(column)
    return str(words or column["domain"] or ("" if column["codes"] else ANY_TEXT))


def _numbers(column: Mapping[str, Any]) -> str:
    parts = ((" in ", column["unit"]), (", from ", column["minimum"]), (", up to ", column["maximum"]))
    said = "".join(words + value for words, value in parts if value)
    return f"Values{said}." if said else ""

"""People's names as one text. A name is split only where that is certain."""

import re

_WORD = r"(?:[^\W\d_]|['’-])+"
_INITIALS = r"(?:[^\W\d_]\.[ -]?){1,3}"
# One word on each side of the comma, or initials at the end. Two words on a side may be a second person, or a job.
_INVERTED = re.compile(rf"({_WORD}), ?({_WORD})|({_WORD}(?: {_WORD})?), ((?:{_WORD} )?{_INITIALS})")
_NOT_A_PERSON = re.compile(
    r"\b(?:univ|institu|depart|dept|cent(?:er|re)|librar|bibliot|labora|survey|servi|agenc|bureau|office|division"
    r"|council|commi|ministr|program|project|societ|associa|foundation|museum|college|school|county|compan|corp"
    r"|analyst|manager|director|editor|compiler|coordinator|specialist|scientist|professor|engineer|technician"
    r"|(?:inc|ltd|llc|co|gmbh|city|state|and|of|the|jr|sr|phd|ph\.d|m\.d|u\.s|d\.c|s\.a|s\.l)\b)",
    re.IGNORECASE,
)


def name_parts(text: str) -> dict[str, str]:
    """Give `surname` and `given_name`, or else the whole `name`."""
    match = _INVERTED.fullmatch(text)
    surname, given = filter(None, match.groups()) if match else ("", "")
    is_abbreviation = any(word.isalpha() and word.isupper() and len(word) > 1 for word in (surname, *given.split()))
    if not match or is_abbreviation or not given[0].isupper() or _NOT_A_PERSON.search(text):
        return {"name": text}
    return {"surname": surname, "given_name": given}

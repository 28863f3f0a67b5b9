"""DOIs, ORCID iDs and other identifiers, however they were written."""

import re
from collections.abc import Iterable

_DOI = re.compile(r"(?:doi:\s*|https?://(?:dx\.)?doi\.org/)?(10\.\d{4,9}/\S+)", re.IGNORECASE)
_ORCID = re.compile(
    r"(?:(?:https?://)?(?:www\.)?orcid\.org/)?(0000-000\d(?:-\d{4})-\d{3}[\dX]|0009(?:-\d{4}){2}-\d{3}[\dX])"
)
_ROR = re.compile(r"(?:https?://)?ror\.org/(0[a-z0-9]{6}[0-9]{2})")
_ADDRESS = re.compile(r"https?://[^\s<>\"{}|\\^`]+")
_SPDX = re.compile(r"[A-Za-z0-9][A-Za-z0-9.+-]*")
_KNOWN_LICENCE = re.compile(
    r"https?://(?:www\.)?(?:creativecommons\.org/(?:licenses|publicdomain)|opendatacommons\.org/licenses|"
    r"spdx\.org/licenses|opensource\.org/licenses)/[\w./-]+"
)
_PACKAGE_ID = re.compile(r"(?:[A-Za-z][\w-]*\.[0-9]+\.|[0-9a-f-]{36}/v)([0-9][0-9.]*)")


def doi(identifiers: Iterable[str]) -> str:
    """The first DOI among them, bare: "10.5063/F1"."""
    return next((match[1] for text in identifiers if (match := _DOI.fullmatch(text))), "")


def orcid(identifier: str) -> str:
    """The iD as its IRI, or an empty string for any other identifier."""
    match = _ORCID.fullmatch(identifier)
    return f"https://orcid.org/{match[1]}" if match else ""


def ror(identifier: str) -> str:
    """The ROR identifier as its IRI, or an empty string for any other identifier."""
    match = _ROR.fullmatch(identifier)
    return f"https://ror.org/{match[1]}" if match else ""


def has_check_digit(digits: str) -> bool:
    """Whether the last of an ORCID iD's 16 characters fits the others, by ISO 7064, MOD 11-2."""
    total = 0
    for digit in digits[:-1]:
        total = (total + int(digit)) * 2
    return digits[-1:] == "0123456789X"[(12 - total % 11) % 11]


def web_address(text: str) -> str:
    return text if _ADDRESS.fullmatch(text) else ""


def licence_iri(licence: str, rights: str) -> str:
    """Give the licence's IRI: as it is stated, or else the one well-known licence whose address the rights give."""
    if licence:
        return web_address(licence) or (f"https://spdx.org/licenses/{licence}" if _SPDX.fullmatch(licence) else "")
    named = {match[0].rstrip(".") for match in _KNOWN_LICENCE.finditer(rights)}
    return named.pop() if len(named) == 1 else web_address(rights.strip())


def package_version(identifier: str) -> str:
    """Give the revision in a packageId such as `knb-lter-ntl.1.52`, or an empty string."""
    match = _PACKAGE_ID.fullmatch(identifier)
    return match[1] if match else ""

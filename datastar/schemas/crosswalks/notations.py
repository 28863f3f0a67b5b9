"""Ways of spelling a fact, or several parts of one, as the text of a single element.

A crosswalk names one with `cw:notation`. Reading gives the parts that the text states; writing gives the text.
"""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from datastar.schemas.crosswalks.domains import other_domain, read_domain, text_domain
from datastar.schemas.crosswalks.extents import span
from datastar.schemas.crosswalks.identifiers import orcid, ror, web_address
from datastar.schemas.crosswalks.names import name_parts
from datastar.schemas.facts import Column, Party, Period, Place, RelatedWork
from datastar.schemas.licences import known_licence

Parts = Mapping[str, str]
# The notations that spell a whole item, with the kind of item.
WHOLE = {
    **dict.fromkeys(("name", "person", "directory"), Party),
    **dict.fromkeys(("instant", "iso-instant", "compact-instant", "period"), Period),
    "box": Place,
    "work": RelatedWork,
    **dict.fromkeys(("text-domain", "other-domain"), Column),
}

_SIDES = ("north", "east", "south", "west")
_DATE = r"\d{4}(?:-\d\d(?:-\d\d(?:T[\d:.]+Z?)?)?)?"
_INTERVAL = re.compile(rf"({_DATE})?\s*(?:/|--?|–| to )\s*({_DATE})?")
_LABELLED_DATE = re.compile(rf"\b(start|begin|end)\s*[=:]?\s*({_DATE})", re.IGNORECASE)


class Notation(NamedTuple):
    """`read` and `write` see a fact's parts by name. A notation of one part sees it as "value"."""

    read: Callable[[str], Parts]
    write: Callable[[Parts], str]


def _read_person(text: str) -> Parts:
    parts = name_parts(text)
    return {"surname": text} if "name" in parts else parts


def _write_person(parts: Parts) -> str:
    party = Party(**parts)
    return party.inverted if party.person else ""


def _write_number(parts: Parts) -> str:
    return parts["value"] if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", parts["value"]) else ""


def _instant(date: Notation) -> Notation:
    """A period that begins and ends on one date."""

    def read(text: str) -> Parts:
        return dict.fromkeys(("begin", "end"), date.read(text).get("value", ""))

    return Notation(read, lambda parts: date.write({"value": parts["begin"]}) if parts["begin"] == parts["end"] else "")


def _read_compact_date(text: str) -> Parts:
    match = re.fullmatch(r"(\d{4})-?(\d\d)?-?(\d\d)?", text)
    days = span("-".join(filter(None, match.groups()))) if match else None
    return {"value": days.text} if days else {}


def _write_compact_date(parts: Parts) -> str:
    days = span(parts["value"])
    return days.text.replace("-", "") if days else ""


def _read_iso_date(text: str) -> Parts:
    days = span(text)
    return {"value": days.text} if days else {}


def _write_year_or_date(parts: Parts) -> str:
    """A month has no spelling here. Its year is true, where a day would be made up."""
    days = span(parts["value"])
    return "" if days is None else days.text if days.first == days.last else days.text[:4]


def _read_period(text: str) -> Parts:
    if days := span(text):
        return {"begin": days.text, "end": days.text}
    if match := _INTERVAL.fullmatch(text):
        dates = {"begin": match[1] or "", "end": match[2] or ""}
    else:
        dates = {"end" if label.lower() == "end" else "begin": day for label, day in _LABELLED_DATE.findall(text)}
    return {part: days.text for part, day in dates.items() if (days := span(day))}


def _write_period(parts: Parts) -> str:
    return parts["begin"] if parts["begin"] == parts["end"] else f"{parts['begin']}/{parts['end']}"


def _read_box(text: str) -> Parts:
    """A DCMI Box or Point, or else a place's name."""
    pairs = re.findall(r"(\w+)\s*=\s*((?:\\.|[^;\\])*)", text)
    said = {key.lower(): re.sub(r"\\(.)", r"\1", value).strip() for key, value in pairs}
    if "north" in said and "east" in said:
        sides = {"north": said["north"], "south": said["north"], "east": said["east"], "west": said["east"]}
    else:
        sides = {side: said[f"{side}limit"] for side in _SIDES if f"{side}limit" in said}
    if sides:
        return {"description": said.get("name", ""), **sides}
    return {} if _read_period(text) else {"description": text}


def _write_box(parts: Parts) -> str:
    limits = [f"{side}limit={parts[side]}" for side in _SIDES if parts[side]]
    if not limits:
        return parts["description"]
    name = re.sub(r"[\\;=]", r"\\\g<0>", parts["description"])
    return "; ".join([f"name={name}", *limits] if name else limits)


def _read_work(text: str) -> Parts:
    title, _space, address = text.rpartition(" ")
    return {"title": title, "address": address} if web_address(address) else {"title": text}


def _only(fits: Callable[[str], object]) -> Notation:
    """A value that is read and written only if it is of a certain kind."""
    return Notation(
        lambda text: {"value": text} if fits(text) else {}, lambda parts: parts["value"] if fits(parts["value"]) else ""
    )


def _licence(part: str) -> Notation:
    """One of the three ways to name a licence. Another licence's address also serves as its name."""

    def write(parts: Parts) -> str:
        known, stated = known_licence(parts["value"]), parts["value"]
        if part == "address" and "://" in stated:
            return stated
        return (
            getattr(known, part)
            if known
            else stated
            if part == "name" or (part == "spdx" and "://" not in stated)
            else ""
        )

    def read(text: str) -> Parts:
        return {"value": known.address if (known := known_licence(text)) else ""} if part == "name" else {"value": text}

    return Notation(read, write)


_PLAIN = Notation(lambda text: {"value": text}, lambda parts: parts["value"])
_COMPACT_DATE = Notation(_read_compact_date, _write_compact_date)
_YEAR_OR_DATE = Notation(_read_iso_date, _write_year_or_date)

NOTATIONS = {
    "": _PLAIN,
    "prose": _PLAIN,  # Its line breaks are kept.
    "number": Notation(_PLAIN.read, _write_number),
    "iso-date": Notation(_read_iso_date, _PLAIN.write),
    "compact-date": _COMPACT_DATE,
    "year-or-date": _YEAR_OR_DATE,
    "name": Notation(name_parts, lambda parts: Party(**parts).inverted),
    "person": Notation(_read_person, _write_person),
    "directory": Notation(lambda text: {}, lambda parts: "https://orcid.org" if orcid(parts["identifier"]) else ""),
    "instant": _instant(_YEAR_OR_DATE),
    "iso-instant": _instant(Notation(_read_iso_date, _PLAIN.write)),
    "compact-instant": _instant(_COMPACT_DATE),
    "period": Notation(_read_period, _write_period),
    "box": Notation(_read_box, _write_box),
    "orcid": _only(orcid),
    "ror": _only(ror),
    "not-ror": _only(lambda text: not ror(text)),
    "work": Notation(_read_work, lambda parts: " ".join(filter(None, (parts["title"], parts["address"])))),
    "licence-address": _licence("address"),
    "licence-name": _licence("name"),
    "licence-spdx": _licence("spdx"),
    "denial": Notation(lambda text: {"value": "Not open to the public." * (text == "public")}, lambda _parts: ""),
    "text-domain": Notation(read_domain, text_domain),
    "other-domain": Notation(read_domain, other_domain),
}

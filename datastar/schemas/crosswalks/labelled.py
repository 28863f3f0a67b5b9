"""Several facts in one free text, for a standard that has no element for some of them.

The first fact is the text itself. Each of the others is a paragraph that starts with its label.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from datastar.schemas.crosswalks.items import ITEM_TYPES, Item, assembled, parts_of
from datastar.schemas.licences import known_licence

# They are part of the document, so they are not translated.
LABELS = {
    "licence": "Licence",
    "project": "Project",
    "funders": "Funded by",
    "taxa": "Taxon",
    "language": "Language of the data",
    "access": "Access constraints",
    "related": "Related work",
}


def write_labelled(facts: Sequence[str], parts: Mapping[str, Any]) -> str:
    paragraphs = [parts[facts[0]]]
    for fact in facts[1:]:
        values = parts[fact] if fact in ITEM_TYPES else filter(None, [parts[fact]])
        paragraphs += [f"{LABELS[fact]}: {_line(fact, value)}" for value in values]
    return "\n\n".join(filter(None, paragraphs))


def read_labelled(facts: Sequence[str], text: str) -> dict[str, Any]:
    labelled, rest, parts = {LABELS[fact]: fact for fact in facts[1:]}, [], dict[str, Any]()
    for paragraph in text.split("\n\n"):
        label, _colon, line = paragraph.partition(": ")
        fact = labelled.get(label) if line else None
        if fact in ITEM_TYPES:
            parts[fact] = (*parts.get(fact, ()), _item(ITEM_TYPES[fact], line))
        elif fact and fact not in parts:
            parts[fact] = _licence(line) if fact == "licence" else line
        else:
            rest.append(paragraph)
    return parts | {facts[0]: "\n\n".join(rest)}


def _line(fact: str, value: Item) -> str:
    if isinstance(value, str):
        known = known_licence(value) if fact == "licence" else None
        return f"{known.name} ({value})" if known else " ".join(value.split())
    (_name, first), *others = parts_of(value).items()
    return "; ".join([first, *(f"{name.replace('_', ' ')}: {text}" for name, text in others if text)])


def _licence(line: str) -> str:
    found = re.fullmatch(r".* \((\S+)\)", line)
    return found[1] if found else line


def _item(kind: type[Item], line: str) -> Item:
    first, *others = parts_of(kind())
    pieces = re.split(f"; ({'|'.join(name.replace('_', ' ') for name in others)}): ", line)
    named = {name.replace(" ", "_"): text for name, text in zip(pieces[1::2], pieces[2::2], strict=True)}
    return assembled(kind, {first: pieces[0], **named})

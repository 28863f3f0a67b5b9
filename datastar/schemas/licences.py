"""The well-known licences, each with its name, address and SPDX identifier."""

import re
import tomllib
from functools import cache
from typing import NamedTuple

from datastar.resources import ONTOLOGIES
from datastar.schemas.facts import Facts


class Licence(NamedTuple):
    spdx: str
    name: str
    address: str


@cache
def licences() -> tuple[Licence, ...]:
    listed = tomllib.loads((ONTOLOGIES / "licences.toml").read_text(encoding="utf-8"))
    return tuple(Licence(spdx, **said) for spdx, said in listed.items())


def known_licence(text: str) -> Licence | None:
    """Find a licence by its identifier, its name or any of its usual addresses."""
    return next((each for each in licences() if _key(text) in map(_key, each)), None)


def chosen_licence(facts: Facts) -> Licence | None:
    """Find the well-known licence that a description states. Terms that only mention one do not choose it."""
    return known_licence(facts.licence or facts.rights)


def _key(text: str) -> str:
    bare = re.sub(r"^https?://(www\.)?(spdx\.org/licenses/)?", "", text.strip().casefold())
    return re.sub(r"(/legalcode(\.\w+)?|/deed\.\w+|\.html|/)$", "", bare)

"""A taxon's lineage as one text: "kingdom: Animalia > phylum: Chordata"."""

import re
from collections.abc import Iterable

from datastar.schemas.facts import Taxon


def lineage_of(ancestors: Iterable[Taxon]) -> str:
    return " > ".join(f"{each.rank}: {each.name}" if each.rank else each.name for each in ancestors)


def ancestors_in(lineage: str) -> list[Taxon]:
    steps = (step.strip().rpartition(":") for step in re.split("[>›]", lineage))
    return [Taxon(name.strip(), rank.strip()) for rank, _colon, name in steps if name.strip() or rank.strip()]

"""The items of list facts, and how to tell which item of one list is which of another."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import astuple, fields
from difflib import SequenceMatcher
from typing import Any, TypeAlias

from datastar.schemas.facts import (
    Annotation,
    Code,
    Column,
    Facts,
    Funder,
    Keyword,
    Party,
    Period,
    Place,
    RelatedWork,
    Table,
    Taxon,
)

Item: TypeAlias = (
    Facts | Party | Keyword | Place | Period | Table | Column | Code | Funder | Annotation | Taxon | RelatedWork | str
)
ITEM_TYPES: dict[str, type[Item]] = {
    "creators": Party,
    "contacts": Party,
    "keywords": Keyword,
    "places": Place,
    "periods": Period,
    "tables": Table,
    "columns": Column,
    "codes": Code,
    "identifiers": str,
    "funders": Funder,
    "annotations": Annotation,
    "contributors": Party,
    "methods": str,
    "taxa": Taxon,
    "related": RelatedWork,
}
_ALIKE = 0.7
# Past this many comparisons, changed items count as removed and added.
_MAX_COMPARISONS = 10_000


def parts_of(item: Item) -> dict[str, Any]:
    return {"value": item} if isinstance(item, str) else {f.name: getattr(item, f.name) for f in fields(item)}


def assembled(kind: type[Item], parts: Mapping[str, Any]) -> Item:
    return str(parts.get("value", "")) if kind is str else kind(**parts)


def says_all(one: Item, other: Item) -> bool:
    """Whether `one` says everything that `other` says. It may say more, and have its lists in another order."""
    if isinstance(other, str):
        return other in ("", one)
    own = parts_of(one)
    return all(
        says_all(own[name], value) if isinstance(value, str) else _has_all(own[name], value)
        for name, value in parts_of(other).items()
    )


def _has_all(ours: Sequence[Item], theirs: Sequence[Item]) -> bool:
    pairs = matched(theirs, ours, lambda item: item, identity)
    return all(index in pairs and says_all(ours[pairs[index]], item) for index, item in enumerate(theirs))


def identity(item: Item) -> str:
    """What names an item in every standard, however little else the standard holds of it."""
    if isinstance(item, Party):
        return item.inverted.casefold()
    if isinstance(item, Place):
        return " ".join(astuple(item)[1:]).strip() or item.description
    if isinstance(item, Period):
        return f"{item.begin}/{item.end}"
    return str(next(iter(parts_of(item).values())))


def matched(ours: Sequence[Item], theirs: Sequence[Item], *keys: Callable[[Item], Hashable]) -> dict[int, int]:
    """For each index of ours that has one, its counterpart's index in theirs. Earlier keys count first."""
    pairs: dict[int, int] = {}
    for key in keys:
        taken = set(pairs.values())
        free: dict[Hashable, list[int]] = defaultdict(list)
        for index in reversed(range(len(theirs))):
            if index not in taken:
                free[key(theirs[index])].append(index)
        for index, item in enumerate(ours):
            if index not in pairs and (value := key(item)) and free[value]:
                pairs[index] = free[value].pop()
    return pairs


def earlier_selves(after: Sequence[Item], before: Sequence[Item]) -> dict[int, int]:
    """For each item after an edit, the one that it was before, if it is not new."""
    pairs = matched(after, before, lambda item: item, identity)
    new = [index for index in range(len(after)) if index not in pairs]
    gone = set(range(len(before))) - set(pairs.values())
    if len(new) * len(gone) <= _MAX_COMPARISONS:
        likenesses = [(-_likeness(after[a], before[b], a == b), a, b) for a in new for b in gone]
        for likeness, a, b in sorted(likenesses):
            if -likeness >= _ALIKE and a not in pairs and b in gone:
                pairs[a] = b
                gone.remove(b)
    return pairs


def _likeness(one: Item, other: Item, same_position: bool) -> float:
    """Strict for people: taking one for another would give the newcomer the other's address."""
    ratio = SequenceMatcher(None, identity(one)[:200], identity(other)[:200]).ratio()
    if isinstance(one, Party) and isinstance(other, Party):
        if any(getattr(one, part) == getattr(other, part) != "" for part in ("identifier", "authority")):
            return 1
        if one.person and other.person:
            return min(_name_likeness(one.surname, other.surname), _name_likeness(one.given_name, other.given_name))
        return ratio if ratio >= 0.85 else 0
    return max(ratio, _ALIKE) if same_position and isinstance(one, Place | Period | Table | Column | Funder) else ratio


def _name_likeness(one: str, other: str) -> float:
    """An initial or a first surname is as good as the whole."""
    short, long = sorted((one.casefold().rstrip("."), other.casefold().rstrip(".")), key=len)
    return 1 if long.startswith(short) else SequenceMatcher(None, short[:200], long[:200]).ratio()

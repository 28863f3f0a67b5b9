"""Units from EML's list, for what a user typed, what a file states, and what a column's name hints at."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache

from datastar.datasets.tables.rules.columns import name_words
from datastar.resources import ONTOLOGIES
from datastar.schemas.units import standard_units

MAX_SUGGESTIONS = 3
# A unit's name in full may also say what is measured, as in plot_number or pipe_inch.
_NEVER_A_QUANTITY = re.compile(r"(?i)(meter|metre|gram|liter|litre|celsius|fahrenheit|percent)s?$")


@cache
def _data() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((ONTOLOGIES / "units.toml").read_text(encoding="utf-8"))


@cache
def _ids(version: str) -> dict[str, str]:
    """By `_key`. Where EML has renamed a unit, the current name wins."""
    units = sorted(standard_units(version), key=lambda unit: not unit.deprecated)
    return {_key(unit.id): unit.id for unit in units}


@cache
def _symbols() -> dict[str, str]:
    # The dictionary's own abbreviations are not used: several are wrong, such as kg/m²/d for grams.
    written = {symbol: unit for unit, symbols in _data()["symbols"].items() for symbol in symbols}
    return {symbol.lower(): unit for symbol, unit in written.items() if len(symbol) > 3} | written


def _key(name: str) -> str:
    """The same for gramsPerSquareMeter, gramPerMeterSquared and "grams per square metre"."""
    words = [word.removesuffix("s").replace("metre", "meter").replace("litre", "liter") for word in name_words(name)]
    return re.sub(r"cubic (\w+)", r"\1 cubed", re.sub(r"square (\w+)", r"\1 squared", " ".join(words))).replace(" ", "")


def is_standard(unit: str, version: str) -> bool:
    return any(unit == standard.id for standard in standard_units(version))


def is_same_unit(one: str, other: str) -> bool:
    return _key(unit_named(one) or one) == _key(unit_named(other) or other)


def unit_named(text: str, version: str = "2.2.0") -> str:
    """The standard unit that a name or symbol means, as "mg/L" or "mg L-1" means milligramPerLiter; else empty."""
    if is_standard(text, version):
        return text
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-").replace("μ", "u").strip()
    if re.fullmatch(r"[A-Za-z ]+", text) and _key(text) in _ids(version):
        return _ids(version)[_key(text)]
    if symbol := _symbols().get(text) or (len(text) > 3 and _symbols().get(text.lower())):
        return _ids(version).get(_key(symbol), "")
    text = re.sub(r"(?<=\w)\((-?[123])\)|[()]", lambda found: found[1] or "", text)
    spelled, divided = [], False
    for part in re.findall(r"/|[^\s/·*_]+", text):
        factor = re.fullmatch(r"(.+?)\^?(-?)([123]?)", part)
        if part in ("/", "per"):
            divided = True
        elif factor and factor[1] in _symbols():
            power = {"2": " squared", "3": " cubed"}.get(factor[3], "")
            spelled.append(f"{'per ' if divided or factor[2] else ''}{_symbols()[factor[1]]}{power}")
        else:
            return ""
    return _ids(version).get(_key(" ".join(spelled).replace("per nominal", "per ")), "")


def stated_unit(name: str, written: str = "") -> str:
    """Give the unit that a file states for a column, in a line of units or in the name. Empty if it states none."""
    written = written.removeprefix("(").removesuffix(")") if written[:1] == "(" else written.strip("[]")
    if written not in ("", *_data()["no-unit"]["words"]):
        return unit_named(written) or written
    return next((unit for symbol, unit in _units_in(name) if _is_meant(symbol, name)), "")


def suggest_units(name: str, *, whole: bool = False, version: str = "2.2.0") -> list[str]:
    """List the units that a column's name hints at, best first. These are only ever offered."""
    words = name_words(name)
    hinted = [unit for unit, hints in _data()["hints"].items() if set(hints) & set(words)]
    named = [unit for _symbol, unit in _units_in(name)][:1]
    found = list(dict.fromkeys(filter(None, (unit_named(unit, version) for unit in (*named, *hinted)))))
    return found[:MAX_SUGGESTIONS] or (["number", "dimensionless"] if whole else [])


def _units_in(name: str) -> Iterator[tuple[str, str]]:
    """Find what could be a unit, as written and as EML calls it: in brackets, after a comma, or at the name's end."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]", "", name)
    apart = [*re.findall(r"[(\[]([^()\[\]]+)[)\]]", name), *bare.split(",")[1:]]
    parts = [part for part in re.split(r"[_ .]+|(?<=[a-z])(?=[A-Z])", bare) if part] if bare == name else []
    starts = range(max(1, len(parts) - 5), len(parts))
    # In mg_N_per_kg, the last word is not the whole unit.
    endings = [parts[at:] for at in starts if not any(p == "per" or _is_plain_symbol(p) for p in parts[1:at])]
    # A name cannot hold a slash, so depth_mg_l is tried as mg/l too.
    for text in (*map(str.strip, apart), *(mark.join(ending) for ending in endings for mark in " /")):
        if unit := unit_named(text) or unit_named(text.lower()):
            yield text, unit


def _is_plain_symbol(text: str) -> bool:
    return text in _symbols() and text.lower() not in _data()["ambiguous"]


def _is_meant(symbol: str, name: str) -> bool:
    """A symbol that is also a word or an initial, as in temp_min or sex_m, counts only beside a word that it suits."""
    is_bracketed = f"({symbol})" in name or f"[{symbol}]" in name
    is_in_symbols = all(word in _symbols() or word.lower() in ("per", *_symbols()) for word in symbol.split())
    if symbol.replace(" ", "").isalpha() and not is_in_symbols and symbol.lower() not in _symbols():
        return is_bracketed or bool(_NEVER_A_QUANTITY.search(symbol))
    suited = _data()["ambiguous"].get(symbol if symbol == "Mg" else symbol.lower())
    return suited is None or (is_bracketed and symbol in "mgsWV") or not set(suited).isdisjoint(name_words(name))

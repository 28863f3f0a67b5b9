"""Data dictionaries: tables that describe the columns of others. `ontologies/dictionaries.toml` has their words."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cache
from pathlib import PurePosixPath

from datastar.datasets.tables.rules.attributes import Attribute, CustomUnit
from datastar.datasets.tables.rules.borrowing import column_key
from datastar.errors import Invalid
from datastar.filing import fold
from datastar.i18n import _
from datastar.resources import ONTOLOGIES

HEADINGS = (
    *("table", "column", "definition", "type", "unit", "date_format", "missing", "missing_reason"),
    *("code", "code_definition", "unit_description", "unit_parent", "unit_factor"),
)
_ROWS_BEFORE_HEADINGS = 10
_CODE_AND_MEANING = re.compile(r"\s*(.+?)\s*(?:=|:\s|\s[-–]\s|,\s)\s*(.+?)\s*", re.DOTALL)


@dataclass
class Dictionary:
    """`columns` and `descriptions` are by the table's name as the dictionary gives it, which may be empty."""

    columns: dict[tuple[str, str], Attribute] = field(default_factory=dict)
    descriptions: dict[str, str] = field(default_factory=dict)
    units: dict[str, CustomUnit] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def entry(self, table_names: Sequence[str], column: str) -> tuple[str, str] | None:
        """Find a column's key: under its own table, or else under none. The exact name counts first."""
        tables = [*self.tables_called(table_names), ""]
        keys = [key for table in tables for key in self.columns if key[0] == table]
        exact = (key for key in keys if key[1] == column)
        return next(exact, None) or next((key for key in keys if column_key(key[1]) == column_key(column)), None)

    def tables_called(self, names: Sequence[str]) -> list[str]:
        wanted = {column_key(spelling) for name in names if name for spelling in (name, PurePosixPath(name).stem)}
        listed = dict.fromkeys((*(table for table, _column in self.columns), *self.descriptions))
        return [
            table for table in listed if table and wanted & {column_key(table), column_key(PurePosixPath(table).stem)}
        ]

    def words(self, key: tuple[str, str]) -> Attribute:
        entry = self.columns[key]
        as_type = entry.type or ("code" if entry.meanings else "")
        return replace(entry, type=as_type, custom_unit=self.units.get(entry.unit, entry.custom_unit))

    def read(self, rows: Sequence[Sequence[str]], table: str = "") -> bool:
        """Take in one sheet. `table` is for the rows that name none. Returns whether it has a dictionary's headings."""
        start = next((at for at, row in enumerate(rows[:_ROWS_BEFORE_HEADINGS]) if _roles(row)), None)
        if start is None:
            return False
        roles, column = _roles(rows[start]), ""
        for row in rows[start + 1 :]:
            said = {role: row[at].strip() for role, at in roles.items() if at < len(row) and row[at].strip()}
            if "unit_id" in roles:
                self.units[said.get("unit_id", "")] = _custom_unit(
                    said | {"unit_description": said.get("definition", "")}
                )
                continue
            table = said.get("table", table)
            # A list of codes often names its column only once.
            column = said.get("column", column if "code" in said else "")
            if column:
                self._add((table, " ".join(column.split())), said, roles)
            elif "table" in said and "definition" in said:
                self.descriptions[table] = said["definition"]
        return True

    def _add(self, key: tuple[str, str], said: dict[str, str], roles: dict[str, int]) -> None:
        old = self.columns.get(key, Attribute(key[1]))
        has_meanings = "code_definition" in roles or _lists_codes(roles)
        if has_meanings and "code" in said:
            said.setdefault("code_definition", said.pop("definition", "") if _lists_codes(roles) else "")
        as_type = self._type(key[1], said.get("type", ""))
        missing = [code for code in map(str.strip, re.split(r"[;|]|,\s", said.get("missing", ""))) if code]
        codes = dict(old.codes) | _codes(said)
        unit = said.get("unit", "")
        is_dated = (as_type or old.type) == "datetime"
        self.columns[key] = replace(
            old,
            type=as_type.replace("ranked", "code") or old.type,
            ranked=old.ranked or as_type == "ranked",
            definition=said.get("definition", old.definition),
            unit=old.unit if is_dated or unit.lower() in _words()["no-unit"]["words"] else unit or old.unit,
            date_format=said.get("date_format", unit if is_dated else "") or old.date_format,
            missing=(*old.missing, *missing),
            reasons=(*old.reasons, *((code, said["missing_reason"]) for code in missing if "missing_reason" in said)),
            codes=tuple(codes.items()),
            custom_unit=_custom_unit(said) if any(astuple(_custom_unit(said))) else old.custom_unit,
        )
        if "code" in said and not _codes(said) and not has_meanings:
            self.notes.append(
                _("%(name)s: no meaning was found for “%(codes)s”.", name=key[1], codes=said["code"][:80])
            )

    def _type(self, column: str, text: str) -> str:
        found = next((name for name, words in _words()["types"].items() if _plain(text) in words), "")
        if text and not found:
            self.notes.append(_("%(name)s: the type “%(type)s” is not known.", name=column, type=text[:40]))
        return found


def table_of(file_name: str) -> str:
    """Give the table that one of EMLassemblyline's files is about, such as attributes_decomp.txt."""
    found = re.fullmatch(r"(?:attributes|catvars)_(.+)\.(?:txt|csv|tsv|xlsx)", file_name, re.IGNORECASE)
    return found[1] if found else ""


def not_a_dictionary(file_name: str) -> Invalid:
    message = _(
        "%(name)s is not a data dictionary. It needs a row of headings, such as “column”, “definition” and “unit”.",
        name=file_name,
    )
    return Invalid(message, field="dictionary")


def dictionary_rows(tables: Iterable[tuple[str, str, Sequence[Attribute]]]) -> Iterator[list[str]]:
    """Write tables, each a name, a description and columns. Further codes of a column get rows of their own."""
    yield list(HEADINGS)
    for table, description, columns in tables:
        yield _row(table=table, definition=description)
        for each in columns:
            reasons = dict(each.reasons)
            yield _row(
                table=table,
                column=each.name,
                definition=each.definition,
                type="ranked" if each.ranked and each.codes else each.type,
                unit=each.unit,
                date_format=each.date_format,
                missing="; ".join(code for code in each.missing if code not in reasons),
                **dict(zip(HEADINGS[-3:], astuple(each.custom_unit), strict=True)),
            )
            yield from (_row(table=table, column=each.name, missing=c, missing_reason=why) for c, why in each.reasons)
            yield from (_row(table=table, column=each.name, code=c, code_definition=text) for c, text in each.codes)


def _row(**cells: str) -> list[str]:
    return [cells.get(heading, "") for heading in HEADINGS]


@cache
def _words() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((ONTOLOGIES / "dictionaries.toml").read_text(encoding="utf-8"))


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(re.sub(r"\(.*", "", text)))


def _roles(row: Sequence[str]) -> dict[str, int]:
    """Find the place of each known heading. Empty unless they are enough for a dictionary."""
    plain = [_plain(text) for text in row]
    roles = {
        role: plain.index(word)
        for role, words in _words()["headings"].items()
        if (word := next((word for word in words if word in plain), ""))
    }
    if "unit_id" in roles and "unit_parent" in roles:
        return roles
    roles.pop("unit_id", None)
    return roles if "column" in roles and roles.keys() - {"column", "table"} else {}


def _lists_codes(roles: dict[str, int]) -> bool:
    """In a sheet with nothing but columns, codes and definitions, the definitions are the codes'."""
    return roles.keys() - {"table"} == {"column", "code", "definition"} and roles["code"] < roles["definition"]


def _codes(said: dict[str, str]) -> dict[str, str]:
    if "code_definition" in said:
        return {said["code"]: said["code_definition"]} if "code" in said else {}
    listed = said.get("code", "")
    parts = re.split(r"[;|\n]", listed) if re.search(r"[;|\n]", listed) else re.split(r",(?=[^,=]+=)", listed)
    pairs = [_CODE_AND_MEANING.fullmatch(part) for part in parts if part.strip()]
    return {pair[1]: pair[2] for pair in pairs if pair} if all(pairs) else {}


def _custom_unit(said: dict[str, str]) -> CustomUnit:
    return CustomUnit(*(said.get(role, "") for role in HEADINGS[-3:]))

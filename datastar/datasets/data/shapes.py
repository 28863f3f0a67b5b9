"""The shape of a description as data. It is the shared facts, with all that the grid says of columns."""

from dataclasses import dataclass

from datastar.schemas.facts import Code, Column, Facts, Table


@dataclass(frozen=True)
class ColumnFacts(Column):
    """`type` is integer, real, datetime, code or text. `missing` are the missing-value codes, with their reasons."""

    type: str = ""
    ranked: bool = False
    missing: tuple[Code, ...] = ()
    unit_description: str = ""


@dataclass(frozen=True)
class TableFacts(Table):
    columns: tuple[ColumnFacts, ...] = ()


@dataclass(frozen=True)
class DatasetFacts(Facts):
    tables: tuple[TableFacts, ...] = ()

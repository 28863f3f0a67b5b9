"""Real tables beside the descriptions that their publishers wrote."""

import hashlib
from functools import cache

from datastar.datasets.tables.rules.check import mismatches
from datastar.datasets.tables.rules.eml.data_table import (
    Physical,
    all_entities,
    differences,
    find_table,
    read_attributes,
)
from datastar.datasets.tables.rules.scan import scan
from datastar.rdf.graph import Graph
from tests.shared_data import DATA, needs_shared
from tests.standards import registry

pytestmark = needs_shared


@cache
def published():
    found = {}
    for path in sorted(DATA.glob("tables/*/*.csv")):
        root = registry.read(next(path.parent.glob("*.xml")).read_bytes(), Graph()).root
        file = Physical(path.name, path.stat().st_size, hashlib.md5(path.read_bytes()).hexdigest())
        (table,) = scan(path)
        found[path.stem] = path, file, table, find_table(all_entities(root), file, table, lambda _name: False)
    return found


def test_tables_are_described_much_as_their_publishers_did():
    family = {"integer": "number", "real": "number", "datetime": "date", "code": "words", "text": "words"}
    agreed = []
    for _path, _file, table, entity in published().values():
        theirs = {attribute.name: attribute for attribute in read_attributes(entity)}
        for column in (column for column in table.columns if column.name in theirs):
            agreed.append(family[column.type] == family[theirs[column.name].type])
            # Only a person can tell that a number is a label.
            assert (
                agreed[-1]
                or (family[column.type], family[theirs[column.name].type]) == ("number", "words")
                or (column.name == "iode_quality_flag")
            )
            if column.type == "datetime" and column.name != "hour.min":
                assert column.date_format == theirs[column.name].date_format
    assert sum(agreed) / len(agreed) > 0.85


def test_their_real_mismatches_are_found():
    values, columns, sizes = set(), set(), set()
    for name, (path, file, table, entity) in published().items():
        values |= {(m.column, m.rule, *m.examples[0]) for m in mismatches(path, table, read_attributes(entity))}
        columns |= {column for column, _message in differences(entity, file, table)}
        sizes |= {
            name for _column, message in differences(entity, file, table) if "bytes" in message or "rows" in message
        }
    # The fish table's bounds were rounded to two decimals, so its extremes lie just outside them.
    rounded = {found for found in values if found[1] in ("minimum", "maximum")}
    assert len(rounded) == 8 and ("decimalLatitude", "minimum", 388, "36.105667") in rounded
    assert values - rounded == {
        ("Aou", "code", 2, "3690"),
        ("light_level", "code", 2, "15%"),
        ("hour.min", "date", 2, "12:04"),
        ("value.i", "code", 2, "16.65"),
        *((name, "date", 29, "NA") for name in ("custom_CollectionDate", "custom_SacrificeDate")),
        *((name, "number", 29, "NA") for name in ("decimalLatitude", "decimalLongitude")),
    }
    # The publisher calls the uncertainty, which is in metres, dimensionless.
    assert columns == {"", "site_lat", "site_lon", "datetime", "day", "doy", "coordinateUncertaintyInMeters"}
    assert sizes == {"decomp", "nitrogen", "Water_chemistry", "nes-lter-growth-grazing-chl", "hf205-01-TPexp1"}

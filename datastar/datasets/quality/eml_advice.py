"""Where an EML description is thin, by the checks of ezEML and MetaDIG that only EML has the elements for.

Sources: `webapp/static/evaluate.csv` of PASTAplus/ezEML, and the FAIR and Arctic Data Center suites of
NCEAS/metadig-checks. Each check names those that it follows.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from datastar.datasets.tables.rules.eml.attributes import UNEXPLAINED, resolved, version_of
from datastar.datasets.tables.rules.eml.data_table import attribute_nodes
from datastar.i18n import N_, _, first_few
from datastar.rdf.tree import Node
from datastar.schemas.units import standard_units

LEAST_DEFINITION_WORDS = 3
NAMED = 6
_ENTITIES = "dataTable|otherEntity|spatialRaster|spatialVector"
_PROPRIETARY = (".xls", ".xlsx", ".xlsm", ".doc", ".docx", ".mdb", ".accdb", ".mat", ".sav", ".sas7bdat", ".dta")
_ISO_FORMAT = re.compile(r"(YYYY(-?MM(-?DD)?|-?DDD)?)?[T ]?(hh(:?mm(:?ss(\.s+)?)?)?)?(Z|[-+]hh(:?mm)?)?")


class ThinElement(NamedTuple):
    """`field` is the child of `node` to go to, which need not exist."""

    node: Node
    field: str
    message: str


class _Expected(NamedTuple):
    holder: str
    child: str
    message: str


_EXPECTED = (
    # methods_01, resource.methods.present
    _Expected("", "methods", N_("Say how the data were collected and processed.")),
    # sampling.description.present, check.sampling.study.extent.present
    _Expected("methods", "sampling", N_("Say how samples or observations were chosen.")),
    # entity.qualityDescription.present
    _Expected("methods", "qualityControl", N_("Say what was done to find and mend errors.")),
    # provenance.sourceEntity.present, provenance.ProcessStepCode.present, provenance.trace.present
    _Expected("methods", "methodStep/dataSource|software", N_("Name any data or software that these were made with.")),
    # methods_04
    _Expected(
        "methods/methodStep/dataSource/distribution/online", "onlineDescription", N_("Say what is at this address.")
    ),
    # project_03, project_06, award.funder.present, award.funderIdentifier.present, award.identifier.present
    _Expected("", "project", N_("Name the project and who funded it.")),
    _Expected("project", "award|funding", N_("Name the grants, if there were any.")),
    _Expected("project/award", "funderIdentifier", N_("Give the funder's ROR or other identifier.")),
    _Expected("project/award", "awardNumber", N_("Give the grant's number.")),
    # taxonomic_coverage_01 and 02, resource.taxonomicExtent.present
    _Expected("coverage", "taxonomicCoverage", N_("Name the organisms, if the data are about any.")),
    _Expected("coverage/taxonomicCoverage/taxonomicClassification", "taxonRankName", N_("Give the taxon's rank.")),
    _Expected("coverage/taxonomicCoverage/taxonomicClassification", "taxonRankValue", N_("Give the scientific name.")),
    # data_table_02, other_entity_03, entity.description.present
    _Expected(_ENTITIES, "entityDescription", N_("Say in a sentence what it holds.")),
    # data_table_03 and 08 to 11, other_entity_04 and 05, entity.checksum.present, entity.format.present
    _Expected(_ENTITIES, "physical", N_("Upload its file, or give the file's name and format.")),
    _Expected(f"{_ENTITIES}/physical", "size", N_("Give the file's size.")),
    _Expected(f"{_ENTITIES}/physical", "authentication", N_("Give the file's checksum.")),
    _Expected("dataTable/physical/dataFormat/textFormat", "recordDelimiter", N_("Say how the lines end.")),
    _Expected("dataTable", "numberOfRecords", N_("Give the number of rows.")),
)


def thin_elements(dataset: Node) -> Iterator[ThinElement]:
    for holder, child, message in _EXPECTED:
        lacking = (node for node in dataset.find_all(holder) if not resolved(node).find(child))
        yield from (ThinElement(node, re.split("[/|]", child)[0], _(message)) for node in list(lacking)[:NAMED])
    if not dataset.find(_ENTITIES):  # data_table_05, check.entity.present
        yield ThinElement(dataset, "dataTable", _("No table or other data is described."))
    for name in dataset.find_all(f"{_ENTITIES}/physical/objectName"):  # entity.format.nonproprietary
        if name.text.strip().lower().endswith(_PROPRIETARY):
            yield ThinElement(name, "", _("This format belongs to one program. Add an open one, such as CSV."))


def thin_columns(table: Node) -> Iterator[str]:
    """Give one message for each kind of weakness, with the columns that have it."""
    nodes, found = attribute_nodes(table), dict[str, list[str]]()
    names = Counter(node.text_at("attributeName") for node in nodes)
    deprecated = {unit.id for unit in standard_units(version_of(table)) if unit.deprecated}
    custom = {unit.text.strip() for node in nodes for unit in node.find_all("measurementScale/*/unit/customUnit")}
    spellings = Counter(map(_folded, custom))
    for node in nodes:
        name, definition = node.text_at("attributeName"), node.text_at("attributeDefinition")
        reasons = [each.text_at("codeExplanation") for each in node.children("missingValueCode")]
        for is_weak, message in (
            # entity.attributeNames.unique
            (names[name] > 1, N_("Columns that share their name: %(names)s")),
            # entity.attributeDefinition.sufficient, entity.attributeName.differs
            (
                definition and (len(definition.split()) < LEAST_DEFINITION_WORDS or definition == name),
                N_("Columns whose definition says little more than their name: %(names)s"),
            ),
            # attributes_07, missing.value.codes
            (set(reasons) & {"", UNEXPLAINED}, N_("Columns that do not say why a value is missing: %(names)s")),
            # attributes_08
            (
                not _ISO_FORMAT.fullmatch(node.text_at("measurementScale/*/formatString")),
                N_("Columns whose dates are not in ISO 8601, which archives prefer: %(names)s"),
            ),
            # attributes_11
            (
                node.text_at("measurementScale/*/unit/standardUnit") in deprecated,
                N_("Columns with a unit that EML has renamed or given up: %(names)s"),
            ),
            # attributes_13
            (
                spellings[_folded(node.text_at("measurementScale/*/unit/customUnit"))] > 1,
                N_("Columns whose own units differ only in capitals or spaces: %(names)s"),
            ),
        ):
            if is_weak:
                found.setdefault(message, []).append(name)
    return (_(message, names=first_few(list(dict.fromkeys(weak)), NAMED)) for message, weak in found.items())


def _folded(unit: str) -> str:
    return "".join(unit.lower().split())

"""What EML demands beside a fact that a crosswalk wrote, and that follows from the description itself."""

from datastar.datasets.tables.rules.eml.attributes import resolved, version_of
from datastar.datasets.tables.rules.eml.units import declare_unit
from datastar.rdf.tree import Node
from datastar.schemas.facts import Facts


def complete(eml: Node, before: Facts, after: Facts) -> None:
    """Complete only the parts that this change of facts touched."""
    if before.tables != after.tables:
        units = eml.find_all("dataset/dataTable/attributeList/attribute/measurementScale/*/unit/customUnit")
        for unit in dict.fromkeys(each.text.strip() for each in units):
            declare_unit(eml, unit, version_of(eml))
    if (before.project, before.funders) != (after.project, after.funders) and (project := eml.find("dataset/project")):
        _complete_project(project, eml.find("dataset/creator"))


def _complete_project(project: Node, creator: Node | None) -> None:
    """A project and its grants each need a title, and the project needs someone: whoever made its data."""
    awards = project.children("award")
    if (
        not awards
        and {each.name for each in project.children()} <= {"personnel"}
        and project.text_at("personnel/role") == "creator"
    ):
        project.remove()
        return
    if title := project.text_at("title") or project.text_at("award/title"):
        for node in (project, *awards):
            if not node.find("title"):
                node.add("title", title)
    if creator and not project.find("personnel|references"):
        person = project.add("personnel")
        for name in resolved(creator).children("individualName", "organizationName", "positionName"):
            person.add_copy(name)
        person.add("role", "creator")

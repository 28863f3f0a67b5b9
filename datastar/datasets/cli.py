"""`schema` and `revise`."""

from pathlib import Path
from typing import BinaryIO

import click

from datastar.cli.invocation import as_option, caller, json_option, print_json, service, warn


@click.group()
def schema() -> None:
    """Manage metadata standards."""


@schema.command("add")
@click.argument("name")
@click.argument("xsd", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--root", default="", metavar="ELEMENT", help="The element that documents start with.")
@click.option("--label", default="", help="What the site calls the standard. By default, NAME.")
@click.option("--main", default="", metavar="FILE", help="In a zip, the XSD that includes the others.")
@as_option
def add_schema(name: str, xsd: Path, root: str, label: str, main: str) -> None:
    """Register a standard from an XSD with its local includes, or from a zip of them.

    `import` then knows its documents, and NAME is an export format.
    """
    from datastar.datasets.standards import Standards
    from datastar.schemas.bundles import bundle_at

    added = service(Standards).add(caller(), name, bundle_at(xsd, main), root=root, label=label)
    click.echo(added.summary)
    for note in added.notes:
        warn(note)


@schema.command("list")
@json_option
@as_option
def list_schemas(as_json: bool) -> None:
    """List the standards and their versions."""
    from datastar.datasets.standards import Standards

    for standard in service(Standards).registry:
        row = {"name": standard.name, "version": standard.version, "label": standard.label}
        row["root"] = standard.definition.root
        if as_json:
            print_json(row)
        else:
            click.echo("\t".join(row.values()))


@schema.command("remove")
@click.argument("name")
@as_option
def remove_schema(name: str) -> None:
    """Remove an added standard that no dataset has ever been in."""
    from datastar.datasets.added_standards import AddedStandards

    service(AddedStandards).remove(caller(), name)
    click.echo(f"The standard {name} is removed.")


@click.command()
@click.argument("dataset")
@click.argument("file", type=click.File("rb"))
@as_option
def revise(dataset: str, file: BinaryIO) -> None:
    """Make a metadata file the description of DATASET in its standard. Its other descriptions follow."""
    from datastar.datasets.creation import DatasetCreator
    from datastar.schemas.parser import MAX_XML_BYTES

    revised = service(DatasetCreator).revise(caller(), dataset, file.read(MAX_XML_BYTES + 1))
    click.echo(f"{revised.id}: {revised.status}")
    for message in revised.messages:
        warn(message)

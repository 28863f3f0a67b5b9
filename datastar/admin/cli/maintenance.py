"""`check`, `rebuild`, `backup` and `restore`."""

import sys
from pathlib import Path

import click

from datastar.cli.invocation import as_option, caller, invocation, progress_bar, service, warn


@click.command()
@as_option
def check() -> None:
    """Verify the log, the indexes, both graph stores and every stored file."""
    from datastar.admin.integrity import Integrity

    problems = 0
    with progress_bar("Checking") as progress:
        for problem in service(Integrity).check(caller(), progress, in_two_processes=True):
            problems += 1
            click.echo(problem)
    if not problems:
        click.echo("All is well: the indexes, graph stores and files agree with the log.")
    sys.exit(int(problems > 0))


@click.command()
@as_option
def rebuild() -> None:
    """Remake the indexes and graph stores from the log. Stop the server first."""
    from datastar.admin.integrity import Integrity

    with progress_bar("Rebuilding") as progress:
        service(Integrity).rebuild(caller(), progress)
    click.echo("The indexes and graph stores are rebuilt.")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@as_option
def backup(file: Path) -> None:
    """Copy the whole repository, files included, into FILE. The server may be running."""
    from datastar.admin.backups import Backups

    with progress_bar("Backing up"):
        missing = service(Backups).write(caller(), file)
    for message in missing:
        warn(message)
    click.echo(f"Backed up to {file}. It holds private data; keep it safe.")
    sys.exit(int(bool(missing)))


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def restore(file: Path) -> None:
    """Fill an empty data folder from a backup."""
    from datastar.admin.backups import Backups

    with progress_bar("Restoring"):
        altered = service(Backups).restore(caller(), file)
    for message in altered:
        warn(message)
    invocation().close()  # The backup brought its own settings and rules.
    invocation().open()
    for message in service(Backups).secrets_to_enter():
        warn(message)
    click.echo(f"Restored into {invocation().folder}.")
    sys.exit(int(bool(altered)))

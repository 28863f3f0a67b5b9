"""`publish`."""

from pathlib import Path
from typing import IO, TYPE_CHECKING

import click

from datastar.atomic import whole_file
from datastar.cli.invocation import as_option, caller, json_option, print_json, progress_bar, service, warn

if TYPE_CHECKING:
    from datastar.deposit.model import Deposit, DepositRequest

_KEYS = ("destination", "revision", "state", "public", "identifier", "landing", "message")


@click.command()
@click.argument("dataset_id", metavar="ID")
@click.option("--to", "destination", required=True, metavar="DESTINATION")
@click.option(
    "--public/--private",
    default=None,
    help="Whether anyone may have it at the archive. By default, only if anyone may download its files here.",
)
@click.option("--token-file", type=click.File("rb"), help="A file, or -, with a token of your own at the archive.")
@click.option("--again", is_flag=True, help="Go on even though the archive may end up with a second item.")
@click.option(
    "-o", "output", type=click.Path(dir_okay=False, path_type=Path), help="Write a package to submit by hand."
)
@click.option("--check", is_flag=True, help="Only list what is missing, or what the archive would refuse.")
@click.option("--status", is_flag=True, help="Only ask the archive how the last deposit stands.")
@click.option("--withdraw", type=int, metavar="VERSION", help="Only withdraw a version that was published here.")
@click.option("--reason", default="", help="Why it is withdrawn, for its tombstone.")
@click.option("--identifier", help="Only record the identifier that the archive gave the last deposit.")
@click.option("--give-up", is_flag=True, help="Only give up the unfinished deposit.")
@json_option
@as_option
def publish(
    dataset_id: str,
    destination: str,
    public: bool | None,
    token_file: IO[bytes] | None,
    again: bool,
    output: Path | None,
    check: bool,
    status: bool,
    withdraw: int | None,
    reason: str,
    identifier: str | None,
    give_up: bool,
    as_json: bool,
) -> None:
    """Deposit a dataset at an archive, and print its identifier. Run it again to resume."""
    from datastar.deposit.model import FAILED, PREPARED, DepositRequest
    from datastar.deposit.versions import Versions
    from datastar.inputs import decode

    if check + status + give_up + (identifier is not None) + (withdraw is not None) > 1:
        raise click.UsageError("Give only one of --check, --status, --identifier, --withdraw and --give-up.")
    token = decode(token_file.read(2**16))[0] if token_file else ""
    if check:
        raise click.exceptions.Exit(0 if _check(dataset_id, destination, token, as_json) else 1)
    if withdraw is not None:
        deposit = service(Versions).withdraw(caller(), dataset_id, withdraw, reason)
    elif status or give_up or identifier is not None:
        deposit = _amend(dataset_id, destination, identifier, token if status else None)
    else:
        deposit = _deposit(dataset_id, DepositRequest(destination, public, token, again, by_hand=bool(output)))
    by_hand = deposit.state == PREPARED or (output and deposit.method == "package")
    written = _write_package(deposit, output) if by_hand else ""
    for line in _remarks(deposit):
        warn(f"{dataset_id}: {line}")
    if as_json:
        print_json({"id": dataset_id, **{key: getattr(deposit, key) for key in _KEYS}, "package": written})
    elif written or deposit.identifier:
        click.echo(written or deposit.identifier)
    raise click.exceptions.Exit(0 if deposit.finished and deposit.state != FAILED else 1)


def _check(dataset_id: str, destination: str, token: str, as_json: bool) -> bool:
    from datastar.datasets.preview.cautions import LABELS, Cautions
    from datastar.datasets.service import Datasets
    from datastar.deposit.service import Deposits

    found = service(Deposits).ask_readiness(caller(), dataset_id, destination, token)
    lines = [("error", item.place, item.message) for item in found.missing]
    lines += [("warning", item.place, item.message) for item in found.advice]
    unseen = service(Cautions).unseen(service(Datasets).get(caller(), dataset_id).graph)
    lines += [("warning", LABELS[each.kind], each.text) for each in unseen]
    for severity, where, message in lines:
        if as_json:
            print_json({"id": dataset_id, "severity": severity, "where": where, "message": message})
        else:
            click.echo(f"{severity}: {where}: {message}")
    return found.is_ready


def _deposit(dataset_id: str, order: "DepositRequest") -> "Deposit":
    from datastar.deposit.requests import NotReady
    from datastar.deposit.service import Deposits
    from datastar.errors import Invalid

    publishing = service(Deposits)
    before = publishing.latest(caller(), dataset_id, order.destination)
    try:
        deposit = _watched(dataset_id, order)
    except NotReady as error:
        lines = [f"  {item.place}: {item.message}" for item in error.missing]
        if any(item.remedy == "administrator" for item in error.missing):
            lines.append("Meanwhile, -o FILE.zip makes a package to submit by hand.")
        raise click.ClickException(
            "\n".join([f"{dataset_id} is not ready for {order.destination}.", *lines])
        ) from error
    except Invalid as error:
        option = {"again": "--again", "public": "--public", "token": "--token-file"}.get(error.field or "")
        raise click.ClickException(f"{error} See {option}." if option else str(error)) from error
    if before and before.finished and (before.id, before.state) == (deposit.id, deposit.state):
        warn(f"{dataset_id}: nothing has changed since revision {deposit.revision}, so there is no new deposit.")
    elif not publishing.is_current(caller(), deposit):
        warn(f"{dataset_id}: this deposit is of revision {deposit.revision}. Later changes need another.")
    elif deposit.finished:
        for item in publishing.readiness(caller(), dataset_id, order.destination).advice:
            warn(f"{dataset_id}: {item.place}: {item.message}")
    return deposit


def _watched(dataset_id: str, order: "DepositRequest") -> "Deposit":
    from datastar.deposit.service import Deposits
    from datastar.records.jobs import Progress

    with progress_bar(f"{dataset_id} to {order.destination}") as show:

        class Shown(Progress):
            def __call__(self, done: int, total: int, message: str = "") -> None:
                super().__call__(done, total, message)
                show(done, total)

        return service(Deposits).publish(caller(), dataset_id, order, Shown())


def _amend(dataset_id: str, destination: str, identifier: str | None, token: str | None) -> "Deposit":
    from datastar.deposit.service import Deposits

    publishing = service(Deposits)
    if not (last := publishing.latest(caller(), dataset_id, destination)):
        raise click.ClickException(f"{dataset_id} has no deposit at {destination}.")
    if token is not None:
        return publishing.refresh(caller(), dataset_id, last.id, token)
    if identifier is None:
        return publishing.abandon(caller(), dataset_id, last.id)
    return publishing.record_identifier(caller(), dataset_id, last.id, identifier)


def _write_package(deposit: "Deposit", output: Path | None) -> str:
    from datastar.deposit.service import Deposits

    made = service(Deposits).package(caller(), deposit.dataset, deposit.id)
    with whole_file(output or Path(made.name)) as file:
        file.writelines(made.chunks)
    return str(output or made.name)


def _remarks(deposit: "Deposit") -> list[str]:
    from datastar.deposit.model import DEPOSITED, DRAFT, FAILED, IN_REVIEW, PREPARED, STOPPED, UNCERTAIN

    next_step = {
        STOPPED: "Run the same command to resume, or add --give-up.",
        UNCERTAIN: "Once you have looked in the archive, run the same command with --again.",
        IN_REVIEW: "Ask again later with --status.",
        FAILED: "Put it right, and run the same command again.",
        PREPARED: "Submit the package by hand, then record what the archive calls it with --identifier.",
    }.get(deposit.state, "")
    if deposit.state in (DEPOSITED, DRAFT) and deposit.method != "package":
        hidden = "It is NOT public at the archive. To make it so, add --public."
        next_step = "The description and the files are public at the archive." if deposit.public else hidden
        if deposit.public and deposit.embargo and deposit.method in ("invenio", "dataverse", "datacite"):
            next_step = f"The description is public at the archive, and the files will be on {deposit.embargo}."
    return [line for line in (deposit.message, next_step) if line]

"""`serve`."""

import logging
from contextlib import closing
from functools import partial

import click

from datastar.cli.invocation import invocation, service, warn
from datastar.processes import cores, in_other_process

MAX_DEFAULT_WORKERS = 4
_TO_TRY = {
    "researcher": "finish a draft, and publish a map",
    "colleague": "edit what the team shares",
    "librarian": "edit and merge headings, and follow up datasets",
    "admin": "manage users, standards and destinations",
}


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option("--demo", is_flag=True, help="Fill an empty repository with examples.")
@click.option("--workers", type=click.IntRange(1, 64), help="How many processes.  [default: one a core, up to 4]")
def serve(host: str, port: int, demo: bool, workers: int | None = None) -> None:
    """Serve the site."""
    from datastar.assembly import assemble
    from datastar.settings import claim_address
    from datastar.web.server import Server, listen

    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    listener, address = listen(host, port)
    folder = invocation().folder
    click.get_current_context().with_resource(claim_address(folder, address))
    # Requests wait at the socket meanwhile, so none sees half of an upgrade or of the examples.
    with in_other_process(partial(prepare, address, demo=demo), forked=True) as prepared:
        prepared()
    Server(partial(assemble, folder), listener, workers or min(cores(), MAX_DEFAULT_WORKERS)).run()


def prepare(address: str, *, demo: bool) -> None:
    """Open the data folder, which upgrades it, and tell whoever started the server what to do next."""
    from datastar.accounts.users import Users
    from datastar.settings import Settings

    with closing(invocation()):
        base_url = service(Settings).base_url
        if demo:
            _prepare_demo(base_url)
        if key := service(Users).setup_key():
            warn(f"Set up the first administrator at {base_url}/setup?key={key}")
    warn(f"DataStaR is serving {invocation().folder} at {address}" + (f" as {base_url}" if base_url != address else ""))


def _prepare_demo(base_url: str) -> None:
    from datastar.admin.demo.people import DemoAccounts
    from datastar.admin.demo.service import Demo

    demo = service(Demo)
    if demo.has_room():
        warn("Adding the examples. This takes a few seconds, the first time only.")
        demo.fill()
    elif demo.was_interrupted():
        warn("An earlier start was stopped before all the examples were added. A new data folder gets them all.")
    if not (logins := service(DemoAccounts).logins()):
        warn("This repository already has records, so no example or account was added.")
        return
    click.echo(f"Log in at {base_url}/login\n\n  {'User name':12} {'Password':21} To try")
    for part, login in logins.items():
        click.echo(f"  {login.name:12} {login.password:21} {_TO_TRY[part]}")
    click.echo()

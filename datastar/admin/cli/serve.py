"""`serve`."""

import logging
import signal
import sys

import click

from datastar.cli.invocation import invocation, service, warn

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
def serve(host: str, port: int, demo: bool) -> None:
    """Serve the site."""
    from datastar.accounts.users import Users
    from datastar.settings import Settings, claim_address
    from datastar.web.server import Server, listen

    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    listener, address = listen(host, port)
    click.get_current_context().with_resource(claim_address(invocation().folder, address))
    services = invocation().open()
    base_url = services.get(Settings).base_url
    if demo:
        _prepare_demo(base_url)  # Requests wait at the socket meanwhile, so none sees half of the examples.
    server = Server(services, listener)
    if key := services.get(Users).setup_key():
        warn(f"Set up the first administrator at {base_url}/setup?key={key}")
    warn(f"DataStaR is serving {invocation().folder} at {address}" + (f" as {base_url}" if base_url != address else ""))
    signal.signal(signal.SIGTERM, lambda _signal, _frame: sys.exit(0))
    server.run()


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

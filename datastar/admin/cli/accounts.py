"""`user` and `token`."""

import click

from datastar.admin.cli.erasure import erase_user
from datastar.cli.invocation import as_option, caller, service


@click.group()
def user() -> None:
    """Manage user accounts."""


@user.command("add")
@click.argument("name")
@click.option(
    "--role", type=click.Choice(["researcher", "librarian", "admin"]), default="researcher", show_default=True
)
@click.option("--given-name", default="")
@click.option("--surname", default="")
@click.option("--organisation", default="")
@click.option("--email", default="")
@as_option
def add_user(name: str, role: str, **profile: str) -> None:
    """Add a user, and print the generated password."""
    from datastar.accounts.users import UserProfile, Users

    click.echo(service(Users).add(caller(), name, role, UserProfile(**profile)))


@user.command()
@click.argument("name")
@as_option
def reset(name: str) -> None:
    """Give a user a new password, and print it."""
    from datastar.accounts.users import Users

    click.echo(service(Users).set_password(caller(), name))


user.add_command(erase_user)


@click.group()
def token() -> None:
    """Manage API tokens."""


@token.command("add")
@click.argument("name")
@click.option("--days", type=click.IntRange(1, 36500), help="Let it expire after so many days.")
@click.option("--read-only", is_flag=True, help="Let it change nothing.")
@as_option
def add_token(name: str, days: int | None, read_only: bool) -> None:
    """Make a token that acts as the user NAME, and print it."""
    from datastar.accounts.tokens import Tokens

    click.echo(service(Tokens).add(caller(), name, days=days or 0, read_only=read_only))

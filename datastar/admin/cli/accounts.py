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
@click.option("--invite", is_flag=True, help="Have the server mail a link for choosing the password.")
@as_option
def add_user(name: str, role: str, invite: bool, **profile: str) -> None:
    """Add a user, and print the generated password."""
    from datastar.accounts.password_links import PasswordLinks
    from datastar.accounts.users import UserProfile, Users

    if invite:
        service(PasswordLinks).require_reachable(profile["email"])
    password = service(Users).add(caller(), name, role, UserProfile(**profile))
    if invite:
        service(PasswordLinks).invite(caller(), name)
    else:
        click.echo(password)


@user.command()
@click.argument("name")
@click.option("--gb", type=float, help="Give the user this quota; 0 is no limit.")
@click.option("--default", is_flag=True, help="Go back to the setting quota_gb.")
@as_option
def quota(name: str, gb: float | None, default: bool) -> None:
    """Print the bytes that a user's datasets take, and their quota."""
    from datastar.accounts.users import Users
    from datastar.datasets.files.quotas import Quotas

    if gb is not None or default:
        service(Users).set_quota(caller(), name, gb)
    if service(Users).get(caller(), name).name != caller().name:
        caller().require_admin()
    use = service(Quotas).use(name)
    click.echo(f"{use.used} of {use.quota or 'unlimited'}")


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

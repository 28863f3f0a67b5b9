"""What every command shares: the data folder's services, the caller, and the ways to print."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

if TYPE_CHECKING:
    from datastar.accounts.caller import Caller
    from datastar.container import Services

T = TypeVar("T")
KINDS = ("authority", "bibliographic", "source", "dataset", "concept", "vocabulary")


class Invocation:
    def __init__(self, folder: Path, user: str) -> None:
        self.folder = folder
        self.user = user
        self._services: Services | None = None

    def open(self) -> "Services":
        from datastar.assembly import assemble

        self._services = self._services or assemble(self.folder, progress_bar=_announced)
        return self._services

    def close(self) -> None:
        if self._services:
            self._services.close()
        self._services = None


def invocation() -> Invocation:
    found: Invocation = click.get_current_context().obj
    return found


def service(wanted: Callable[..., T]) -> T:
    return invocation().open().get(wanted)


def caller() -> "Caller":
    """The administrator, unless the command was given `--as`."""
    from datastar.accounts.caller import SYSTEM
    from datastar.accounts.users import Users

    return service(Users).caller(invocation().user) if invocation().user else SYSTEM


def _remember_user(_ctx: click.Context, _option: click.Parameter, name: str | None) -> None:
    invocation().user = name or invocation().user


as_option = click.option(
    "--as", metavar="USER", expose_value=False, callback=_remember_user, help="Act as this user, with their rights."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")


def print_json(value: object) -> None:
    sys.stdout.buffer.write(json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace") + b"\n")
    sys.stdout.buffer.flush()


def warn(message: str) -> None:
    print(message, file=sys.stderr)  # The progress bar stands in for sys.stderr, and keeps below what is printed.


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of the amount done and the total. Nothing is drawn unless standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda _done, _total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(title), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _announced(title: str) -> AbstractContextManager[Callable[[int, int], None]]:
    """A progress bar for work that nobody asked for, which a log file should mention too."""
    if not sys.stderr.isatty():
        warn(f"{title}…")
    return progress_bar(title)

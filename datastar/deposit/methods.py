"""The method that serves a destination."""

from collections.abc import Iterator
from contextlib import contextmanager

import msgspec

from datastar.datasets.destinations import Destination
from datastar.deposit.connection import Connection
from datastar.deposit.datacite import DataCite
from datastar.deposit.dataone.method import DataOne
from datastar.deposit.dataverse.method import Dataverse
from datastar.deposit.invenio.method import Invenio
from datastar.deposit.method import Method
from datastar.deposit.sword.method import DataverseSword, Sword

BRIEF_SECONDS = 30

_METHODS: dict[str, type[Method]] = {
    "dataone": DataOne,
    "sword": Sword,
    "invenio": Invenio,
    "dataverse": Dataverse,
    "datacite": DataCite,
}


@contextmanager
def method_for(destination: Destination, secret: str = "", *, brief: bool = False) -> Iterator[Method]:
    """Open a destination's method. With `brief`, someone is waiting for the answer."""
    if brief:
        destination = msgspec.structs.replace(destination, timeout=min(destination.timeout, BRIEF_SECONDS))
    is_sword = destination.method == "sword" and destination.is_dataverse
    with Connection(destination, secret) as connection:
        yield (DataverseSword if is_sword else _METHODS[destination.method])(destination, connection)

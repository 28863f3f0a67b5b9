"""Storage quotas. A user is charged for all that the store keeps for the datasets that they own, each content once."""

from dataclasses import dataclass

import sqlalchemy as sa

from datastar.datasets.files.schema import stored_files
from datastar.errors import TooLarge
from datastar.i18n import _
from datastar.settings import Settings
from datastar.store.database import Database
from datastar.store.files.base import Readable
from datastar.store.schema.accounts import users
from datastar.store.schema.log import records

GIGABYTE = 10**9  # As pages show sizes.


@dataclass(frozen=True)
class StorageUse:
    used: int
    quota: int  # 0: no limit.

    @property
    def left(self) -> int:
        return max(self.quota - self.used, 0)

    @property
    def refusal(self) -> str:
        return _(
            "This does not fit in the storage quota of the dataset's owner, which has %(left)s MB left. "
            "Replaced and removed files count until they are erased. An administrator can raise the quota.",
            left=f"{self.left // 10**5 / 10:g}",
        )


class Quotas:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._default = settings.quota_gb

    def use(self, owner: str) -> StorageUse:
        with self._database.read() as connection:
            return StorageUse(sum(_held(connection, owner).values()), self._quota(connection, owner))

    def limited(self, owner: str, stream: Readable, size: int | None) -> Readable:
        """Refuse an upload as soon as it cannot fit. One of the size of a held file may be that file again."""
        with self._database.read() as connection:
            if not (quota := self._quota(connection, owner)):
                return stream
            sizes = list(_held(connection, owner).values())
        use = StorageUse(sum(sizes), quota)
        if size is not None and size > use.left and size not in sizes:
            raise TooLarge(use.refusal, field="file")
        return _Limited(stream, max([use.left, *sizes]), use.refusal)

    def require_room(self, connection: sa.Connection, owner: str, sha256: str, size: int) -> None:
        """Check in the transaction that claims the room, so that parallel uploads cannot share it."""
        if quota := self._quota(connection, owner):
            held = _held(connection, owner)
            if sha256 not in held and size > (use := StorageUse(sum(held.values()), quota)).left:
                raise TooLarge(use.refusal, field="file")

    def _quota(self, connection: sa.Connection, owner: str) -> int:
        own = connection.scalar(sa.select(users.c.quota_gb).where(users.c.name == owner))
        return round((self._default if own is None else own) * GIGABYTE)


def _held(connection: sa.Connection, owner: str) -> dict[str, int]:
    owned = sa.select(stored_files.c.sha256, stored_files.c.size).join(records, records.c.id == stored_files.c.dataset)
    return {row.sha256: row.size for row in connection.execute(owned.where(records.c.owner == owner))}


class _Limited:
    def __init__(self, stream: Readable, most: int, refusal: str) -> None:
        self._stream = stream
        self._left = most
        self._refusal = refusal

    def read(self, size: int, /) -> bytes:
        data = self._stream.read(size)
        self._left -= len(data)
        if self._left < 0:
            raise TooLarge(self._refusal, field="file")
        return data

"""A limit on how much of some work runs at once, shared by all processes of a data folder."""

import fcntl
import os
from pathlib import Path
from typing import IO


class Slots:
    """Each slot is a lock file, so that a process that dies frees its own."""

    def __init__(self, folder: Path, name: str, count: int) -> None:
        self._paths = [folder / "locks" / f"{name}-{number}" for number in range(max(count, 1))]

    def take(self) -> IO[bytes] | None:
        """Take a free slot, which is held until it is closed."""
        self._paths[0].parent.mkdir(exist_ok=True)
        for path in self._paths:
            slot = path.open("ab")
            try:
                fcntl.flock(slot, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                slot.close()
                continue
            os.utime(slot.fileno())
            return slot
        return None

    def last_taken(self) -> float:
        """Say when the latest slot was taken, once all are."""
        return max(path.stat().st_mtime for path in self._paths)

"""The stub's binaries on disk: for each path, a description and the content that it names."""

import hashlib
import json
import shutil
import tempfile
import threading
from dataclasses import asdict, dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO

ALGORITHMS = {"sha": "sha1", "sha-1": "sha1", "sha-256": "sha256", "sha-512": "sha512", "md5": "md5"}


class DigestMismatch(Exception):
    pass


@dataclass(frozen=True)
class Binary:
    sha512: str  # As it was when stored.
    size: int
    media_type: str
    filename: str
    deleted: bool = False


def digest(file: IO[bytes], algorithm: str) -> str:
    file.seek(0)
    hasher = hashlib.new(ALGORITHMS[algorithm])
    while chunk := file.read(2**20):
        hasher.update(chunk)
    return hasher.hexdigest()


class Binaries:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder.resolve()
        self._lock = threading.Lock()

    def content(self, path: str) -> Path:
        # Named by a hash, so that no request's path ever reaches the file system.
        return self._folder / f"{hashlib.sha256(path.encode()).hexdigest()}.content"

    def find(self, path: str) -> Binary | None:
        with self._lock:
            description = self.content(path).with_suffix(".json")
            return Binary(**json.loads(description.read_text())) if description.exists() else None

    def is_container(self, path: str) -> bool:
        return self.content(path).with_suffix(".container").exists()

    def is_ghost(self, path: str) -> bool:
        """Whether something was stored below a path that was never made."""
        return self.content(path).with_suffix(".parent").exists() and not (self.is_container(path) or self.find(path))

    def add_container(self, path: str) -> None:
        self.content(path).with_suffix(".container").touch()

    def store(self, path: str, stream: IO[bytes], media_type: str, filename: str, claimed: dict[str, str]) -> Binary:
        with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            arriving = Path(scratch) / "content"
            with arriving.open("w+b") as file:
                shutil.copyfileobj(stream, file, 2**20)
                for algorithm, expected in claimed.items():
                    if (actual := digest(file, algorithm)) != expected.lower():
                        raise DigestMismatch(f"Checksum mismatch: computed {actual}, expected {expected}")
                binary = Binary(digest(file, "sha-512"), file.tell(), media_type, filename)
            with self._lock:
                description = self.content(path).with_suffix(".json")
                if not (description.exists() and json.loads(description.read_text())["sha512"] == binary.sha512):
                    arriving.replace(self.content(path))
                for above in PurePosixPath(path).parents[:-1]:
                    self.content(str(above)).with_suffix(".parent").touch()
                self._describe(path, binary)
        return binary

    def delete(self, path: str, binary: Binary) -> None:
        with self._lock:
            self._describe(path, replace(binary, deleted=True))
            self.content(path).unlink(missing_ok=True)

    def purge(self, path: str) -> None:
        with self._lock:
            self.content(path).with_suffix(".json").unlink(missing_ok=True)

    def _describe(self, path: str, binary: Binary) -> None:
        draft = self.content(path).with_suffix(".draft")
        draft.write_text(json.dumps(asdict(binary)))
        draft.replace(draft.with_suffix(".json"))

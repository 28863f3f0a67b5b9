"""A backup is one zip file that any set-up can restore, whatever its database and file store.

Beside the tables that `store.dump` writes, it has:

files/SHA256        the content of every file that any revision names
local/PATH          the settings, and the library's own rule files, with any password in them encrypted
"""

import hashlib
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path, PurePosixPath

import msgspec
import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.admin.secret_lines import decrypt_lines, encrypt_lines
from datastar.atomic import whole_file
from datastar.datasets.files.stored import StoredFiles
from datastar.errors import Conflict, Invalid, NotFound
from datastar.inputs import decode
from datastar.settings import (
    FILE_NAME,
    STORAGE_SETTINGS,
    Settings,
    is_untouched,
    note_format,
)
from datastar.store.database import Database
from datastar.store.dump import read_tables, version_of, write_tables
from datastar.store.files import FileStore
from datastar.store.schema.accounts import users
from datastar.store.schema.log import revisions
from datastar.store.vault import DESTINATION_SECRETS, KEY_FILE, Vault

_LOCAL_SUFFIXES = (".toml", ".ttl", ".xsd", ".rq", ".tsv", ".txt", ".md")
_NOT_LOCAL = ("cache", "files", "graphs", "tmp", "imports")
_ALTERED = "The file {} no longer has its checksum. `datastar check` names its dataset."
_STORAGE_LINE = re.compile(rf"^(?=\s*({'|'.join(STORAGE_SETTINGS)})\s*=)", re.MULTILINE)


class Backups:
    def __init__(
        self, database: Database, files: FileStore, stored_files: StoredFiles, settings: Settings, vault: Vault
    ) -> None:
        self._vault = vault
        self._database = database
        self._files = files
        self._stored_files = stored_files
        self._folder = settings.folder

    def write(self, caller: Caller, path: Path) -> list[str]:
        """Write a backup. It is consistent while a server runs: the tables are read at one moment.

        Returns what is wrong with the files.
        """
        caller.require_admin()
        missing = []
        with (
            whole_file(path, mode=0o600) as file,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            with self._database.snapshot() as connection:
                write_tables(connection, archive)
            for checksum in self._stored_files.checksums():
                try:
                    if self._copy_out(checksum, archive) != checksum:
                        missing.append(_ALTERED.format(checksum))
                except NotFound:
                    missing.append(f"The file {checksum} is missing from the file store, and so from the backup.")
            for local in self._local_files():
                archive.writestr(f"local/{local.relative_to(self._folder).as_posix()}", self._without_secrets(local))
        return missing

    def restore(self, caller: Caller, path: Path) -> list[str]:
        """Fill an empty repository from a backup. What is derived is remade when the folder is next opened.

        Returns what is wrong with the files. One that was altered before the backup does not stop the rest.
        """
        altered = []
        caller.require_admin()
        if any(
            self._database.rows(sa.select(sa.literal(1)).select_from(table).limit(1)) for table in (revisions, users)
        ):
            raise Conflict(f"{self._folder} already holds a repository. Restore into an empty folder.")
        try:
            with zipfile.ZipFile(path) as archive:
                version_of(archive)
                for name in _members(archive, "files/"):
                    with archive.open(name) as member:
                        if self._files.put(member).sha256 != name.removeprefix("files/"):
                            altered.append(_ALTERED.format(name.removeprefix("files/")))
                with self._database.write() as connection:
                    read_tables(connection, archive)
                    for name in _members(archive, "local/"):
                        self._restore_local(PurePosixPath(name.removeprefix("local/")), archive.read(name))
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, msgspec.DecodeError) as error:
            raise Invalid(f"{path} is not a whole DataStaR backup ({error}). Nothing was restored.") from error
        note_format(self._folder)
        return altered

    def secrets_to_enter(self) -> list[str]:
        """Say, after a restore, which passwords and tokens cannot be read with the key that is here."""
        places = [f"the destination {name}" for name in self._vault.unreadable(DESTINATION_SECRETS)]
        for path in self._folder.glob("*.toml"):
            places += [f"{key} in {path.name}" for key in decrypt_lines(decode(path.read_bytes())[0], self._vault)[1]]
        return [f"Without the original's {KEY_FILE}, enter the password or token again for {each}." for each in places]

    def _without_secrets(self, path: Path) -> bytes:
        content = path.read_bytes()
        if path.suffix != ".toml" or path.parent != self._folder:
            return content
        text = decode(content)[0]
        return content if (safe := encrypt_lines(text, self._vault)) == text else safe.encode()

    def _copy_out(self, checksum: str, archive: zipfile.ZipFile) -> str:
        """Returns the checksum of what was copied."""
        chunks, digest = self._files.read(checksum), hashlib.sha256()
        first = next(chunks, b"")
        with archive.open(zipfile.ZipInfo(f"files/{checksum}"), "w", force_zip64=True) as member:
            for chunk in chain([first], chunks):
                digest.update(chunk)
                member.write(chunk)
        return digest.hexdigest()

    def _local_files(self) -> Iterator[Path]:
        for entry in sorted(self._folder.iterdir()):
            if entry.name not in _NOT_LOCAL:
                candidates = sorted(entry.rglob("*")) if entry.is_dir() else [entry]
                yield from (path for path in candidates if path.suffix in _LOCAL_SUFFIXES and path.is_file())

    def _restore_local(self, name: PurePosixPath, content: bytes) -> None:
        path = self._folder / name
        if not path.resolve().is_relative_to(self._folder.resolve()) or path.suffix not in _LOCAL_SUFFIXES:
            raise zipfile.BadZipFile(f"{name} is not a file of a data folder")
        if b"# Encrypted in the backup" in content:
            content = decrypt_lines(decode(content)[0], self._vault)[0].encode()
        if str(name) == FILE_NAME:
            if not is_untouched(path):
                return  # Someone has said where this repository is to live.
            # A restored copy must not write to the original's database and stores.
            content = _STORAGE_LINE.sub("# ", decode(content)[0]).encode()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _members(archive: zipfile.ZipFile, folder: str) -> list[str]:
    return [name for name in archive.namelist() if name.startswith(folder) and not name.endswith("/")]

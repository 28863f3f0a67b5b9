"""Passwords and tokens for other services, encrypted with a key that no backup holds."""

import os
import secrets
from contextlib import suppress

from cryptography.fernet import Fernet, InvalidToken, MultiFernet

from datastar.errors import Unavailable
from datastar.i18n import _
from datastar.settings import Settings
from datastar.store.configuration import Configuration
from datastar.store.database import Database

KEY_FILE = "secrets.key"
KEY_VARIABLE = "DATASTAR_SECRETS_KEY"
DESTINATION_SECRETS, DEPOSIT_TOKENS = "destination-secrets", "deposit-tokens"

_ENCRYPTED = b"\0"  # No secret starts with it, so those that formats 1 and 2 kept as they were can be told apart.


class Vault:
    def __init__(self, configuration: Configuration, database: Database, settings: Settings) -> None:
        self._configuration = configuration
        self._database = database
        self._path = settings.folder / KEY_FILE

    def get(self, section: str, name: str) -> str:
        """Read a secret. It is empty if there is none, or if its key is missing."""
        stored = self._configuration.get(section, name) or b""
        return self.decrypt(stored[1:]) if stored.startswith(_ENCRYPTED) else stored.decode()

    def put(self, section: str, name: str, secret: str) -> None:
        """Store a secret, or forget it if it is empty."""
        if secret:
            self._configuration.put(section, name, _ENCRYPTED + self.encrypt(secret))
        else:
            self._configuration.remove(section, name)

    def unreadable(self, section: str) -> list[str]:
        """Name the secrets whose key is missing."""
        return [name for name in self._configuration.names(section) if not self.get(section, name)]

    def encrypt_plain(self) -> None:
        """Encrypt the secrets that an earlier format, or its backup, holds as they were typed."""
        plain = [
            (section, name)
            for section in (DESTINATION_SECRETS, DEPOSIT_TOKENS)
            for name in self._configuration.names(section)
            if not (self._configuration.get(section, name) or _ENCRYPTED).startswith(_ENCRYPTED)
        ]
        for section, name in plain:
            self.put(section, name, self.get(section, name))
        if plain:
            with suppress(Unavailable):
                self._database.compact()

    def encrypt(self, text: str) -> bytes:
        if not self._keys():
            self._make_key()
        return MultiFernet(self._keys()).encrypt(text.encode())

    def decrypt(self, token: bytes) -> str:
        """Give the text, or nothing if no key fits."""
        try:
            return MultiFernet(keys).decrypt(token).decode() if (keys := self._keys()) else ""
        except InvalidToken:
            return ""

    def _keys(self) -> list[Fernet]:
        """The first encrypts, and any may decrypt, so a key that turns up later can be added."""
        try:
            in_file = self._path.read_text("utf-8-sig") if self._path.exists() else ""
            return [Fernet(key) for key in f"{os.environ.get(KEY_VARIABLE, '')} {in_file}".split()]
        except (ValueError, OSError) as error:
            raise Unavailable(_("%(name)s cannot be read as a key. Tell the administrator.", name=KEY_FILE)) from error

    def _make_key(self) -> None:
        draft = self._path.with_name(f".{secrets.token_hex(6)}.partial")
        try:
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(Fernet.generate_key() + b"\n")
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileExistsError):  # Another process was first, and its key holds.
                self._path.hardlink_to(draft)
        finally:
            draft.unlink(missing_ok=True)

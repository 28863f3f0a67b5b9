"""The archives that a dataset can be published to, and the credentials for them.

The shipped file gives a start, which administrators change on a page. A `destinations.toml` in the data folder takes
the shipped file's place, and the page cannot change what it sets.
"""

import os
import re
from contextlib import suppress
from typing import Annotated, Literal
from urllib.parse import urlsplit

import msgspec

from datastar.accounts.caller import Caller
from datastar.datasets.standards import Standards
from datastar.errors import Conflict, Invalid
from datastar.i18n import N_, _
from datastar.inputs import edited_text
from datastar.practice import practice_path
from datastar.settings import Settings
from datastar.store.configuration import Configuration
from datastar.store.vault import DESTINATION_SECRETS, Vault

FILE_NAME = "destinations.toml"
MAX_SECRET_LENGTH = 8000
MAX_TIMEOUT_SECONDS = 86400
METHODS = {
    "dataone": N_("DataONE"),
    "sword": N_("SWORD v2"),
    "invenio": N_("Zenodo or InvenioRDM"),
    "dataverse": N_("Dataverse"),
    "datacite": N_("Published here, with a DOI from DataCite"),
    "package": N_("A package to submit by hand"),
}
REQUIRABLE = {
    "title": N_("Title"),
    "creators": N_("Creators"),
    "abstract": N_("Abstract"),
    "keywords": N_("Keywords"),
    "rights": N_("Terms of use"),
}
_SECTION = "destinations"
_REMOVED = b"null"
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}")


class Destination(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Holds no secret, so it is safe to show."""

    label: str
    standards: tuple[str, ...]
    method: Literal["dataone", "sword", "invenio", "dataverse", "datacite", "package"]
    url: str = ""
    username: str = ""
    subject: str = ""
    dialect: Literal["", "dataverse", "edi"] = ""
    requires: tuple[str, ...] = ()
    instructions: str = ""
    timeout: Annotated[float, msgspec.Meta(gt=0, le=MAX_TIMEOUT_SECONDS)] = 300
    needs_approval: bool = False
    enabled: bool = True
    sandbox: bool = False
    publisher: str = ""
    community: str = ""
    prefix: str = ""
    max_gb: Annotated[float, msgspec.Meta(ge=0)] = 0

    @property
    def is_set_up(self) -> bool:
        return self.method == "package" or bool(self.url and self.enabled)

    @property
    def takes_own_token(self) -> bool:
        """Whether a researcher can deposit in their own name, even while the destination is off."""
        return bool(self.url) and (self.method in ("dataone", "invenio") or self.is_dataverse)

    @property
    def takes_embargo(self) -> bool:
        return self.method in ("invenio", "dataverse", "datacite")

    @property
    def required(self) -> tuple[str, ...]:
        inherent: tuple[str, ...] = ("title", "creators") if self.method in ("invenio", "datacite") else ()
        inherent = ("title", "creators", "abstract") if self.is_dataverse else inherent
        return tuple(dict.fromkeys((*inherent, *self.requires)))

    @property
    def usable(self) -> "Destination":
        """Until it is set up, any destination can be given a package by hand."""
        return self if self.is_set_up else msgspec.structs.replace(self, method="package")

    @property
    def is_dataverse(self) -> bool:
        by_sword = self.dialect == "dataverse" or "/api/data-deposit/" in self.url
        return self.method == "dataverse" or (self.method == "sword" and by_sword)


class _Written(Destination, frozen=True, forbid_unknown_fields=True):
    secret: str = ""
    secret_variable: str = ""


class Destinations:
    def __init__(self, settings: Settings, configuration: Configuration, standards: Standards, vault: Vault) -> None:
        self._vault = vault
        self._folder = settings.folder
        self._configuration = configuration
        self._standards = standards

    def all(self) -> dict[str, Destination]:
        """A slip in the data folder's file must not close every dataset's page; `get` and `in_file` report it."""
        with suppress(Invalid):
            return self._merged(self._written())
        return self._merged({})

    def get(self, name: str) -> Destination:
        known = self._merged(self._written())
        if name not in known:
            raise Invalid(_("The destination is one of: %(names)s.", names=", ".join(known)), field="destination")
        return known[name]

    def in_file(self) -> set[str]:
        """The names that the data folder's file sets."""
        return set(self._written()) if (self._folder / FILE_NAME).exists() else set()

    def secret(self, name: str) -> str:
        """The password or token. It is for the archive alone."""
        if name not in self.in_file():
            return self._vault.get(DESTINATION_SECRETS, name)
        written = self._written()[name]
        return checked_secret(written.secret or os.environ.get(written.secret_variable, ""))

    def without_key(self) -> list[str]:
        """Name the destinations whose stored secret was encrypted with a key that is not here."""
        return self._vault.unreadable(DESTINATION_SECRETS)

    def put(self, caller: Caller, name: str, destination: Destination, secret: str | None = None) -> None:
        """Add or replace a destination. With no `secret` the stored one stays, unless the server changes."""
        self._require_changeable(caller, name)
        _check(name, destination)
        if unknown := set(destination.standards) - set(self._standards.registry.names()):
            raise Invalid(_("There is no standard %(name)s.", name=min(unknown)), field="standards")
        secret = secret and checked_secret(secret)
        before = self.all().get(name)
        if secret == "" or not before or origin(before.url) != origin(destination.url):
            self._vault.put(DESTINATION_SECRETS, name, "")
        self._configuration.put(_SECTION, name, msgspec.json.encode(destination))
        if secret:
            self._vault.put(DESTINATION_SECRETS, name, secret)

    def remove(self, caller: Caller, name: str) -> None:
        self._require_changeable(caller, name)
        self.get(name)
        self._vault.put(DESTINATION_SECRETS, name, "")
        self._configuration.put(_SECTION, name, _REMOVED)

    def _require_changeable(self, caller: Caller, name: str) -> None:
        caller.require_admin()
        if name in self.in_file():
            raise Conflict(_("This destination is set in the data folder's destinations.toml. Change it there."))

    def _merged(self, written: dict[str, _Written]) -> dict[str, Destination]:
        fields = Destination.__struct_fields__
        known = {name: Destination(*(getattr(each, field) for field in fields)) for name, each in written.items()}
        fixed = set(known) if (self._folder / FILE_NAME).exists() else set()
        for name in self._configuration.names(_SECTION):
            if name in fixed:
                continue
            if (stored := self._configuration.get(_SECTION, name) or _REMOVED) == _REMOVED:
                known.pop(name, None)
            else:
                known[name] = msgspec.json.decode(stored, type=Destination)
        return known

    def _written(self) -> dict[str, _Written]:
        path, place, written = practice_path(self._folder, FILE_NAME), FILE_NAME, {}
        try:
            for name, table in msgspec.toml.decode(edited_text(path)).items():
                place = f"{FILE_NAME}, [{name}]"
                written[name] = msgspec.convert(table, _Written)
                _check(name, written[name])
        except (msgspec.DecodeError, Invalid, OSError) as error:
            raise Invalid(f"{place}: {error}") from error
        return written


def checked_secret(secret: str, field: str = "secret") -> str:
    secret = secret.strip()
    if len(secret) > MAX_SECRET_LENGTH or not secret.isprintable():
        message = _("A password or token is one line of at most %(most)d characters.", most=MAX_SECRET_LENGTH)
        raise Invalid(message, field=field)
    return secret


def origin(url: str) -> tuple[str, str, int] | None:
    """The server that a web address names. None for anything else, and for an address with a password in it."""
    try:
        parts = urlsplit(url)
        port = parts.port or {"http": 80, "https": 443}[parts.scheme]
    except (ValueError, KeyError):
        return None
    plain = parts.scheme in ("http", "https") and "@" not in parts.netloc and url.isprintable() and " " not in url
    return (parts.scheme, parts.hostname, port) if plain and parts.hostname else None


def _check(name: str, destination: Destination) -> None:
    if not _NAME.fullmatch(name):
        raise Invalid(_("A short name has up to 40 letters, digits, hyphens and underscores."), field="name")
    if not destination.label.strip():
        raise Invalid(_("Give the name that researchers will see."), field="label")
    if not destination.standards and destination.method not in ("invenio", "dataverse", "datacite"):
        raise Invalid(_("Choose at least one standard."), field="standards")
    if destination.url and not origin(destination.url):
        raise Invalid(_("The address starts with https:// and has no spaces, user name or password."), field="url")
    if not (destination.subject + destination.username).isprintable():
        raise Invalid(_("The user name and the subject are each one line of text."), field="username")
    if (
        destination.method == "datacite"
        and destination.is_set_up
        and not re.fullmatch(r"10\.\d{4,5}", destination.prefix)
    ):
        raise Invalid(_("Give the prefix of your DataCite account, such as 10.1234."), field="prefix")
    if (
        destination.method == "dataverse"
        and destination.url
        and not re.search(r"/dataverse/[\w-]+/?$", destination.url)
    ):
        raise Invalid(_("Give the collection's address, which ends in /dataverse/ and its alias."), field="url")
    if not set(destination.requires) <= set(REQUIRABLE):
        raise Invalid(_("A destination can require: %(names)s.", names=", ".join(REQUIRABLE)), field="requires")

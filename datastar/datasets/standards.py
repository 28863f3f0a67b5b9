"""The metadata standards of this repository: the shipped ones, and those that administrators add."""

import re
import threading
import time
from dataclasses import dataclass

import msgspec
from filelock import FileLock

from datastar.accounts.caller import Caller
from datastar.errors import Invalid, NotFound
from datastar.i18n import _
from datastar.rdf.formats import FORMATS
from datastar.resources import ONTOLOGIES
from datastar.schemas.adoption import adopt
from datastar.schemas.bundles import Bundle
from datastar.schemas.definitions import Definition
from datastar.schemas.registry import Registry
from datastar.schemas.standard import Standard
from datastar.schemas.vocabulary import split
from datastar.settings import Settings
from datastar.store.configuration import Configuration

_SECTION = "standards"
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
_OTHER_FORMATS = ("marcxml", "marc", "mrk", "marc-json", "datacite", "html", "json", *FORMATS)


@dataclass(frozen=True)
class Added:
    standard: Standard
    is_new: bool
    notes: list[str]

    @property
    def summary(self) -> str:
        standard = self.standard
        said = {"name": standard.name, "version": standard.version, "root": split(standard.definition.root)[1]}
        if not self.is_new:
            return _("The standard %(name)s already has this schema, as version %(version)s.", **said)
        return _("The standard %(name)s is added, as version %(version)s. Its root is %(root)s.", **said)


class Standards:
    def __init__(self, settings: Settings, configuration: Configuration) -> None:
        self._configuration = configuration
        self._cache = settings.folder / "cache" / "standards"
        self._registry = Registry(self._cache, settings.folder / "standards")
        self._loaded: dict[str, Definition | None] = {}
        self._loading = threading.Lock()
        self._adding = FileLock(settings.folder / "locks" / "standards")

    @property
    def registry(self) -> Registry:
        """Up to date with what any process has added."""
        keys = self._configuration.names(_SECTION)
        with self._loading:
            if keys != list(self._loaded):
                self._loaded = {key: self._loaded.get(key) or self._stored(key) for key in keys}
                self._registry.set_added(
                    {(each.name, each.version): each for each in self._loaded.values() if each}.values()
                )
        return self._registry

    def add(self, caller: Caller, name: str, bundle: Bundle, *, root: str = "", label: str = "") -> Added:
        """A changed schema under a known name is a further version. Stored records keep the one they came in."""
        caller.require_admin()
        self._check_name(name)
        definition, notes = adopt(name, bundle, root.strip(), self._cache)
        with self._adding:
            earlier = [standard for standard in self.registry if standard.name == name]
            label = " ".join(label.split())[:80] or (earlier[-1].label if earlier else name)
            definition = msgspec.structs.replace(
                definition,
                version=str(len(earlier)),
                label=label,
                facts=earlier[-1].definition.facts if earlier else {},
            )
            if earlier and earlier[-1].definition == definition:
                return Added(earlier[-1], False, notes)
            definition = msgspec.structs.replace(definition, version=str(len(earlier) + 1))
            notes += self._rivalry(definition)
            self._store(definition)
        return Added(self.registry.get(name), True, notes)

    def added(self, name: str) -> list[Standard]:
        """List the versions of a standard that an administrator added."""
        if found := [each for each in self.registry if each.name == name and each.definition.files]:
            return found
        raise NotFound(_("No standard %(name)s was added here.", name=name))

    def set_paths(self, caller: Caller, name: str, paths: dict[str, str]) -> None:
        caller.require_admin()
        for standard in self.added(name):
            self._store(msgspec.structs.replace(standard.definition, facts=paths))

    def remove(self, caller: Caller, name: str) -> None:
        caller.require_admin()
        for key in self._configuration.names(_SECTION):
            if key.startswith(f"{name}/"):
                self._configuration.remove(_SECTION, key)

    def _stored(self, key: str) -> Definition | None:
        stored = self._configuration.get(_SECTION, key)
        return msgspec.msgpack.decode(stored, type=Definition) if stored else None

    def _store(self, definition: Definition) -> None:
        """A changed definition gets a new key, by which other processes notice it."""
        stem = f"{definition.name}/{int(definition.version):05}"
        earlier = [key for key in self._configuration.names(_SECTION) if key.startswith(stem)]
        self._configuration.put(_SECTION, f"{stem}/{time.time_ns()}", msgspec.msgpack.encode(definition))
        for key in earlier:
            self._configuration.remove(_SECTION, key)

    def _check_name(self, name: str) -> None:
        if not _NAME.fullmatch(name):
            message = _("A name starts with a letter, and has up to 40 letters, digits, hyphens and underscores.")
            raise Invalid(message, field="name")
        standards = [s.name for s in self.registry if s.name != name or not s.definition.files]
        ontologies = [path.stem.partition("-")[0] for path in ONTOLOGIES.glob("*.ttl")]
        if name.lower() in {taken.lower() for taken in (*standards, *ontologies, *_OTHER_FORMATS)}:
            message = _("The name %(name)s is taken by a format or an ontology. Choose another.", name=name)
            raise Invalid(message, field="name")

    def _rivalry(self, new: Definition) -> list[str]:
        rivals = {s.name for s in self.registry if s.name != new.name and s.definition.root in (new.root, *new.roots)}
        message = _("%(other)s has the same root. An imported document counts as %(name)s if it is valid in it.")
        return [message % {"other": rival, "name": new.name} for rival in sorted(rivals)]

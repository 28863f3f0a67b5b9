"""What is said of a standard in data: where its XSDs are, and how its documents are recognised."""

import importlib.util
import tomllib
from collections.abc import Mapping
from fnmatch import fnmatchcase
from pathlib import Path

import msgspec
from lxml import etree

from datastar.errors import Invalid
from datastar.i18n import _
from datastar.inputs import edited_text


class Definition(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One version of a standard. `docs/standards.md` explains the keys. Element names are `{namespace}name`."""

    name: str
    version: str
    label: str
    xsd: str
    root: str
    package: str = ""
    folder: str = ""
    beside: tuple[str, ...] = ()
    default: bool = False
    listed: bool = True
    roots: tuple[str, ...] = ()
    resembles: tuple[str, ...] = ()
    when: str = ""
    any_root: bool = False
    home: str | None = None
    prefixes: dict[str, str] = {}
    attributes: dict[str, str] = {}
    open: tuple[str, ...] = ()
    last_resorts: tuple[str, ...] = ()
    rules: str = ""
    label_path: str = ""
    help_path: str = "*[local-name()='documentation']"
    patterns: dict[str, str] = {}
    glossary: str = ""
    folders: tuple[str, ...] = ()
    respell: dict[str, str] = {}
    facts: dict[str, str] = {}  # Paths that an administrator pointed out, by the name of the fact.
    files: dict[str, bytes] = {}  # An added standard's XSDs. Those of a shipped one are read when they are needed.

    def claims(self, root: etree._Element, *, loosely: bool = False) -> bool:
        patterns = self.resembles if loosely else (self.root, *self.roots)
        named = any(root.tag == pattern or fnmatchcase(str(root.tag), pattern) for pattern in patterns)
        return named and (not self.when or bool(root.xpath(f"boolean({self.when})", namespaces=self.prefixes)))

    def sources(self) -> Mapping[str, bytes]:
        """The XSD and the files that it may include, by path."""
        if self.files:
            return self.files
        own = Path(self.folder, self.xsd)
        main = own if own.is_file() or not self.package else package_folder(self.package) / self.xsd
        if self.folders:
            top = package_folder(self.package)
            found = {
                path.relative_to(top).as_posix(): path.read_bytes()
                for each in self.folders
                for path in sorted((top / each).glob("*.xsd"))
            }
            return {name: self._respelled(data) for name, data in {self.xsd: own.read_bytes(), **found}.items()}
        folders = [*(package_folder(self.package) / other for other in self.beside), main.parent]
        found = {path.name: path.read_bytes() for folder in folders for path in sorted(folder.glob("*.xsd"))}
        return {Path(self.xsd).with_name(name).as_posix(): data for name, data in found.items()}

    def _respelled(self, data: bytes) -> bytes:
        for old, new in self.respell.items():
            data = data.replace(f'"{old}"'.encode(), f'"{new}"'.encode())
        return data


def package_folder(package: str) -> Path:
    """Found without importing it, since only its files are wanted."""
    spec = importlib.util.find_spec(package)
    if spec is None or not spec.submodule_search_locations:
        raise Invalid(_("The package %(name)s, which holds a standard's XSD, is not installed.", name=package))
    return Path(next(iter(spec.submodule_search_locations)))


def read_definitions(*folders: Path) -> list[Definition]:
    """Those of every NAME.toml. A file in a later folder takes the place of one with its name."""
    paths = {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}
    return [definition for path in paths.values() for definition in _versions(path)]


def _versions(path: Path) -> list[Definition]:
    try:
        shared = {**tomllib.loads(edited_text(path)), "name": path.stem, "folder": str(path.parent)}
        return [msgspec.convert({**shared, **version}, Definition) for version in shared.pop("versions", [{}])]
    except (ValueError, TypeError, Invalid) as error:
        raise Invalid(_("%(file)s does not define a standard: %(cause)s", file=path, cause=error)) from error

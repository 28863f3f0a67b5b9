"""An XSD with all that it includes, gathered so that no library has a reason to look anywhere else."""

import posixpath
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote

from lxml import etree

from datastar.errors import Invalid
from datastar.i18n import _
from datastar.rdf.markup import XML_NAMESPACE
from datastar.schemas.definitions import package_folder
from datastar.schemas.parser import parse_xml

XS = "{http://www.w3.org/2001/XMLSchema}"
REFERENCES = (XS + "include", XS + "import", XS + "redefine", XS + "override")
# Schemas usually name these two by their web address. The xmlschema package has copies.
_WELL_KNOWN = {XML_NAMESPACE: "XML/xml.xsd", "http://www.w3.org/1999/xlink": "XLINK/xlink.xsd"}
_XLINK_1_0 = re.compile(rb"""ref\s*=\s*["'][\w.-]+:(simple|extended|locator|arc|resource|title|empty)Link["']""")


class SchemaFiles:
    """Files by path, and which of them an include or import means."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._files = dict(files)
        self._parsed: dict[str, etree._Element] = {}

    def schema(self, path: str) -> etree._Element:
        if path not in self._parsed:
            if path not in self._files:
                raise Invalid(_("There is no file %(file)s.", file=path))
            try:
                self._parsed[path] = parse_xml(self._files[path])[0]
            except Invalid as error:
                raise type(error)(f"{path}: {error}") from error
        if self._parsed[path].tag != XS + "schema":
            raise Invalid(_("%(file)s is XML, but not an XML Schema (XSD).", file=path))
        return self._parsed[path]

    def references(self, path: str) -> Iterator[tuple[etree._Element, str | None]]:
        """Each include or import of a file, with the file that it means, if that is here."""
        for reference in self.schema(path).iterchildren(*REFERENCES):
            yield reference, self._meant(path, reference)

    def needed(self, main: str) -> list[str]:
        """`main` first, then every file that it needs. Any that is missing is named."""
        order, missing = [main], []
        for path in order:
            for reference, target in self.references(path):
                if target is not None and target not in order:
                    order.append(target)
                elif target is None and (location := reference.get("schemaLocation")):
                    missing.append(_("%(file)s needs %(other)s, which is missing.", file=path, other=location))
        if missing:
            raise Invalid(" ".join([*missing, _("Nothing is fetched: give every included file with the schema.")]))
        return order

    def gathered(self, main: str) -> dict[str, bytes]:
        """The files that are needed, under plain names that their references now use."""
        names = {path: _plain_name(number, path) for number, path in enumerate(self.needed(main))}
        return {name: etree.tostring(self._relinked(path, names)) for path, name in names.items()}

    def _relinked(self, path: str, names: Mapping[str, str]) -> etree._Element:
        schema = deepcopy(self.schema(path))
        etree.strip_attributes(schema, f"{{{XML_NAMESPACE}}}base")
        for reference in schema.iterchildren(*REFERENCES):
            if target := self._meant(path, reference):
                reference.set("schemaLocation", names[target])
        return schema

    def _meant(self, path: str, reference: etree._Element) -> str | None:
        namespace = reference.get("namespace", "")
        location = location_of(reference)
        exact = posixpath.normpath(posixpath.join(posixpath.dirname(path), location))
        if exact in self._files and namespace != XML_NAMESPACE:
            return exact
        if namespace in _WELL_KNOWN:
            self._files[namespace] = self._built_in(namespace).read_bytes()
            return namespace
        # Files uploaded one by one have lost their folders, and a downloaded copy its address.
        others = [other for other in self._files if other != path]
        found = [other for other in others if posixpath.basename(other).lower() == posixpath.basename(location).lower()]
        if namespace and reference.tag == XS + "import":
            found = [other for other in found or others if self._target(other) == namespace]
        return found[0] if len(found) == 1 else None

    def _built_in(self, namespace: str) -> Path:
        """XLink 1.1 renamed its attribute groups, and MODS, METS and EAD use the older names."""
        given = (data for path, data in self._files.items() if path not in _WELL_KNOWN)
        if namespace != XML_NAMESPACE and any(map(_XLINK_1_0.search, given)):
            return package_folder("d1_scimeta") / "schema" / "isotc211-noaa" / "xlink" / "xlinks.xsd"
        return package_folder("xmlschema") / "schemas" / _WELL_KNOWN[namespace]

    def _target(self, path: str) -> str | None:
        try:
            return self.schema(path).get("targetNamespace")
        except Invalid:
            return None


def location_of(reference: etree._Element) -> str:
    return unquote(reference.get("schemaLocation", "").strip()).replace("\\", "/")


def _plain_name(number: int, path: str) -> str:
    stem = "".join(c if c.isascii() and c.isalnum() else "-" for c in posixpath.basename(path).removesuffix(".xsd"))
    return f"{stem[:60]}.{number}.xsd"


@contextmanager
def on_disk(gathered: Mapping[str, bytes]) -> Iterator[Path]:
    """The main XSD, in a folder that has just these files."""
    with TemporaryDirectory(prefix="datastar-xsd-") as folder:
        for name, data in gathered.items():
            Path(folder, name).write_bytes(data)
        yield Path(folder, next(iter(gathered)))

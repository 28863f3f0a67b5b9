"""The files of a standard as an administrator gives them: an XSD on disk, several uploads, or a zip."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from datastar.errors import Invalid, TooLarge
from datastar.i18n import _
from datastar.schemas.includes import REFERENCES, SchemaFiles, location_of

MAX_SCHEMA_BYTES = 20 * 2**20
MAX_SCHEMA_FILES = 500
_ZIP = b"PK\x03\x04"


@dataclass(frozen=True)
class Bundle:
    """XSDs by path, and the one that includes the others."""

    main: str
    files: dict[str, bytes]


def bundle_at(path: Path, main: str = "") -> Bundle:
    """An XSD with the files that it names; for a web address, a file of that name beside it. Or a zip."""
    files = {path.name: _read(path)}
    if files[path.name].startswith(_ZIP):
        return bundle_of(files.items(), main)
    order = [path.name]
    for name in order:
        for reference in SchemaFiles(files).schema(name).iterchildren(*REFERENCES):
            location, folder = location_of(reference), posixpath.dirname(name)
            places = (posixpath.normpath(posixpath.join(folder, end)) for end in (location, Path(location).name))
            found = next((place for place in places if _is_local_file(path.parent, place)), None)
            found = found or _declaring(path.parent, reference.get("namespace", ""))
            if found and found not in files:
                files = _limited([*files.items(), (found, _read(path.parent / found))])
                order.append(found)
    return Bundle(path.name, files)


def bundle_of(uploads: Iterable[tuple[str, bytes]], main: str = "") -> Bundle:
    files = _limited(entry for name, data in uploads for entry in _unpacked(name, data))
    if not files:
        raise Invalid(_("Choose an XSD file, or a zip with XSD files in it."), field="files")
    named = [path for path in files if main in (path, posixpath.basename(path))]
    candidates = named if main else _outermost(files)
    if len(candidates) != 1:
        names = ", ".join(sorted(candidates or files)[:20])
        raise Invalid(_("Say which file is the main schema: %(names)s.", names=names), field="main")
    return Bundle(candidates[0], files)


def _outermost(files: dict[str, bytes]) -> list[str]:
    schemas = SchemaFiles(files)
    readable, included = [], set()
    for path in files:
        # A stray file among the XSDs does no harm. With nothing else, its fault is the one to report.
        with suppress(Invalid):
            included |= {target for _reference, target in schemas.references(path)}
            readable.append(path)
    return [path for path in readable if path not in included and posixpath.basename(path) != "xml.xsd"] or [*files]


def _declaring(folder: Path, namespace: str) -> str | None:
    """Find the one XSD in a folder that declares a namespace, for an import that names no file, or another."""
    declaration = re.compile(rf"""targetNamespace\s*=\s*["']{re.escape(namespace)}["']""".encode())
    beside = sorted(folder.glob("*.xsd"))[:MAX_SCHEMA_FILES] if namespace else []
    small = (path for path in beside if path.is_file() and path.stat().st_size <= MAX_SCHEMA_BYTES)
    found = [path.name for path in small if declaration.search(_read(path))]
    return found[0] if len(found) == 1 else None


def _is_local_file(folder: Path, place: str) -> bool:
    try:
        return not place.startswith("//") and (folder / place).is_file()
    except OSError:
        return False


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return _limited([(path.name, file.read(MAX_SCHEMA_BYTES + 1))])[path.name]
    except OSError as error:
        raise Invalid(f"{path}: {error.strerror}.") from error


def _unpacked(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    if not data.startswith(_ZIP):
        yield posixpath.basename(name.replace("\\", "/")), data
        return
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.infolist():
                path = posixpath.normpath(member.filename.replace("\\", "/"))
                if path.lower().endswith(".xsd") and not posixpath.basename(path).startswith("._"):
                    with archive.open(member) as file:
                        yield path, file.read(MAX_SCHEMA_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise Invalid(_("%(file)s is damaged, cut short or encrypted.", file=name), field="files") from error


def _limited(entries: Iterable[tuple[str, bytes]]) -> dict[str, bytes]:
    files, size = {}, 0
    for count, (name, data) in enumerate(entries, 1):
        files[name], size = data, size + len(data)
        if size > MAX_SCHEMA_BYTES or count > MAX_SCHEMA_FILES:
            limits = {"size": MAX_SCHEMA_BYTES // 2**20, "count": MAX_SCHEMA_FILES}
            raise TooLarge(_("A standard may have up to %(count)d files and %(size)d MB.", **limits), field="files")
    return files

"""The checks that EDI's portal makes on a package, from the errors of PASTA's quality report."""

import re
from collections import Counter
from collections.abc import Iterator

from lxml import etree

from datastar.deposit.method import Objection
from datastar.deposit.submission import Part, SubmissionPackage
from datastar.i18n import _

_PACKAGE_ID = re.compile(r"(edi|knb-lter-[a-z]{3})\.[1-9][0-9]*\.[1-9][0-9]*")
_ENTITIES = "dataset/*[entityName]"
_DELIMITER = re.compile(r"(?s).|\\t|(#x|0x)[0-9A-Fa-f]{2}")


def edi_objections(submission: SubmissionPackage) -> Iterator[Objection]:
    if "eml" not in submission.documents:
        return
    eml = etree.fromstring(submission.documents["eml"].content, etree.XMLParser(resolve_entities=False, huge_tree=True))
    if not _PACKAGE_ID.fullmatch(eml.get("packageId", "")):
        message = _("Reserve a number at EDI's portal, and give it here with the revision, as in edi.123.1.")
        yield Objection(_("Package identifier"), message, "packageId")
    if "eml-2.0" in str(eml.tag):
        yield Objection("EML", _("EDI takes EML 2.1.0 or later. Upgrade it under Settings."), "title")
    if any("10.6073/pasta" in (each.text or "") for each in eml.iterfind("dataset/alternateIdentifier")):
        yield Objection(
            _("Identifiers"), _("EDI refuses a package that names a DOI of its own. Remove it."), "identifiers"
        )
    entities = eml.findall(_ENTITIES)
    for name, count in Counter(each.findtext("entityName", "").strip() for each in entities).items():
        if count > 1:
            yield Objection(name, _("Two tables or files have this name in the description."))
    held = {part.name: part for part in submission.files}
    for physical in eml.iterfind(f"{_ENTITIES}/physical"):
        name = physical.findtext("objectName", "").strip()
        yield from (Objection(name, message) for message in _differences(physical, held.get(name)))


def _differences(physical: etree._Element, file: Part | None) -> Iterator[str]:
    for delimiter in physical.iterfind(".//simpleDelimited/fieldDelimiter"):
        if not _DELIMITER.fullmatch(delimiter.text or ""):
            yield _("The separator must be one character.")
    if not file:
        if physical.find("distribution") is None:
            yield _("This table is described, but its file has not been uploaded.")
        return
    size = physical.find("size")
    if size is not None and size.get("unit", "byte").startswith("byte") and (size.text or "").strip() != str(file.size):
        yield _("The description gives %(stated)s bytes; the file has %(size)d.", stated=size.text, size=file.size)
    for checksum in physical.iterfind("authentication"):
        method = checksum.get("method", "").replace("-", "").lower()
        if method in ("md5", "sha1") and (checksum.text or "").strip().lower() != file.digest(method):
            yield _("The checksum in the description is not this file's.")

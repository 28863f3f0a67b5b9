"""From a user's bytes to an XML tree: in the encoding they really have, within limits, and fetching nothing."""

import re

from lxml import etree

from datastar.errors import Invalid, TooLarge
from datastar.i18n import _
from datastar.inputs import marked_encoding

MAX_XML_BYTES = 32 * 2**20
MAX_XML_ELEMENTS = 500_000
MAX_XML_DEPTH = 100
# libxml2 looks these up one by one, so that time grows with their square.
MAX_XML_ATTRIBUTES = 500
MAX_XML_PREFIXES = 200

_DECLARATION = re.compile(r"[\s\ufeff]*(<\?xml\s[^>]{0,300}\?>)?")
_START = re.compile(r"[\s\ufeff]*<(?!(!doctype\s+)?html\b)[?!\w]", re.IGNORECASE)
_PREFIX = re.compile(r"xmlns:([^\s=:]+)")
_OUTSIDE_PARAMETER = re.compile(r"<!ENTITY\s+%\s+([\w.:-]+)\s+(?:PUBLIC|SYSTEM)\b")
_DTD_CHARACTERS = 5000
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
# What may be left after the last tag by old editors and transfers.
_PADDING = "\x00\x1a \t\r\n"


def parse_xml(data: bytes) -> tuple[etree._Element, list[str]]:
    """The root element, and warnings about how the file had to be read."""
    if len(data) > MAX_XML_BYTES:
        raise TooLarge(_("The XML is over the limit of %(size)d MB.", size=MAX_XML_BYTES // 2**20))
    text, warnings = _decoded(data)
    text = _without_outside_parameters(_undeclared(text)).rstrip(_PADDING)
    if not text:
        raise Invalid(_("The file is empty."))
    if not text.lstrip().startswith("<"):
        raise Invalid(_("The file is not XML."))
    if text.count("<") - text.count("</") > MAX_XML_ELEMENTS:
        raise _too_many()
    if len(set(_PREFIX.findall(text))) > MAX_XML_PREFIXES:
        raise TooLarge(_("The XML declares over %(count)d namespace prefixes.", count=MAX_XML_PREFIXES))
    # Long texts, such as inline data, need `huge_tree`, but it also eases the guards on entities.
    parser = etree.XMLParser(resolve_entities="internal", no_network=True, huge_tree="<!ENTITY" not in text)
    try:
        root = etree.fromstring(text.encode(errors="surrogatepass"), parser)
    except etree.XMLSyntaxError as error:
        raise _explained(error, text) from error
    _check_limits(root)
    return root, warnings


def _check_limits(root: etree._Element) -> None:
    if root.xpath("/*" * (MAX_XML_DEPTH + 1)):
        raise _too_deep()
    if root.xpath("boolean(//*/@*[$most + 1])", most=MAX_XML_ATTRIBUTES):
        raise TooLarge(_("An element has over %(count)d attributes.", count=MAX_XML_ATTRIBUTES))
    if root.xpath("count(/descendant::*) > $most", most=MAX_XML_ELEMENTS):  # Entities may have added some.
        raise _too_many()


def is_xml(head: bytes) -> bool:
    """By the start of a file. A web page does not count."""
    return bool(_START.match(head.decode(marked_encoding(head) or "utf-8", "replace")))


def _undeclared(text: str) -> str:
    """Without the declaration, whose encoding no longer holds, and with every line where it was."""
    return _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text, count=1)


def _without_outside_parameters(text: str) -> str:
    """Leave out the references to outside parts of a DTD, which are never fetched. Most files need nothing of them."""
    for name in set(_OUTSIDE_PARAMETER.findall(text[:_DTD_CHARACTERS])):
        end = text.find("]>")
        text = text[:end].replace(f"%{name};", "") + text[end:]
    return text


def _decoded(data: bytes) -> tuple[str, list[str]]:
    marked = marked_encoding(data)
    declared = match[1].decode() if (match := _ENCODING.match(data)) else "UTF-8"
    try:
        if marked or "<".encode(declared) == b"<":
            text = data.decode(marked or declared)
            return text, [] if marked else _doubts(data, text, declared)
    except (LookupError, UnicodeError) as error:
        if marked and marked != "utf-8-sig":
            raise Invalid(_("The file's UTF-16 or UTF-32 text is damaged or cut short.")) from error
    text, actual = _guessed(data)
    warning = _("The file is not in %(declared)s, and was read as %(actual)s.", declared=declared, actual=actual)
    return text, [] if text.isascii() else [warning + " " + _("Check its accents and symbols.")]


def _doubts(data: bytes, text: str, declared: str) -> list[str]:
    as_utf8 = data.decode(errors="replace")
    if as_utf8 == text or "\ufffd" in as_utf8:
        return []
    return [_("The file was read as %(declared)s, as it says, but it looks like UTF-8.", declared=declared)]


def _guessed(data: bytes) -> tuple[str, str]:
    try:
        return data.decode(), "UTF-8"
    except UnicodeDecodeError as error:
        if error.end == len(data):
            raise Invalid(_("The file ends in the middle of a character; it may be cut short.")) from error
        line = data.count(b"\n", 0, error.start) + 1
    if not data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise Invalid(_("The file is not XML."))
    # Where some of it is good UTF-8, no one encoding is right for all of it.
    if data.decode(errors="ignore").isascii() and "\ufffd" not in (text := data.decode("cp1252", "replace")):
        return text, "Windows-1252"
    raise Invalid(_("Line %(line)d has bytes that are not in the file's encoding. Save the file as UTF-8.", line=line))


def _explained(error: etree.XMLSyntaxError, text: str) -> Invalid:
    cause = re.sub(r",? line \d+, column \d+$", "", error.msg).strip()
    line, column = error.position
    if "Excessive depth" in cause:
        return _too_deep()
    if "amplification" in cause or "entity nesting" in cause or error.code == etree.ErrorTypes.ERR_ENTITY_LOOP:
        return TooLarge(_("The XML's entities expand to too much text."))
    if entity := re.match(r"Entity '(.+)' not defined", cause):
        say = _("Line %(line)d uses the entity “%(name)s”, whose text is not in the file.", line=line, name=entity[1])
        return Invalid(say + " " + _("Outside entities and DTDs are never fetched."))
    at_end = line > text.count("\n") and not text.endswith(">")
    if "Premature end" in cause or error.code == etree.ErrorTypes.ERR_CDATA_NOT_FINISHED or at_end:
        return Invalid(_("The XML stops at line %(line)d before it is complete; the file may be cut short.", line=line))
    place = {"line": line, "column": column, "cause": cause}
    return Invalid(_("The XML is not well formed at line %(line)d, column %(column)d: %(cause)s.", **place))


def _too_many() -> TooLarge:
    return TooLarge(_("The XML has over %(count)d elements.", count=MAX_XML_ELEMENTS))


def _too_deep() -> TooLarge:
    return TooLarge(_("The XML is nested over %(depth)d levels deep.", depth=MAX_XML_DEPTH))

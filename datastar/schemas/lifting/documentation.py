"""Labels and help, from an XSD's annotations."""

import re
from typing import Any

from lxml import etree

from datastar.rdf.names import in_words
from datastar.schemas.definitions import Definition, package_folder
from datastar.schemas.includes import XS
from datastar.schemas.parser import parse_xml

_HEADING_WORDS = 7


class Documentation:
    """Each method takes xmlschema components, and gives the first text that one of them has."""

    def __init__(self, definition: Definition) -> None:
        self._definition = definition
        self._copies: dict[object, etree._Element] = {}
        self._glossary: dict[str | None, etree._Element] = {}
        if definition.glossary:
            for path in sorted((package_folder(definition.package) / definition.glossary).glob("*.xsd")):
                for element in parse_xml(path.read_bytes())[0].iterchildren(XS + "element"):
                    self._glossary |= {element.get("name"): found for found in element.iterchildren(XS + "annotation")}

    def label(self, *components: Any) -> str:
        return self._first(self._definition.label_path, components)

    def help(self, *components: Any) -> str:
        return self._first(self._definition.help_path, components)

    def written_out(self, name: str, *components: Any) -> str:
        """Give the heading or first phrase of the documentation, if the name is an abbreviation of it."""
        for annotation in (self._annotation(component) for component in components if component is not None):
            first = next(filter(str.strip, annotation.itertext()), "") if annotation is not None else ""
            heading = " ".join(re.split(r"[.:(\n]| - ", first.strip())[0].split())
            if len(heading.split()) <= _HEADING_WORDS and _abbreviates(in_words(name), heading):
                return heading[0].upper() + heading[1:]
        return ""

    def _first(self, xpath: str, components: tuple[Any, ...]) -> str:
        annotations = (self._annotation(component) for component in components if xpath and component is not None)
        texts = (str(found.xpath(f"normalize-space({xpath})")) for found in annotations if found is not None)
        return next(filter(None, texts), "")

    def _annotation(self, component: Any) -> etree._Element | None:
        if (component.name or "").startswith(XS):
            return None
        if component.local_name in self._glossary or component.annotation is None:
            return self._glossary.get(component.local_name)
        element = component.annotation.elem
        if element not in self._copies:
            self._copies[element] = _copied(element)
        return self._copies[element]


def _abbreviates(name: str, heading: str) -> bool:
    """Whether most of the name's words are the heading's, with letters lost: "Stdy dscr", "Study Description"."""
    words, whole = name.lower().split(), re.findall(r"\w+", heading.lower())
    starts = [" ".join(whole[at:]) for at in range(len(whole))]
    short = [word for word in words if word not in whole and f"{word}s" not in whole]
    found = [word for word in words if any(re.match(".*?".join(map(re.escape, word)), start) for start in starts)]
    return bool(set(short) & set(found)) and len(found) * 2 >= len(words)


def _copied(element: Any) -> etree._Element:
    """xmlschema keeps the standard library's elements, which have no XPath to speak of."""
    copy = etree.Element(element.tag, dict(element.attrib))
    copy.text, copy.tail = element.text, element.tail
    copy.extend(_copied(child) for child in element if isinstance(child.tag, str))
    return copy

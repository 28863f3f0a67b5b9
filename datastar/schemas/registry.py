"""The standards that a repository knows, and which of them a document is in."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from lxml import etree

from datastar.errors import Invalid, NotFound
from datastar.i18n import _
from datastar.rdf.graph import Graph, Iri
from datastar.rdf.tree import Node
from datastar.resources import ONTOLOGIES
from datastar.schemas.definitions import Definition, read_definitions
from datastar.schemas.parser import is_xml, parse_xml
from datastar.schemas.standard import Standard, standard_of
from datastar.schemas.vocabulary import split

SHIPPED = ONTOLOGIES / "standards"


@dataclass(frozen=True)
class Document:
    standard: Standard
    root: Node
    warnings: list[str]


class Registry:
    """The shipped standards, those defined in the folder `local`, and any that are added.

    Lifted XSDs are kept in `cache`, or where the environment variable `DATASTAR_SCHEMA_CACHE` says.
    """

    def __init__(self, cache: Path, local: Path | None = None) -> None:
        self._cache = cache
        self._standards: list[Standard] = []
        self.extend(read_definitions(SHIPPED, *([local] if local else [])))

    def __iter__(self) -> Iterator[Standard]:
        return iter(self._standards)

    def extend(self, definitions: Iterable[Definition]) -> None:
        self._standards = [*self._standards, *(Standard(definition, self._cache) for definition in definitions)]

    def set_added(self, definitions: Iterable[Definition]) -> None:
        """Put these in the place of the standards that were added before."""
        known = {(each.name, each.version): each for each in self}
        added = [
            same
            if (same := known.get((each.name, each.version))) and same.definition == each
            else Standard(each, self._cache)
            for each in definitions
        ]
        self._standards = [*(each for each in self if not each.definition.files), *added]

    def base_of(self, standard: Standard) -> Standard:
        """Give the shipped standard that an added one is a profile of, by its root; or else the standard itself."""
        shipped = (each for each in self if not each.definition.files and not each.definition.any_root)
        same_root = [each for each in shipped if each.definition.root == standard.definition.root]
        # A root without a namespace, such as "metadata", may be anyone's.
        is_profile = standard.definition.files and same_root
        if is_profile and (
            split(standard.definition.root)[0] or _children(same_root[-1]) >= _children(standard, True) != set()
        ):
            return same_root[-1]
        return standard

    def names(self) -> list[str]:
        return list(dict.fromkeys(standard.name for standard in self))

    def versions(self, name: str) -> list[str]:
        return [standard.version for standard in self if standard.name == name and standard.definition.listed]

    def get(self, name: str, version: str = "") -> Standard:
        """With no version, the one marked as the default, or else the last."""
        found = [standard for standard in self if standard.name == name and version in ("", standard.version)]
        if not found:
            raise NotFound(_("There is no standard %(name)s.", name=f"{name} {version}".strip()))
        return next((standard for standard in found if standard.definition.default), found[-1])

    def of(self, graph: Graph, root: Iri) -> Standard:
        return self.get(*standard_of(graph, root))

    def tree(self, graph: Graph, root: Iri) -> Node:
        return self.of(graph, root).tree(graph, root)

    def recognises(self, head: bytes) -> bool:
        """Whether a file that starts so is for `read`: any XML is, since `read` can say what is wrong with it."""
        return is_xml(head)

    def read(self, data: bytes, graph: Graph) -> Document:
        """Add a document to `graph`. It has to be well formed, but need not be valid."""
        root, warnings = parse_xml(data)
        standard = self._best(root)
        if standard is None:
            having = (
                each for each in reversed(self._standards) if each.definition.files and root.tag in each.lifted.roots
            )
            if standard := next(having, None):
                return Document(standard, standard.read(root, graph), warnings)
            standard = next(iter(self._claiming(root, loosely=True)), None)
            if standard is None:
                raise Invalid(_unknown(root))
            said = {"root": root.tag, "standard": standard.label}
            warnings.append(_("No known standard has the root %(root)s. It was read as %(standard)s.", **said))
        return Document(standard, standard.read(root, graph), warnings)

    def _claiming(self, root: etree._Element, *, loosely: bool = False) -> list[Standard]:
        return [standard for standard in self if standard.definition.claims(root, loosely=loosely)]

    def _best(self, root: etree._Element) -> Standard | None:
        """Where an added standard shares its root with others, the latest in which the document is valid wins."""
        claiming = self._claiming(root)
        added = [standard for standard in reversed(claiming) if standard.definition.files]
        valid = (standard for standard in added if len(claiming) > 1 and standard.validator.accepts(root))
        shipped = [standard for standard in claiming if standard not in added]
        named = [standard for standard in shipped if not standard.definition.any_root]
        return next(chain(valid, named, added, shipped), None)


def _children(standard: Standard, only_required: bool = False) -> set[str]:
    shape = standard.shapes.get(standard.lifted.roots.get(standard.definition.root, ""))
    return {name for name, slot in shape.elements.items() if slot.min_count or not only_required} if shape else set()


def _unknown(root: etree._Element) -> str:
    namespace, name = split(str(root.tag))
    said = {"name": name, "namespace": namespace or _("none")}
    return _(
        "The XML is in no known standard: its root is “%(name)s”, with namespace %(namespace)s. "
        "An administrator can add a standard from its XSD.",
        **said,
    )

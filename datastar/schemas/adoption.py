"""From a bundle of XSDs to the definition of a new standard, or to the reason why it cannot be one."""

from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from datastar.errors import Invalid, TooLarge
from datastar.i18n import N_, _
from datastar.schemas.bundles import Bundle
from datastar.schemas.definitions import Definition
from datastar.schemas.includes import XS, SchemaFiles
from datastar.schemas.standard import Standard
from datastar.schemas.validation.document import compiled
from datastar.schemas.vocabulary import split

_PLACES_NAMED = 5
_XSD_1_1 = ("assert", "assertion", "alternative", "openContent", "defaultOpenContent", "override", "explicitTimezone")
# Imported, checked and exported like the rest, but not fully editable.
_BEYOND_FORMS = {
    "xs:any": N_("xs:any (%(places)s): the XML that it admits is kept, but forms cannot edit it."),
    "xs:anyAttribute": N_("xs:anyAttribute (%(places)s): the attributes that it admits are kept, but not shown."),
    "xs:complexType[@abstract='true']": N_(
        "Abstract types (%(places)s): forms edit such elements once imported, but cannot choose a new one's xsi:type."
    ),
    "xs:list": N_("xs:list (%(places)s): forms take the list as one text, with spaces between its items."),
}


def adopt(name: str, bundle: Bundle, root: str, cache: Path) -> tuple[Definition, list[str]]:
    """The definition, still without a version, and notes on what forms cannot do with it."""
    schemas = SchemaFiles(bundle.files)
    paths = [path for path in schemas.needed(bundle.main) if path in bundle.files]
    if unsupported := [f"xs:{tag} ({places})" for tag in _XSD_1_1 if (places := _places(schemas, paths, f"xs:{tag}"))]:
        message = _(
            "The schema uses XSD 1.1, which is not supported: %(constructs)s.", constructs="; ".join(unsupported)
        )
        raise Invalid(message, field="files")
    _compile(schemas, bundle.main)
    files = {path: bundle.files[path] for path in paths}
    draft = Definition(name=name, version="", label=name, xsd=bundle.main, root="", files=files)
    try:
        roots = _roots(Standard(draft, cache), schemas.schema(bundle.main).get("targetNamespace", ""), root)
    except RecursionError as error:
        raise TooLarge(_("The schema's groups or types are nested too deeply.")) from error
    notes = [
        _(note, places=places) for path, note in _BEYOND_FORMS.items() if (places := _places(schemas, paths, path))
    ]
    if roots[1:]:
        names = {"first": split(roots[0])[1], "others": _listed([split(tag)[1] for tag in roots[1:]])}
        notes.insert(0, _("New documents start with %(first)s. Imported ones may also start with %(others)s.", **names))
    return replace(draft, root=roots[0], roots=tuple(roots[1:])), notes


def _compile(schemas: SchemaFiles, main: str) -> None:
    """An import may leave out its location, and then is missed only when something refers to it."""
    try:
        compiled(schemas.gathered(main))
    except Invalid as error:
        references = (found for path in schemas.needed(main) for found in schemas.references(path))
        absent = {reference.get("namespace", "") for reference, target in references if target is None}
        hint = _("No file was given for the imported namespace %(namespace)s.")
        hints = [hint % {"namespace": uri} for uri in sorted(absent) if f"{{{uri}}}" in str(error)]
        raise Invalid(" ".join([str(error), *hints]), field="files") from error


def _roots(standard: Standard, namespace: str, wanted: str) -> list[str]:
    """The wanted element; or else those that stand inside no other, the one that holds the most first."""
    classes = {tag: shape for tag, shape in standard.lifted.roots.items() if shape} or standard.lifted.roots
    own = [tag for tag in classes if split(tag)[0] == namespace] or list(classes)
    if not own:
        raise Invalid(_("The schema has no top-level element, so it describes no document."), field="files")
    if wanted:
        local = split(wanted)[1].rpartition(":")[2]
        found = [tag for tag in classes if tag == wanted] or [t for t in [*own, *classes] if split(t)[1] == local]
        if not found:
            said = {"name": wanted, "names": _listed([split(tag)[1] for tag in own])}
            raise Invalid(_("The schema has no top-level element %(name)s. It has: %(names)s.", **said), field="root")
        return found[:1]
    inner = {
        (slot.name.rpartition(":")[2], slot.node)
        for shape in standard.shapes.values()
        for slot in shape.elements.values()
        if slot.node != shape.iri
    }
    outermost = [tag for tag in own if (split(tag)[1], classes[tag]) not in inner] or own
    return sorted(outermost, key=lambda tag: -sum(1 for _shape in _reached(standard, classes[tag])))


def _reached(standard: Standard, shape: str) -> Iterator[str]:
    pending, seen = [shape], {shape, ""}
    for iri in filter(None, pending):
        yield iri
        below = {slot.node for slot in standard.shapes[iri].slots} - seen
        seen |= below
        pending += below


def _places(schemas: SchemaFiles, paths: list[str], construct: str) -> str:
    found = [
        _("%(file)s, line %(line)s", file=path, line=element.sourceline)
        for path in paths
        for element in schemas.schema(path).iterfind(f".//{construct}", {"xs": XS[1:-1]})
        if next(element.iterancestors(XS + "annotation"), None) is None
    ]
    return _listed(found, "; ")


def _listed(items: list[str], separator: str = ", ") -> str:
    return separator.join([*items[:_PLACES_NAMED], *(["…"] if items[_PLACES_NAMED:] else [])])

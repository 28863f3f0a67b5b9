"""Each complex type becomes a class that is its own node shape; each child and attribute, a property shape."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from xmlschema.validators import XsdElement

from datastar.rdf.content import ANY, Particle
from datastar.rdf.graph import Iri, Literal, Term
from datastar.rdf.names import attribute_property, in_words, link_of
from datastar.rdf.vocabulary import DS, ORD, OWL, RDF, RDFS, SH, ontology
from datastar.schemas.definitions import Definition
from datastar.schemas.lifting.choices import ChoiceLifter
from datastar.schemas.lifting.documentation import Documentation
from datastar.schemas.lifting.facets import constraints
from datastar.schemas.lifting.result import Lifted
from datastar.schemas.lifting.statements import TRUE, OntologyWriter, Said, number, words
from datastar.schemas.lifting.structure import SchemaStructure, load


def lift(definition: Definition, gathered: dict[str, bytes]) -> Lifted:
    return _Lifter(definition, SchemaStructure(load(gathered), definition)).lifted(gathered)


class _Lifter:
    def __init__(self, definition: Definition, structure: SchemaStructure) -> None:
        self._definition = definition
        self._structure = structure
        self._namespace = str(ontology(definition.name))
        self._out = OntologyWriter()
        self._classes: dict[int, Iri] = {}
        self._documentation = Documentation(definition)
        self._taken = {a.local_name for xsd_type in structure.types for a in structure.attributes(xsd_type)}

    def lifted(self, gathered: Mapping[str, bytes]) -> Lifted:
        structure = self._structure
        for xsd_type in structure.types:
            self._classes[id(xsd_type)] = self._mint(xsd_type)
        for xsd_type in structure.types:
            self._shape(xsd_type)
        self._explain_patterns()
        return Lifted(
            nodes=self._out.graph.nodes,
            home=structure.vocabulary.home,
            prefixes=structure.vocabulary.prefixes,
            roots={root.name: self._classes.get(id(root.type), "") for root in structure.roots},
            types={xsd_type.name: self._classes[id(xsd_type)] for xsd_type in structure.types if xsd_type.name},
            schema=dict(gathered),
        )

    def _explain_patterns(self) -> None:
        for part, meaning in self._definition.patterns.items():
            for shape in self._out.graph.subjects(SH.pattern):
                if part in self._out.graph.text(shape, SH.pattern):
                    self._out.say(shape, {DS.patternInWords: Literal(meaning)})

    def _mint(self, xsd_type: Any) -> Iri:
        """A named type keeps its name. Another is called after where it stands: `MethodsType.sampling`."""
        steps, component = [], xsd_type
        while component is not None:
            if component.name and (isinstance(component, XsdElement) or component.parent is None):
                steps.append(component.local_name)
            component = component.parent
        stem = ".".join(reversed(steps)) or "Content"
        stem = stem[0].upper() + stem[1:]
        candidates = (stem, stem + "Type", *(f"{stem}{n}" for n in range(2, len(self._taken) + 3)))
        name = next(candidate for candidate in candidates if candidate not in self._taken)
        self._taken.add(name)
        return self._namespace + name

    def _shape(self, xsd_type: Any) -> None:
        iri, model = self._classes[id(xsd_type)], self._model(xsd_type)
        holder = xsd_type.parent if isinstance(xsd_type.parent, XsdElement) else xsd_type
        elements = {self._structure.name(element): element for element in self._structure.elements(xsd_type)}
        inline = self._structure.is_inline(xsd_type)
        counted = replace(model, least=0) if inline else model
        slots = self._text(xsd_type)
        slots += [self._element(name, element, counted) for name, element in elements.items()]
        slots += filter(None, map(self._attribute, self._structure.attributes(xsd_type)))
        label = self._documentation.label(holder) or in_words(holder.local_name or "").removesuffix(" type")
        said: Said = {
            RDF.type: [OWL.Class, SH.NodeShape],
            RDFS.label: words(label),
            RDFS.comment: words(self._documentation.help(xsd_type, holder)),
            RDFS.subClassOf: self._classes.get(id(xsd_type.base_type)) if xsd_type.derivation == "extension" else None,
            SH.targetClass: iri,
            DS.contentModel: Literal(str(model)),
            DS.mixed: TRUE if inline else None,
            SH.property: [self._out.blank({**slot, SH.order: number(at)}) for at, slot in enumerate(slots, 1)],
        }
        self._out.say(iri, said if inline else {**said, **ChoiceLifter(model, self._out, self._path).constraints()})

    def _model(self, xsd_type: Any) -> Particle:
        model = self._structure.model(xsd_type)
        if isinstance(xsd_type.parent, XsdElement) and xsd_type.parent.local_name in self._definition.open:
            return Particle(parts=(model, Particle(ANY, least=0, most=None)))
        return model

    def _text(self, xsd_type: Any) -> list[Said]:
        if xsd_type.has_simple_content():
            return [{SH.path: RDF.value, SH.maxCount: number(1), **constraints(xsd_type.content, self._out)}]
        return [{SH.path: RDF.value, SH.maxCount: number(1)}] if xsd_type.mixed else []

    def _element(self, name: str, element: Any, model: Particle) -> Said:
        link = link_of(self._namespace, name)
        self._out.say(link, {RDF.type: OWL.ObjectProperty, RDFS.subPropertyOf: ORD.ordered, RDFS.label: _label(name)})
        item: Mapping[Iri, Term | None] = {SH["class"]: self._classes.get(id(element.type))}
        if not element.type.is_complex():
            item = constraints(element.type, self._out, element.fixed)
        least, most = model.counts(name)
        member = {DS.substitute: TRUE if element.substitution_group else None}
        counts = {SH.minCount: number(least or None), SH.maxCount: number(most)}
        return {SH.path: self._path(name), **counts, **item, **member, **self._described(name, element)}

    def _attribute(self, attribute: Any) -> Said | None:
        name = self._structure.vocabulary.attribute_name(attribute.name)
        if name is None:
            return None
        predicate = attribute_property(self._namespace, name)
        if predicate.startswith(self._namespace):
            self._out.say(predicate, {RDF.type: OWL.DatatypeProperty, RDFS.label: _label(name)})
        counts = {SH.minCount: number(1 if attribute.use == "required" else None), SH.maxCount: number(1)}
        values = constraints(attribute.type, self._out, attribute.fixed)
        return {SH.path: predicate, **counts, **values, **self._described(name, attribute)}

    def _described(self, name: str, declaration: Any) -> Said:
        sources = (declaration, declaration.ref, declaration.type) if not name.startswith("xml:") else ()
        label, help_text = self._documentation.label(*sources), self._documentation.help(*sources)
        if not label and (label := self._documentation.written_out(name, *sources)):
            help_text = help_text.removeprefix(label).lstrip(" .:").removeprefix("Description ")
        return {
            SH.name: words(label) or _label(name),
            SH.description: words(help_text),
            SH.defaultValue: words(declaration.fixed or declaration.default),
        }

    def _path(self, name: str) -> Iri:
        return self._out.collection([link_of(self._namespace, name), ORD.item])


def _label(name: str) -> Literal:
    return Literal("Language" if name == "xml:lang" else in_words(name))

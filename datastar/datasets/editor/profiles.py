"""The forms of each standard: its shapes, with the form profile of its name or of the standard that it narrows."""

from datastar.datasets.standards import Standards
from datastar.errors import Invalid
from datastar.forms.engine import Forms
from datastar.forms.profile import FormProfile
from datastar.i18n import _
from datastar.inputs import decode
from datastar.practice import practice_path
from datastar.rdf.tree import Node
from datastar.schemas.standard import Standard
from datastar.settings import Settings


class Profiles:
    def __init__(self, standards: Standards, settings: Settings) -> None:
        self._standards = standards
        self._folder = settings.folder
        self._forms: dict[Standard, Forms] = {}

    def forms(self, tree: Node) -> Forms:
        standard = self._standards.registry.of(tree.graph, tree.iri)
        if standard not in self._forms:
            has_own = practice_path(self._folder, f"profiles/{standard.name}.ttl").is_file()
            name = standard.name if has_own else self._standards.registry.base_of(standard).name
            self._forms[standard] = Forms(standard.shapes, self._profile(name))
        return self._forms[standard]

    def _profile(self, name: str) -> FormProfile:
        path = practice_path(self._folder, f"profiles/{name}.ttl")
        try:
            return FormProfile.read(decode(path.read_bytes())[0].encode()) if path.is_file() else FormProfile()
        except (SyntaxError, ValueError) as error:
            raise Invalid(
                _("The form profile %(file)s is faulty: %(cause)s", file=f"{name}.ttl", cause=error)
            ) from error

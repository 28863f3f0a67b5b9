"""The caller that every service method takes first."""

from dataclasses import dataclass
from typing import Final

from datastar.errors import Forbidden
from datastar.i18n import N_, _
from datastar.rdf.graph import Iri

RESEARCHER: Final = "researcher"
LIBRARIAN: Final = "librarian"
ADMIN: Final = "admin"
ROLES = {RESEARCHER: N_("Researcher"), LIBRARIAN: N_("Librarian"), ADMIN: N_("Administrator")}


def user_iri(name: str) -> Iri:
    return f"/users/{name}"


def group_iri(group_id: str) -> Iri:
    return f"/groups/{group_id}"


def reviewer_iri(link_digest: str) -> Iri:
    return f"/reviewers/{link_digest}"


@dataclass(frozen=True)
class Caller:
    name: str = ""
    role: str = ""
    groups: tuple[str, ...] = ()
    review_links: tuple[str, ...] = ()  # Digests of the review links that this visitor has opened.
    read_only: bool = False  # It came with a token that may change nothing.

    @property
    def signed_in(self) -> bool:
        return bool(self.name)

    @property
    def is_admin(self) -> bool:
        return self.role == ADMIN

    @property
    def is_librarian(self) -> bool:
        """Administrators can do all that librarians can."""
        return self.role in (LIBRARIAN, ADMIN)

    @property
    def agents(self) -> tuple[Iri, ...]:
        """Everything that a grant could name this caller by."""
        own = (user_iri(self.name),) if self.name else ()
        return (*own, *map(group_iri, self.groups), *map(reviewer_iri, self.review_links))

    def require_login(self) -> None:
        if not self.signed_in:
            raise Forbidden(_("Log in to do this."))

    def require_librarian(self) -> None:
        if not self.is_librarian:
            raise Forbidden(_("Only librarians can do this."))

    def require_admin(self) -> None:
        if not self.is_admin:
            raise Forbidden(_("Only administrators can do this."))


ANONYMOUS = Caller()
# Commands and housekeeping. No account can have this name.
SYSTEM = Caller("@system", ADMIN)

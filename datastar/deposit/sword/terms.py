"""The Dublin Core terms that each archive can take, out of all that a document has."""

import re

import pycountry

from datastar.deposit.method import is_date, language_code, terms_of_use
from datastar.deposit.sword.atom import Term
from datastar.schemas.facts import Facts

# DSpace maps these to fields that its registry lacks, and fails. The attached document keeps them.
_UNREGISTERED = ("modified", "dateAccepted", "isRequiredBy")
_PERIOD = re.compile(r"[\d\s/.:TZ+–-]*\d{4}[\d\s/.:TZ+–-]*|.*\b(start|end)=.*", re.DOTALL)


def for_dspace(terms: list[Term]) -> list[Term]:
    taken = []
    for name, text in terms:
        if name == "coverage":
            taken.append(("temporal" if _PERIOD.fullmatch(text) else "spatial", text))
        elif name not in _UNREGISTERED:
            taken.append(("rights" if name == "license" else name, text))
    return taken


def for_dataverse(terms: list[Term], facts: Facts, licence: str) -> list[Term]:
    """Give one title, one date, languages from its list, and either its own name for the `licence` or our terms."""
    taken: list[Term] = []
    for name, text in terms:
        if name == "language":
            language = pycountry.languages.get(alpha_3=language_code(text))
            taken += [(name, getattr(language, "alpha_2", language.alpha_3))] if language else []
        elif name in ("title", "date"):
            taken += [(name, text)] if name not in dict(taken) and (name == "title" or is_date(text)) else []
        elif name not in ("rights", "license"):
            taken.append(("description" if name == "abstract" else name, text))
    return [*taken, ("license", licence) if licence else ("rights", terms_of_use(facts))]

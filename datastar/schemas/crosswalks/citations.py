"""A dataset's citation, in words and for reference managers: BibTeX, RIS and CSL-JSON."""

import json
import re
from urllib.parse import quote

from datastar.i18n import _
from datastar.schemas.crosswalks.identifiers import doi
from datastar.schemas.facts import Facts, Party

_AUTHORS_NAMED = 20
_TEX = {
    **{character: f"\\{character}" for character in "&%$#_"},
    **{"{": r"\textbraceleft{}", "}": r"\textbraceright{}", "\\": r"\textbackslash{}"},
    **{"~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
}


class DatasetCitation:
    def __init__(self, facts: Facts, identifier: str) -> None:
        self.title, self.publisher, self.version = map(_line, (facts.title, facts.publisher, facts.version))
        self.creators = [party for party in facts.creators if party.label]
        dated = re.match(r"(\d{4})(?:-(\d\d)(?:-(\d\d))?)?", facts.published)
        self.date = [int(part) for part in dated.groups() if part] if dated else []
        self.year = str(self.date[0]) if self.date else ""
        self.doi = doi([identifier])
        handle = f"https://hdl.handle.net/{identifier[4:]}" if identifier.startswith("hdl:") else ""
        self.link = f"https://doi.org/{quote(self.doi, safe='/:;()')}" if self.doi else handle or identifier

    @property
    def opening(self) -> str:
        """What stands before the title: the authors and the year."""
        names = [party.inverted for party in self.creators]
        authors = "; ".join([*names[:_AUTHORS_NAMED], *(["…"] if names[_AUTHORS_NAMED:] else [])])
        return f"{authors} ({self.year or _('n.d.')}).".strip()

    @property
    def closing(self) -> str:
        """What stands between the title and the link."""
        parts = (self.version and _("Version %(number)s", number=self.version), self.publisher)
        return " ".join(f"{part.rstrip('.')}." for part in parts if part)

    def bibtex(self) -> str:
        authors = " and ".join(map(_tex_name, self.creators))
        fields = {"author": authors, "title": f"{{{_tex(self.title)}}}", "year": self.year}
        fields |= {"version": _tex(self.version), "publisher": _tex(self.publisher)}
        fields |= {"doi": re.sub("[{}]", "", self.doi), "url": quote(self.link, safe="%/:?#@!$&'()*+,;=")}
        first = self.creators[0].surname or self.creators[0].label if self.creators else ""
        key = (re.sub("[^A-Za-z]", "", first)[:20] or "dataset") + self.year
        return (
            f"@misc{{{key},\n" + "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text) + "}\n"
        )

    def ris(self) -> str:
        lines = [("TY", "DATA"), *(("AU", _line(party.inverted)) for party in self.creators), ("TI", self.title)]
        lines += [("PY", self.year), ("ET", self.version), ("PB", self.publisher), ("DO", self.doi), ("UR", self.link)]
        return "".join(f"{tag}  - {text}\r\n" for tag, text in lines if text) + "ER  - \r\n"

    def csl(self) -> str:
        item = {"id": self.link, "type": "dataset", "title": self.title, "author": [*map(_csl_name, self.creators)]}
        item |= {"version": self.version, "publisher": self.publisher, "DOI": self.doi, "URL": self.link}
        issued = {"issued": {"date-parts": [self.date]}} if self.date else {}
        return json.dumps(
            [{name: value for name, value in item.items() if value} | issued], ensure_ascii=False, indent=2
        )


def _line(text: str) -> str:
    return " ".join(text.split())


def _tex(text: str) -> str:
    return _line(text).translate(str.maketrans(_TEX))


def _tex_name(party: Party) -> str:
    """Braces keep BibTeX from splitting an organisation, or a name with "and" or a comma in it."""
    parts = map(_tex, filter(None, (party.surname, party.given_name)) if party.surname else [party.label])
    return ", ".join(
        f"{{{part}}}" if not party.surname or re.search(r",|(?i:\band\b)", part) else part for part in parts
    )


def _csl_name(party: Party) -> dict[str, str]:
    if not party.surname:
        return {"literal": party.label}
    return {"family": party.surname, **({"given": party.given_name} if party.given_name else {})}

"""Where a dataset is to be published and by when."""

from dataclasses import dataclass
from datetime import date

from datastar.errors import Invalid
from datastar.i18n import _
from datastar.rdf.graph import SELF, Graph
from datastar.rdf.vocabulary import DS, XSD
from datastar.records.access import today


@dataclass(frozen=True)
class Plan:
    destination: str = ""  # Empty while it is to be determined.
    target_date: str = ""

    @classmethod
    def of(cls, graph: Graph) -> "Plan":
        return cls(graph.text(SELF, DS.destination), graph.text(SELF, DS.targetDate))

    def write(self, graph: Graph) -> None:
        graph.set_text(SELF, DS.destination, self.destination)
        graph.set_text(SELF, DS.targetDate, self.target_date and _checked(self.target_date), XSD.date)


def a_year_ahead() -> str:
    now = date.fromisoformat(today())
    return now.replace(year=now.year + 1, day=min(now.day, 28) if now.month == 2 else now.day).isoformat()


def _checked(text: str) -> str:
    try:
        return date.fromisoformat(text.strip()).isoformat()
    except ValueError as error:
        raise Invalid(_("Write the date as year-month-day, such as 2030-06-30."), field="target_date") from error

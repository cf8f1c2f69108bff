"""What every stage may consult: the layout, the map, and what other sheets have shown."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Numbered
from nsd_workbook.tables import dates
from nsd_workbook.tables.fields import LOCATION, PRODUCT, Field
from nsd_workbook.tables.findings import Findings
from nsd_workbook.tables.grid import Grid
from nsd_workbook.tables.input_map import SheetMap
from nsd_workbook.tables.layout import Layout
from nsd_workbook.tables.value_types import text_of
from nsd_workbook.tables.vocabulary import Vocabulary


@dataclass
class Known:
    """What the sheets read so far have shown of the workbook's names and habits."""

    products: dict[str, str] = field(default_factory=dict)  # their names, by their folded names
    locations: dict[str, str] = field(default_factory=dict)  # the same for the DCs
    only_dc: str | None = None  # which a table without locations is about
    currencies: dict[str, str] = field(default_factory=dict)  # the first cell that names each
    day_first: bool | None = None
    with_years: bool = False  # whether weeks have had their years in a column of their own
    fiscal_year: int | None = None  # the forecast's first, from which fiscal weeks are counted
    long_years: set[int] = field(default_factory=set)  # fiscal years with a week 53
    decimal_marks: set[str] = field(default_factory=set)  # of files that were exported together

    def names(self, of: Field) -> dict[str, str]:
        return self.locations if of is LOCATION else self.products


@dataclass(frozen=True)
class Context:
    grid: Grid
    layout: Layout
    map: SheetMap
    known: Known
    findings: Findings

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return self.layout.vocabulary(self.map.words)

    def knows(self, of: Field, label: Value) -> bool:
        """Whether a cell names a real product or location, once the map has had its say."""
        name = text_of(self.map.renamed(label))
        return name in self.known.names(of) or (name == "factory" and of is LOCATION)

    def is_a_name(self, text: str) -> bool:
        return self.knows(PRODUCT, text) or self.knows(LOCATION, text)

    def read_dates(
        self, labels: Iterable[Value], monthly: bool | None = None, are_ends: bool = False
    ) -> dict[Value, Value]:
        """The labels of one row or column that prove to be dates, or that stay in doubt."""
        labels, known = set(labels), self.known
        settled, order = dates.settle(labels, self.grid.epoch, known.day_first, monthly, are_ends)
        known.day_first = order if known.day_first is None else known.day_first
        fiscal = {label: pair for label in labels if (pair := dates.fiscal_week(label))}
        known.long_years |= {year for year, number in fiscal.values() if number == 53}
        for label, (year, number) in fiscal.items():
            first = known.fiscal_year = known.fiscal_year or min(fiscal.values())[0]
            leaps = sum((y < year) - (y < first) for y in known.long_years)
            settled[label] = Numbered(number + 52 * (year - first) + leaps)
        return settled

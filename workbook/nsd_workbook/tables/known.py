"""What the sheets read so far have shown of the workbook's names and habits."""

from collections.abc import Collection
from dataclasses import dataclass, field

from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.weeks import Numbered
from nsd_workbook.tables import dates
from nsd_workbook.tables.fields import LOCATION, Field


@dataclass
class Known:
    products: dict[str, str] = field(default_factory=dict)  # their names, by their folded names
    locations: dict[str, str] = field(default_factory=dict)  # the same for the DCs
    only_dc: str | None = None  # which a table without locations is about
    currencies: dict[str, str] = field(default_factory=dict)  # the first cell that names each
    day_first: bool | None = None
    with_years: bool = False  # whether weeks have had their years in a column of their own
    fiscal_year: int = 0  # the forecast's first, from which fiscal weeks are counted
    long_years: set[int] = field(default_factory=set)  # fiscal years with a week 53
    decimal_marks: set[str] = field(default_factory=set)  # of files that were exported together

    def names(self, of: Field) -> dict[str, str]:
        return self.locations if of is LOCATION else self.products

    def fiscal_weeks(self, labels: Collection[Value]) -> dict[Value, Value]:
        """Those such as FY27W09, numbered on from the first fiscal year."""
        fiscal = {label: pair for label in labels if (pair := dates.fiscal_week(label))}
        self.long_years |= {year for year, number in fiscal.values() if number == 53}
        first = self.fiscal_year = self.fiscal_year or min(fiscal.values(), default=(0, 0))[0]

        def start(year: int) -> int:
            return 52 * year + sum(long < year for long in self.long_years)

        return {label: Numbered(n + start(y) - start(first)) for label, (y, n) in fiscal.items()}

"""Charts that show whichever product is picked from a list.

Each product's figures stand in a column on the right. Formulas copy the picked one's into a column
that the charts read, so there is one set of charts however many products there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from nsd_engine import Curve
from nsd_workbook.basics.cells import Value
from nsd_workbook.report import charts, look
from nsd_workbook.report.charts import Look
from nsd_workbook.report.document import Page


@dataclass(frozen=True)
class Design:
    """What a chart looks like, whichever product it shows. `looks` has one for each curve.

    The first curves are stacked `areas`, behind the rest. The `unlisted` have no legend key.
    """

    kind: dict[str, str]
    looks: Sequence[Look]
    x_axis: Look
    y_axis: Look
    areas: int = 0
    unlisted: Sequence[int] = ()


@dataclass(frozen=True)
class Content:
    """What it shows of one product. `across` serves curves that have no x of their own."""

    title: str
    curves: Sequence[Curve]
    across: Sequence[Value] = ()


class Picker:
    """The list is in `row` of the first column, and the figures start in `column`."""

    def __init__(self, page: Page, names: Sequence[str], row: int, column: int) -> None:
        self._page, self._names, self._row = page, names, row
        self._picked = column + 1
        self._across: tuple[list[Sequence[Value]], list[str | int]] | None = None
        self._labels: list[Value] = []
        self._columns: list[list[Value]] = [[] for _ in names]

    def draw(self, design: Design, contents: Sequence[Content], place: charts.Place) -> None:
        """`contents` has one for each product. A chart with nothing to show is left out."""
        if not any(curve.name for content in contents for curve in content.curves):
            return
        title = self._store("Title", [[content.title] for content in contents])
        kind = charts.AREA if design.areas else design.kind
        chart = front = charts.add_chart(self._page, kind, contents[0].title, place, title)
        if design.areas:
            chart.combine(front := self._page.document.workbook.add_chart(design.kind))
        shared = contents[0].across and self._shared([content.across for content in contents])
        slots = zip(*(content.curves for content in contents), strict=True)
        drawn = []
        for number, (curves, style) in enumerate(zip(slots, design.looks, strict=True)):
            if any(curve.name for curve in curves):
                series = {
                    "name": self._store("Name", [[curve.name or "(not used)"] for curve in curves]),
                    "categories": shared or self._store("Across", [curve.x for curve in curves]),
                    "values": self._store("Up", [curve.y for curve in curves]),
                }
                (chart if number < design.areas else front).add_series(series | style)
                drawn.append(number)
        chart.set_x_axis(design.x_axis)
        chart.set_y_axis(design.y_axis)
        if len(design.looks) == 1:
            chart.set_legend({"none": True})
        elif design.unlisted:
            unlisted = [drawn.index(number) for number in design.unlisted]
            chart.set_legend(charts.LEGEND | {"delete_series": unlisted})

    def finish(self) -> None:
        page, row, first = self._page, self._row, self._picked + 1
        last = first + len(self._names) - 1
        names, number = xl_range_abs(row, first, row, last), _fixed(row, self._picked)
        page.put(row - 1, 0, "Pick a product here:", look.NOTE)
        page.put(row, 0, self._names[0], look.INPUT, {"bold": True, "num_format": "@"})
        page.sheet.data_validation(row, 0, row, 0, {"validate": "list", "source": f"={names}"})

        page.put(row, self._picked - 1, "Chart figures", look.NOTE)
        page.put_column(row + 1, self._picked - 1, self._labels, look.NOTE)
        # MATCH would take * and ? in a name for wildcards.
        found = f'({names}={_fixed(row, 0)}&"")*(COLUMN({names})-{first})'
        page.formula(row, self._picked, f"=MAX(1,SUMPRODUCT({found}))", 1, look.NOTE)
        for line, value in enumerate(self._columns[0], start=row + 1):
            formula = f"=INDEX({xl_range_abs(line, first, line, last)},{number})"
            page.formula(line, self._picked, formula, value, look.NOTE)
        for column, (name, values) in enumerate(
            zip(self._names, self._columns, strict=True), first
        ):
            serials = [page.document.serial(v) if isinstance(v, date) else v for v in values]
            page.put_column(row, column, [name, *serials], look.NOTE)
        page.sheet.set_column(self._picked - 1, last, 14)

    def _shared(self, by_product: list[Sequence[Value]]) -> list[str | int]:
        """Charts in a row often have the same weeks or bars, which are stored once."""
        if self._across is None or self._across[0] != by_product:
            self._across = by_product, self._store("Across", by_product)
        return self._across[1]

    def _store(self, label: str, by_product: Sequence[Sequence[Value]]) -> list[str | int]:
        """Returns the cells to chart. A short curve repeats its last point, which does not show."""
        first, length = self._row + 1 + len(self._labels), max(map(len, by_product))
        self._labels += [label, *[None] * (length - 1)]
        for column, values in zip(self._columns, by_product, strict=True):
            column += [*values, *[values[-1]] * (length - len(values))]
        return self._page.cells(first, first + length - 1, self._picked)


def _fixed(row: int, column: int) -> str:
    return str(xl_rowcol_to_cell(row, column, row_abs=True, col_abs=True))

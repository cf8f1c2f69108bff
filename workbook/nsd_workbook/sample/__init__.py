"""Workbooks to start from: a starter, its optional sheets, and the full sample.

The sample is the case study's network, with made-up figures. `python -m xl_nsd.generate` builds
workbook/sample.xlsx anew.
"""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.sample import demand, network, optional, starter
from nsd_workbook.sample.known_names import known_in
from nsd_workbook.xlsx.book import Book

OPTIONAL_SHEETS = [name for name, layout in optional.LAYOUTS.items() if not layout.needed]

HOW_TO = [
    (
        "1. Enter your data",
        "Start from New workbook on the NSD tab, or from:  xl-nsd new. It has the four sheets that "
        "a plan needs: Forecast, Costs, Locations and Settings. Type over the yellow cells, and "
        "add rows and weeks as you need. The other input sheets are optional.",
    ),
    (
        "2. Plan",
        "Press Optimize on the NSD tab. Without the add-in, save and close the workbook, then "
        "run:  xl-nsd run <this file>. Or drop it on the page that xl-nsd serve opens.",
    ),
    (
        "3. Read the plan",
        "NSD Summary, after the input sheets, has the answer. NSD Target Grid has the targets, "
        "NSD Frontier shows what more or less service would cost, and NSD This Week what to ship.",
    ),
    (
        "4. Roll on",
        "Press Accept, or run:  xl-nsd accept <this file>. Next week, paste in the new forecast, "
        "sales and stock, move First week on Settings, and plan again. Only what must change does.",
    ),
]


def sample_path() -> Path:
    """The stored sample: inside this package when installed, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "sample.xlsx"
    return installed if installed.exists() else package.parent / "sample.xlsx"


def build_starter() -> bytes:
    """The four required sheets, with one small example."""
    return _build("xl-nsd stock plan", starter.write_starter)


def optional_sheet(name: str, book_path: Path | None, title: str = "") -> bytes:
    """A workbook with one of `OPTIONAL_SHEETS`, made out for the products in the planner's."""
    layout, known = optional.LAYOUTS[name], known_in(book_path)
    write = partial(optional.write_optional, layout=layout, known=known, title=title or name)
    return _build(name, write, date_1904=known.date_1904)


def build_sample(*more_sheets: Callable[[Document], None], monthly: bool = False) -> bytes:
    return _build(
        "xl-nsd sample",
        _how_to,
        demand.write_monthly_forecast if monthly else demand.write_forecast,
        *(network.write_costs, network.write_locations, network.write_settings),
        *(network.write_shape, network.write_inventory, network.write_current_targets),
        *(demand.write_bill, network.write_variations, demand.write_orders),
        *(network.write_scenarios, network.write_export_format),
        *more_sheets,
    )


def _build(title: str, *writers: Callable[[Document], None], date_1904: bool = False) -> bytes:
    document = Document(date_1904)
    # A fixed date makes each build the same, byte for byte.
    document.workbook.set_properties({"title": title, "created": datetime(2026, 1, 1)})
    for write in writers:
        write(document)
    book = Book(document.to_bytes())
    book.mark_layout()
    return book.to_bytes()


def input_guide() -> list[tuple[str, str]]:
    product = (
        "A row with a blank Product holds for all products. A row that names one overrides it."
    )
    return [
        ("Product", product),
        *((layout.sheet, layout.purpose) for layout in optional.LAYOUTS.values()),
    ]


def _how_to(document: Document) -> None:
    page = Page(document, "How to", [20, 50, 50])
    page.title("xl-nsd sample")
    page.paragraph(
        1,
        0,
        2,
        "How much stock to hold, where and in which week, to meet a service goal at least cost. "
        "The network is that of Beyer and Ward's case study of HP's Network Server Division. "
        "The products, forecasts and costs are made up. Blade base has the limits of real supply: "
        "late ships, lots, sailings, a peak freight rate, a shutdown and lost sales.",
        look.LEAD,
    )
    for number, (topic, text) in enumerate([*HOW_TO, *input_guide()]):
        row = 3 + number + (number >= len(HOW_TO))
        page.put(row, 0, topic, look.BODY, {"bold": True})
        page.paragraph(row, 1, 2, text, look.BODY)

"""NSD Stock: each location's projected stock, for whichever product is picked."""

import numpy as np

from nsd_engine import Curve
from nsd_workbook.report import charts, look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.picker import Content, Design, Picker
from nsd_workbook.results.plans import ProductResult, Results

NAME = "NSD Stock"

_PICKER_ROW, _FIRST_ROW, _CHART_ROWS, _CHARTS_PER_PAGE = 3, 5, 20, 8
_MOST_LOCATIONS = 24
_NAMES = (
    "Shortage",
    "Up to the range",
    "Likely range",
    "Expected stock",
    "Target",
    "Forecast",
)


def write_stock(document: Document, results: Results) -> None:
    products, calendar = results.products, results.calendar
    shown = [_locations(product) for product in products]
    page = Page(document, NAME, [30, 54, 2, 84, 4], landscape=False)
    page.title("Projected stock")
    text = (
        "Stock at the end of each week. In eight seasons of ten it lies within the shaded range. "
        "Below zero it is short, as any goal under 100% allows now and then. Red marks the weeks "
        "of a shortage on NSD This Week. The factory's forecast is what the DCs draw from it."
    )
    if any(len(product.plan.product.locations) > _MOST_LOCATIONS for product in products):
        text += f" Of many DCs, the {_MOST_LOCATIONS - 1} with the lowest service are shown."
    page.paragraph(1, 0, 3, text, look.NOTE)

    weeks, axis = charts.week_labels(calendar, calendar.weeks)
    units = look.amount(min(product.plan.outcome.average_stock for product in products))
    # Stacked areas go down to the shortage, up unseen to the range, and across it.
    areas = [charts.area("#F2B1B1"), charts.area(None), charts.area("#D3E4F3")]
    lines = [
        charts.line(look.BLUE, 2),
        charts.line(look.ORANGE, 1.5),
        charts.line(look.MUTED, 1.25, "dash"),
    ]
    design = Design(
        charts.LINE,
        [*areas, *lines],
        axis,
        charts.axis("Units", units["num_format"]),
        areas=3,
        unlisted=[1],
    )
    picker = Picker(page, [product.name for product in products], _PICKER_ROW, column=5)
    # A nameless curve is left out, so a healthy plan has no red even in its legends.
    names = [_NAMES[0] * any(concern.short_in for concern in results.concerns), *_NAMES[1:]]
    for slot in range(max(map(len, shown))):
        row = _FIRST_ROW + slot // 2 * _CHART_ROWS
        place = (
            charts.Place(row, 3, _CHART_ROWS)
            if slot % 2
            else charts.Place(row, 0, _CHART_ROWS, columns=2)
        )
        contents = [
            Content(
                f"{p.name} at {p.plan.product.locations[at[slot]]}",
                _curves(p, at[slot], names),
                weeks,
            )
            if slot < len(at)
            else Content(
                f"{p.name} has no more locations", [Curve(name, [0.0]) for name in names], weeks
            )
            for p, at in zip(products, shown, strict=True)
        ]
        picker.draw(design, contents, place)
    picker.finish()
    page.sheet.print_area(0, 0, row + _CHART_ROWS - 1, 3)
    rows_per_page = _CHARTS_PER_PAGE // 2 * _CHART_ROWS
    page.sheet.set_h_pagebreaks(list(range(_FIRST_ROW + rows_per_page, row + 1, rows_per_page)))
    page.sheet.freeze_panes(_PICKER_ROW + 1, 0)


def _locations(product: ProductResult) -> list[int]:
    service = product.plan.outcome.service_by_location.to_numpy()
    return [
        *sorted(np.argsort(service, kind="stable")[: _MOST_LOCATIONS - 1].tolist()),
        len(service),
    ]


def _curves(product: ProductResult, location: int, names: list[str]) -> list[Curve]:
    expected, low, high, target, forecast = (weekly[location] for weekly in product.stock)
    name, weeks = product.plan.product.locations[location], np.arange(1, len(low) + 1)
    short = [week for own in product.concerns if own.location == name for week in own.short_in]
    red = np.where(np.isin(weeks, short), low.clip(max=0), 0)
    foot = np.where(red < 0, 0, low)
    figures = np.round([red, foot - red, (high - foot).clip(min=0), expected, target, forecast], 2)
    return [Curve(name, units.tolist()) for name, units in zip(names, figures, strict=True)]

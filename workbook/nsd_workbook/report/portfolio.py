"""NSD Portfolio: what each level of service costs, and ties up in stock, for all products."""

from nsd_workbook.report import charts, look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.results.plans import Results
from nsd_workbook.results.together import goal_in_words

NAME = "NSD Portfolio"

_TABLE_ROW, _CHART_ROWS, _CHART_COLUMN = 4, 20, 4
_FIGURES = {"cost": "Total cost", "stock": "Value of average stock"}


def write_portfolio(document: Document, results: Results) -> None:
    if (whole := results.goal) is None:
        return
    frontier = whole.frontier
    width = look.money_width(max(frontier["cost"].max(), frontier["stock"].max()))
    page = Page(document, NAME, [14, width, width, 2, 90], landscape=False)
    page.title("What service costs, for all products")
    page.paragraph(1, 0, page.last, goal_in_words(whole), look.LEAD)
    text = (
        "Each row is the cheapest mix of goals for its service, with no product below its floor. "
        "Find your budget, and enter that service as the Service goal. The figures are estimated "
        "from each product's own frontier. Stock is on hand and in transit, at unit cost."
    )
    text += " The shared line is left out." * bool(results.lines)
    page.paragraph(2, 0, page.last, text, look.NOTE)
    headings = ["For a goal of", *_FIGURES.values()]
    page.headings(_TABLE_ROW, 0, headings, left=0)
    page.make_room(_TABLE_ROW, 0, headings)
    service = frontier["service"]
    across = page.put_column(_TABLE_ROW + 1, 0, service.tolist(), look.BODY, look.PERCENT)
    span = charts.scale(service.min(), service.max(), 0.001)
    for column, (figure, heading) in enumerate(_FIGURES.items(), start=1):
        values, money = frontier[figure], look.amount(frontier[figure].max())
        up = page.put_column(_TABLE_ROW + 1, column, values.tolist(), look.BODY, money)
        place = charts.Place(
            _TABLE_ROW + (column - 1) * (_CHART_ROWS + 1), _CHART_COLUMN, _CHART_ROWS
        )
        chart = charts.add_chart(page, charts.SCATTER, f"{heading} against service", place)
        chart.add_series(
            {"name": heading} | charts.series(page, across, up) | charts.line(look.BLUE, 2)
        )
        chart.set_legend({"none": True})
        chart.set_x_axis(
            charts.axis("Service", "0.0%" if span["major_unit"] < 0.01 else "0%") | span
        )
        scale = charts.scale(values.min(), values.max(), 0.01)
        chart.set_y_axis(charts.axis(heading, money["num_format"], gridlines=True) | scale)

"""NSD Warnings: each product's own figures, where the summary says a warning once for many."""

from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.tables import Column, write_table
from nsd_workbook.results.attention import remarks
from nsd_workbook.results.plans import Results

NAME = "NSD Warnings"

_HEADER_ROW = 2


def write_warnings(document: Document, results: Results) -> None:
    if not any(remark.common for remark in remarks(results)):
        return
    lines = [(product.name, advice) for product in results.products for advice in product.advice]
    lines.sort(key=lambda line: -line[1].money)
    most, names = lines[0][1].money, look.width_for([name for name, _ in lines], least=14)
    page = Page(document, NAME, [names, look.money_width(most), 130])
    page.title("Every warning, by money at stake")
    page.put(
        1, 0, "The money is a saving, or the cost price of orders late beyond the goal.", look.NOTE
    )
    columns: list[Column[int]] = [
        Column("Product", lambda at: lines[at][0], look.LEFT),
        Column("At stake", lambda at: lines[at][1].money or None, look.amount(most)),
        Column(
            "Warning", lambda at: lines[at][1].text, {**look.LEFT, "text_wrap": True, "indent": 1}
        ),
    ]
    write_table(page, _HEADER_ROW, columns, range(len(lines)))
    for row, (_, advice) in enumerate(lines, start=_HEADER_ROW + 1):
        page.make_room(row, 2, [advice.text])
    page.sheet.freeze_panes(_HEADER_ROW + 1, 0)
    page.sheet.repeat_rows(_HEADER_ROW)

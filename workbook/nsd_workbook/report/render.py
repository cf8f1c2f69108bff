"""The result sheets, as a workbook of their own."""

from nsd_workbook.report import frontier, summary, targets
from nsd_workbook.report.page import Document
from nsd_workbook.results import Results

RESULT_SHEETS = [summary.NAME, targets.NAME, frontier.NAME]


def render(results: Results, date_1904: bool = False) -> bytes:
    document = Document(date_1904)
    # The summary is the first tab, but is written last since it links to the others.
    first_page = summary.summary_page(document, results)
    on_targets = targets.write_targets(document, results)
    on_frontier = frontier.write_frontier(document, results)
    summary.write_summary(first_page, results, list(zip(on_targets, on_frontier, strict=True)))
    return document.to_bytes()

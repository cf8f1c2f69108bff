"""A plan's result sheets, in the order of their tabs."""

from nsd_workbook.report import (
    detail,
    estimates,
    frontier,
    lines,
    paper_charts,
    portfolio,
    stock_charts,
    summary,
    target_grid,
    targets,
    this_week,
    track_record,
    warnings,
)
from nsd_workbook.report.document import Document
from nsd_workbook.results.plans import Results

RESULT_SHEETS = [summary.NAME, targets.NAME, frontier.NAME]

EXTRA_SHEETS = {
    target_grid.NAME: target_grid.write_grid,
    this_week.NAME: this_week.write_this_week,
    track_record.NAME: track_record.write_track_record,
    lines.NAME: lines.write_lines,
    portfolio.NAME: portfolio.write_portfolio,
    stock_charts.NAME: stock_charts.write_stock,
    paper_charts.NAME: paper_charts.write_charts,
    detail.NAME: detail.write_detail,
    estimates.NAME: estimates.write_estimates,
    warnings.NAME: warnings.write_warnings,
}
"""Each writes its sheet if it has anything to show."""


def write_plan(document: Document, results: Results) -> None:
    # The summary is the first tab, but is written last since it links to the others.
    first_page = summary.summary_page(document, results)
    on_targets = targets.write_targets(document, results)
    on_frontier = frontier.write_frontier(document, results)
    summary.write_summary(first_page, results, list(zip(on_targets, on_frontier, strict=True)))

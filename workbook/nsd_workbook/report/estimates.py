"""NSD Estimates: the forecast error that History gave for each blank CV."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nsd_engine import DC, BiasAndCV
from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.tables import Column, write_table
from nsd_workbook.results.forecast_error import FROM_SALES
from nsd_workbook.results.plans import Results

NAME = "NSD Estimates"

_BIAS = {"num_format": "+0%;-0%;0%"}
_SHARE = {"num_format": "0%"}


class _Line(NamedTuple):
    product: str
    location: str
    errors: BiasAndCV
    cv_used: float
    distribution: str
    correction: float | None


def write_estimates(document: Document, results: Results) -> None:
    lines = [
        _Line(
            product.name,
            dc.name,
            found.errors[dc.name],
            found.cv_used(dc.name),
            _named(dc.distribution),
            _correction(typed, dc),
        )
        for product in results.products
        if (found := product.job.estimates)
        for typed, dc in zip(product.job.typed.dcs, product.plan.product.dcs, strict=True)
        if dc.name in found.errors
    ]
    if not lines:
        return
    from_sales = any(line.errors.from_sales for line in lines)
    products = look.width_for([line.product for line in lines], least=14)
    locations = look.width_for([line.location for line in lines], least=14)
    page = Page(document, NAME, [products, locations, *[11] * 6, 18, 18, 46, 20])
    page.title("Forecast error, from History")
    page.paragraph(
        1,
        0,
        10,
        "Bias is how far orders ran above or below the forecast, and the CV is the error that is "
        "left after it. The correction is over all forecast weeks. Where errors persist, a bias "
        "that may be chance is corrected only in part, and recent orders count for more. "
        "The CV used then allows for drift to "
        "come, and is the mean of weekly CVs that rise as volume falls. A thin history is "
        "pooled with others, and its own figures then count for only a part. To plan with the "
        "distribution that fits best, enter it on Locations."
        + (f" {FROM_SALES}" if from_sales else ""),
        look.NOTE,
    )
    columns: list[Column[_Line]] = [
        Column("Product", lambda line: line.product, look.LEFT),
        Column("Location", lambda line: line.location, look.LEFT),
        Column("Forecast corrected by", lambda line: line.correction, {**_BIAS, "bold": True}),
        Column("CV used", lambda line: line.cv_used, {**_SHARE, "bold": True}),
        Column("Weeks of history", lambda line: line.errors.weeks),
        Column("Own bias", lambda line: line.errors.own_bias, _BIAS),
        Column("Own CV", lambda line: line.errors.own_cv, _SHARE),
        Column("Own figures count", lambda line: line.errors.own_weight, _SHARE),
        Column(
            "Distribution that fits best",
            lambda line: _named(line.errors.distribution),
            {**look.LEFT, "indent": 1},
        ),
        Column("Distribution used", lambda line: line.distribution, look.LEFT),
        Column("Pooled with", lambda line: line.errors.pooled_with or "Not pooled", look.LEFT),
    ]
    if from_sales:
        columns.append(Column("Estimated from", _source, look.LEFT))
    write_table(page, 3, columns, lines)
    page.sheet.freeze_panes(4, 0)
    page.sheet.repeat_rows(3)


def _source(line: _Line) -> str:
    return "Sales alone" if line.errors.from_sales else "Stored forecasts"


def _correction(typed: DC, used: DC) -> float | None:
    total = float(np.sum(typed.forecast))
    return float(np.sum(used.forecast)) / total - 1 if total else None


def _named(distribution: str | Sequence[str]) -> str:
    names = {distribution} if isinstance(distribution, str) else set(distribution)
    return names.pop().capitalize() if len(names) == 1 else "By week"

"""NSD Scenarios: the what-ifs side by side."""

from collections.abc import Iterable
from typing import NamedTuple

from nsd_workbook.basics.words import count, listing
from nsd_workbook.report import charts, look, outcomes
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from nsd_workbook.report.tables import Column, write_remarks, write_table
from nsd_workbook.results.advice import modes_in_words
from nsd_workbook.results.figures import AVERAGE_STOCK, COST_PARTS, FIGURES, Figure
from nsd_workbook.results.under_way import COMPARED
from nsd_workbook.results.what_ifs import Variant, WhatIf, WhatIfs

NAME = "NSD Scenarios"

_TABLE_ROW, _CHART_ROWS = 3, 20
_CHANGE = {"num_format": "+0.0%;-0.0%;0.0%"}
_MODES = {**look.LEFT, "indent": 1, "shrink": True}


class _Line(NamedTuple):
    scenario: str
    product: Variant


def headline(what_ifs: WhatIfs) -> str:
    base, *others = what_ifs.scenarios
    by_cost = sorted(others, key=lambda scenario: scenario.cost)
    text = f"The base plan costs {base.cost:,.0f} over {count(what_ifs.calendar.weeks, 'week')}."
    if len(others) == 1:
        return f'{text} "{others[0].name}" costs {others[0].cost:,.0f}.'
    least, most = (
        f'{scenario.cost:,.0f} ("{scenario.name}")' for scenario in (by_cost[0], by_cost[-1])
    )
    return f"{text} The {len(others)} scenarios cost from {least} to {most}."


def write_scenarios(document: Document, what_ifs: WhatIfs) -> None:
    scenarios = what_ifs.scenarios
    dearest = max(scenarios, key=lambda scenario: scenario.cost)
    names = look.width_for([scenario.name for scenario in scenarios], least=18)
    products = look.width_for([product.name for product in dearest.products], least=16)
    compared = [product.compared for scenario in scenarios for product in scenario.products]
    rest = outcomes.widths(document, compared, own=[40])
    page = Page(document, NAME, [names, products, 12, *(max(width, rest[3]) for width in rest)])
    last = page.last - 2
    page.title("What-ifs")
    page.paragraph(1, 0, last, headline(what_ifs), look.LEAD)

    money = look.amount(dearest.cost)
    columns = _columns(document, what_ifs, money)
    row = write_table(page, _TABLE_ROW, columns, scenarios)
    text = "Each scenario is planned anew. Service is weighted by demand across products."
    if any(scenario.goal for scenario in scenarios):
        text += " Under one goal for all, it is weighted by the demand's value."
    if any(p.compared is p.settled for scenario in scenarios for p in scenario.products):
        text += f" {COMPARED}"
    page.paragraph(row, 0, last, text, look.NOTE)
    parts = [part.heading for part in outcomes.cost_parts(compared)]
    _chart(page, row + 2, [column.heading for column in columns], parts, len(scenarios), money)
    changes = ((s.name, "; ".join(s.changes) or "Nothing.", look.LEFT) for s in scenarios[1:])
    row = write_remarks(page, row + 3 + _CHART_ROWS, last, "What each changes", changes)
    warnings = [
        *outcomes.troubles(what_ifs.notes, what_ifs.failures),
        *(
            (s.name, f"The goal cannot be met for {listing(s.missed)}.", look.BAD)
            for s in scenarios
            if s.missed
        ),
    ]
    row = write_remarks(page, row + 1, last, "Warnings", warnings)
    _by_product(page, row + 1, what_ifs)


def _columns(document: Document, what_ifs: WhatIfs, money: Style) -> list[Column[WhatIf]]:
    base = outcomes.number_styles([p.compared for p in what_ifs.scenarios[0].products])

    def summed(figure: Figure) -> Column[WhatIf]:
        return Column(
            figure.heading,
            lambda s: sum(figure.of(p.compared, "") for p in s.products),
            money if figure.kind == "money" else base[figure.kind],
        )

    amounts = [figure for figure in FIGURES if figure in (*COST_PARTS, AVERAGE_STOCK)]
    return [
        Column("Scenario", lambda s: s.name, {**look.LEFT, "bold": True}),
        Column(
            "Result",
            lambda s: f"{count(len(s.missed), 'goal')} not met" if s.missed else "Goals met",
            look.LEFT,
            flag=lambda s: look.BAD if s.missed else look.GOOD,
        ),
        Column("Expected service", lambda s: s.service, look.PERCENT),
        Column("Total cost", lambda s: s.cost, {**money, "bold": True}),
        Column("Against the base", what_ifs.against_base, {**_CHANGE, "bold": True}),
        Column("Cost per unit", lambda s: s.cost / s.demand if s.demand else None, look.amount(0)),
        *outcomes.arranged(document, amounts, summed),
    ]


def _chart(
    page: Page, row: int, headings: list[str], parts: Iterable[str], scenarios: int, money: Style
) -> None:
    place = charts.Place(row, 0, _CHART_ROWS, columns=len(headings))
    chart = charts.add_chart(page, charts.STACKED, "Cost under each scenario", place)
    rows = _TABLE_ROW + 1, _TABLE_ROW + scenarios
    for kind, colour in zip(parts, charts.COST_COLOURS, strict=False):
        column = headings.index(kind)
        series = {
            "name": [page.name, _TABLE_ROW, column],
            "categories": page.cells(*rows, 0),
            "values": page.cells(*rows, column),
        }
        chart.add_series(series | charts.bar(colour))
    chart.set_x_axis(charts.axis("Scenario", "General"))
    chart.set_y_axis(charts.axis("Total cost", money["num_format"], gridlines=True))


def _by_product(page: Page, row: int, what_ifs: WhatIfs) -> None:
    by_product = zip(*(scenario.products for scenario in what_ifs.scenarios), strict=True)
    lines = [
        _Line(scenario.name, variant)
        for variants in by_product
        for scenario, variant in zip(what_ifs.scenarios, variants, strict=True)
    ]
    columns: list[Column[_Line]] = [
        Column("Scenario", lambda line: line.scenario, look.LEFT),
        Column("Product", lambda line: line.product.name, look.LEFT),
        Column(
            "Service goal",
            lambda line: line.product.settings.service_goal,
            look.PERCENT,
            flag=lambda line: {} if line.product.feasible else look.BAD,
        ),
        *outcomes.columns(
            page.document,
            lines,
            lambda line: line.product.compared,
            lambda line: line.product.settings,
            own=[Column("Modes", lambda line: modes_in_words(line.product.modes), _MODES)],
        ),
    ]
    page.put(row, 0, "By product", look.SECTION)
    write_table(page, row + 1, columns, lines)
    page.sheet.set_h_pagebreaks([row])
    page.sheet.repeat_rows(row + 1)

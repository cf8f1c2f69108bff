"""The results as a terminal shows them."""

from collections.abc import Iterator

from nsd_engine import Outcome, Settings
from nsd_workbook.report import backtest, simulation, summary
from nsd_workbook.report import options as options_page
from nsd_workbook.report import scenarios as scenarios_page
from nsd_workbook.results import exceptions
from nsd_workbook.results.advice import modes_in_words
from nsd_workbook.results.attention import remarks
from nsd_workbook.results.backtests import Backtests
from nsd_workbook.results.figures import BRIEF
from nsd_workbook.results.options import Options
from nsd_workbook.results.plans import Results
from nsd_workbook.results.simulations import Simulations
from nsd_workbook.results.target_rows import chooses_modes
from nsd_workbook.results.under_way import settled_service
from nsd_workbook.results.what_ifs import WhatIfs
from xl_nsd.text_table import table

_HEADINGS = ["Product", "Goal", *(figure.brief for figure in BRIEF)]
_FORMATS = {"service": ".1%", "share": ".0%", "money": ",.0f", "units": ",.0f"}


def plans(results: Results) -> str:
    settled = ["Settled service"] if results.under_way else []
    lines = [
        _line(p.name, p.plan.settings, p.plan.outcome)
        + [f"{settled_service(p.plan):.1%}" if p.plan.settled else ""] * len(settled)
        + _mark(not p.plan.feasible)
        for p in results.products
    ]
    said = [summary.headline(results), *summary.since_in_words(results)]
    said += summary.shared_in_words(results)
    headline = "\n".join([*said, summary.saving_in_words(results), *summary.attention(results)])
    concerns = exceptions.leading(results.concerns, "on NSD This Week")
    modes = [
        f"{p.name} ships by {modes_in_words(p.plan.modes)}."
        for p in results.products
        if chooses_modes(p.job.product, p.plan.settings)
    ]
    parts = [table(headline, [_HEADINGS + settled, *lines]), "\n".join(modes), "\n".join(concerns)]
    return "\n\n".join(filter(None, parts))


def plan_warnings(results: Results) -> Iterator[str]:
    return (f"{remark.about}: {remark.text}" for remark in remarks(results))


def simulations(results: Simulations) -> str:
    lines = [_line(p.name, p.job.settings, p.outcome) for p in results.products]
    return table(simulation.headline(results), [_HEADINGS, *lines])


def scenarios(results: WhatIfs) -> str:
    lines = [["Scenario", "Service", "Cost", "Against the base"]]
    for case in results.scenarios:
        change = results.against_base(case) or 0.0
        figures = [f"{case.service:.1%}", f"{case.cost:,.0f}", f"{change:+.1%}"]
        lines.append([case.name, *figures, *_mark(bool(case.missed))])
    return table(scenarios_page.headline(results), lines)


def options(results: Options) -> str:
    lines = [
        ["Product", "Policy", "Modes", "Service", "Cost", "Service if errors persist", "Cost then"]
    ]
    for line in options_page.lines(results):
        option = line.option
        names = [line.product.name, option.policy, "best" if option.best_modes else "today's"]
        expected = [f"{line.service:.1%}", f"{option.compared.cost.mean:,.0f}"]
        stressed = [f"{line.stressed_service:.1%}", f"{line.stressed_cost:,.0f}"]
        lines.append([*names, *expected, *stressed, *_mark(not option.feasible)])
    return table(options_page.headline(results), lines)


def option_warnings(results: Options) -> Iterator[str]:
    return (f"{name}: {text}" for name, text, _ in options_page.risks(results))


def backtests(results: Backtests) -> str:
    lines = [["Product", "Promised", "Delivered", "Cost"]]
    for p in results.products:
        shares = [f"{share:.1%}" for share in (p.promised_service, p.delivered.service)]
        lines.append([p.product, *shares, f"{p.delivered.cost:,.0f}", *_mark(not p.feasible)])
    return table(backtest.lead(results), lines)


def _line(name: str, settings: Settings, outcome: Outcome) -> list[str]:
    shown = (format(f.of(outcome, settings.service_measure), _FORMATS[f.kind]) for f in BRIEF)
    return [name, f"{settings.service_goal:.1%}", *shown]


def _mark(missed: bool) -> list[str]:
    return ["goal not met"] if missed else []

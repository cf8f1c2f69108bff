"""Every setting and input moves the result that it should, and in the direction that it should."""

from datetime import date
from functools import cache

import numpy as np
import pytest

from nsd_engine import plan
from nsd_workbook.inputs.changes import CHANGES
from nsd_workbook.inputs.settings import SETTINGS
from nsd_workbook.results.backtests import backtest_products
from nsd_workbook.results.what_ifs import plan_scenarios
from nsd_workbook.workers.batches import Workers
from support.reading import read

WEEKS = range(1, 15)
LIFE = [40, 80, 120, 150, 170, 180, 180, 170, 150, 130, 100, 80, 60, 40]
SHEETS = {
    "Forecast": [
        ["Product", "Location", *WEEKS],
        ["Widget", "North", *LIFE],
        ["Widget", "South", *(units / 3 for units in LIFE)],
    ],
    "Service_Shape": [["Week", "Shape"], [13, 0.6], [14, 0.3]],
}
SHAPED = {"Service goal": "85%"}
DRIFTING = {"Forecast error": "persistent"}
TUNED = {"Policy": "tuned", "DC floor": "0", "Week floor": "0", **SHAPED}


def planned(settings, **sheets):
    (job,) = read(None, settings, **SHEETS | sheets).jobs
    return plan(job.product, job.settings)


def cost(kind=None, at=slice(None)):
    return lambda outcome: outcome.costs.loc[at, kind].sum() if kind else outcome.cost.mean


def in_transit(outcome):
    return outcome.weekly.loc["North", "in_transit"].sum()


def flown(outcome):
    return outcome.weekly.loc["North", "air"].sum()


def week_of_first_order(result):
    return result.outcome.weekly.loc["Factory", "ordered"].gt(0).idxmax()


def of_outcome(figure):
    return lambda result: figure(result.outcome)


def rises(figure):
    return lambda before, after: figure(after) > figure(before)


def falls(figure):
    return lambda before, after: figure(after) < figure(before)


def changes(figure):
    return lambda before, after: figure(after) != figure(before)


COST = of_outcome(cost())

# Setting: the settings to start from, the new value, and what must follow.
BY_SETTING = {
    "Service goal": ({}, "80%", falls(lambda p: p.outcome.service.mean)),
    "Factory lead time": ({}, "9", falls(week_of_first_order)),
    "End of life": ({}, "no", falls(of_outcome(cost("obsolescence")))),
    "Orders placed": (SHAPED, "start of week", rises(COST)),
    "Modes": (
        {},
        "air",
        lambda before, after: after.outcome.sea_share == 0 < before.outcome.sea_share,
    ),
    "Use service shape": (SHAPED, "no", rises(lambda p: p.targets.loc[14, "North"])),
    "Negative targets": ({"Service goal": "50%"}, "yes", falls(lambda p: p.targets.min().min())),
    "Policy": (TUNED | {"Policy": "standard"}, "two-level", falls(COST)),
    "DC floor": (TUNED, "90%", rises(lambda p: p.outcome.service_by_location.min())),
    "Week floor": (TUNED, "90%", rises(lambda p: p.outcome.service_by_week.loc[1:12].min())),
    "Search": ({}, "full", rises(lambda p: p.points_evaluated)),
    "Grid steps": ({}, "5", falls(lambda p: p.points_evaluated)),
    "Trials": ({}, "2048", falls(lambda p: p.outcome.cost.high - p.outcome.cost.low)),
    "Seed": ({}, "5", changes(COST)),
    "Forecast error": (SHAPED, "persistent", rises(COST)),
    "Error strength": (SHAPED | DRIFTING, "60%", rises(COST)),
    "Error lasts": (SHAPED | DRIFTING, "1", falls(COST)),
    "Error shared": (SHAPED | DRIFTING, "100%", changes(lambda p: p.targets["Factory"].sum())),
    "Service measure": (SHAPED | DRIFTING, "units", rises(lambda p: p.outcome.units_filled.mean)),
    "Factory on time": (SHAPED, "50%", rises(COST)),
    "Factory delay": (SHAPED | {"Factory on time": "50%"}, "4", rises(COST)),
    "Minimum order": (SHAPED, "900", rises(of_outcome(cost("holding", ["Factory"])))),
    "Order multiple": (SHAPED, "700", rises(of_outcome(cost("holding", ["Factory"])))),
    "Factory capacity": (SHAPED, "170", rises(lambda p: p.targets.loc[:0, "Factory"].max())),
}
TESTED_APART = ["Re-plan every", "Month profile", "Week starts on", "Factory name"]
TESTED_APART += ["Goal for", "Product floor", "Shared capacity"]
TESTED_APART += ["Factory line", "Capacity per unit", "First week", "Change if it saves"]

# A scenario's column: its value at North or for all, and what must follow.
BY_COLUMN = {
    "Unit cost": (600, rises(cost("holding"))),
    "Holding rate": (0.5, rises(cost("holding"))),
    "Depreciation rate": (0.9, rises(cost("depreciation"))),
    "Obsolescence rate": (1.5, rises(cost("obsolescence"))),
    "Factory obsolescence rate": (0.5, rises(cost("obsolescence", ["Factory"]))),
    "Backlog cost": (20, rises(cost("backlog"))),
    "Air lead time": (2, rises(cost())),
    "Air cost": (400, rises(cost("freight"))),
    "Sea lead time": (7, rises(in_transit)),
    "Sea cost": (30, rises(cost("freight"))),
    "CV": (0.9, rises(lambda outcome: outcome.average_stock)),
    "Distribution": ("Normal", changes(cost())),
    "Lost sales": (0.9, falls(lambda outcome: outcome.weekly["backlog"].sum())),
    "Sea on time": (0.5, rises(in_transit)),
    "Sails every": (3, lambda _, after: after.weekly.loc["North", "sea"].loc[2:3].sum() == 0),
    "Sea minimum": (600, rises(cost("holding", ["North"]))),
    "Sea multiple": (600, rises(cost("holding", ["North"]))),
    "Air minimum": (400, falls(flown)),  # The factory seldom has so many to spare.
    "Air multiple": (400, falls(flown)),  # The factory seldom has so many to spare.
    "Demand factor": (2, rises(lambda outcome: outcome.weekly["demand"].sum())),
    "CV factor": (0.25, falls(flown)),
    "Unit cost factor": (2, rises(cost("holding"))),
    "Air cost factor": (10, rises(cost("freight"))),
    "Sea cost factor": (4, rises(cost("freight"))),
}

# A column that counts only beside another: that one's value, its own, and what must follow.
WITH_ANOTHER = {
    "Lost sale cost": ({"Lost sales": 0.5}, 90, rises(cost("lost_sales"))),
    "Sea delay": ({"Sea on time": 0.5}, 4, rises(in_transit)),
    "First sailing": ({"Sails every": 2}, 2, rises(lambda o: o.weekly.loc[("North", 2), "sea"])),
}

# An optional sheet, or one of its columns: its rows, and what must follow.
BY_SHEET = {
    "stock on hand": (
        {"Inventory": [["Location", "Arrives in week", "Quantity"], ["North", 0, 5000]]},
        falls(lambda p: p.outcome.weekly.loc["North", ["air", "sea"]].sum().sum()),
    ),
    "a week's CV": (
        {"Variations": [["Week", "CV"], [8, 1.5]]},
        falls(lambda p: p.outcome.service_by_week.loc[8]),
    ),
    "a location's rate": (
        {"Variations": [["Location", "Holding rate"], ["South", 2]]},
        rises(of_outcome(cost("holding", ["South"]))),
    ),
    "a week's shape": (
        {"Service_Shape": [["Week", "Shape"], [6, 0.2], [13, 0.6], [14, 0.3]]},
        falls(lambda p: p.targets.loc[1:12, "North"].min()),
    ),
}


def test_these_tables_leave_nothing_out():
    assert {*BY_SETTING, *TESTED_APART} == set(SETTINGS)
    assert {*BY_COLUMN, *WITH_ANOTHER} == set(CHANGES) - set(SETTINGS)


@pytest.mark.parametrize("name", BY_SETTING)
def test_a_setting_changes_the_plan(name):
    start, value, follows = BY_SETTING[name]
    assert follows(planned(start), planned(start | {name: value}))


@cache
def outcomes_by_scenario():
    rows = [["Scenario", "Location", *BY_COLUMN]]
    for name, (value, _) in BY_COLUMN.items():
        at = "North" if name.startswith(("Air", "Sea")) else None
        rows.append([name, at, *(value if column == name else None for column in BY_COLUMN)])
    inputs = read(None, SHAPED, needs=["Scenarios"], Scenarios=rows, **SHEETS)
    return {s.name: s.products[0].outcome for s in plan_scenarios(inputs, Workers()).scenarios}


@pytest.mark.parametrize("name", BY_COLUMN)
def test_a_scenarios_column_changes_its_result(name):
    outcomes = outcomes_by_scenario()
    assert BY_COLUMN[name][1](outcomes["Base"], outcomes[name])


@pytest.mark.parametrize("name", WITH_ANOTHER)
def test_a_column_counts_beside_the_one_that_it_needs(name):
    other, value, follows = WITH_ANOTHER[name]
    rows = [["Scenario", *other, name], ["One", *other.values()], ["Both", *other.values(), value]]
    inputs = read(None, SHAPED, needs=["Scenarios"], Scenarios=rows, **SHEETS)
    _, one, both = (s.products[0].outcome for s in plan_scenarios(inputs, Workers()).scenarios)
    assert follows(one, both)


@pytest.mark.parametrize("name", BY_SHEET)
def test_an_optional_sheet_changes_the_plan(name):
    sheets, follows = BY_SHEET[name]
    assert follows(planned(SHAPED), planned(SHAPED, **sheets))


@pytest.mark.parametrize("change", [{"Month profile": "even"}, {"Week starts on": "Friday"}])
def test_a_calendar_setting_moves_demand_between_weeks_and_keeps_its_total(change):
    monthly = {
        "Forecast": [["Location", date(2027, 1, 1), date(2027, 2, 1)], ["North", 310, 560]],
        "Month_Profile": [["Week of month", "Share"], [1, 0.1], [2, 0.2], [3, 0.2], [4, 0.5]],
        "Service_Shape": None,
    }
    before, after = (
        planned(settings, **monthly).outcome.weekly.loc["North", "demand"].loc[1:]
        for settings in ({"Trials": "1024"}, {"Trials": "1024"} | change)
    )
    assert not np.allclose(before.iloc[:8], after.iloc[:8], rtol=0.1)
    assert [before.sum(), after.sum()] == pytest.approx([870, 870], rel=0.02)


def test_planning_again_helps_when_orders_run_above_the_forecast():
    actuals = [["Location", *WEEKS], ["North", *(2 * units for units in LIFE)]]
    actuals.append(["South", *(2 * units / 3 for units in LIFE)])
    history = [["Location", "Week", "Forecast", "Actual"]]
    history += [["North", week, 100, 80 if week % 2 else 120] for week in range(-9, 1)]

    def delivered(weeks):
        settings, no_cv = SHAPED | {"Re-plan every": weeks}, {"Locations!G2": None}
        inputs = read(no_cv, settings, ["Actuals"], Actuals=actuals, History=history, **SHEETS)
        return backtest_products(inputs, Workers()).delivered

    assert delivered("2") > delivered("0")

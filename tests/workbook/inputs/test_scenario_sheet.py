"""The Scenarios sheet, and that no input is silently ignored."""

from datetime import date

import pytest

from nsd_engine import Lane
from nsd_workbook.inputs.changes import CHANGES
from nsd_workbook.inputs.settings import SETTINGS
from support.reading import notes, plain, read, refusal

MONTHLY = [["Product", "Location", date(2027, 1, 1), date(2027, 2, 1)]]
MONTHLY += [[product, dc, 310, 560] for product in ("A", "B") for dc in ("North", "South")]
RICH = {
    "Forecast": MONTHLY,
    "Month_Profile": [["Week of month", "Share"], [1, 0.3], [2, 0.7]],
    "Service_Shape": [["Week", "Shape"], [2, 0.5]],
    "Actuals": [["Location", 1], ["North", 5], ["South", 5]],
}
PERSISTENT = {"Shared capacity": "900", "Forecast error": "persistent"}

OTHER_SETTINGS = {
    "Service goal": 0.8,
    "Factory lead time": 7,
    "End of life": "no",
    "Orders placed": "start of week",
    "Modes": "air",
    "Use service shape": "no",
    "Negative targets": "yes",
    "Policy": "Two level",
    "DC floor": 0,
    "Week floor": "80%",
    "Search": "full",
    "Grid steps": 9,
    "Trials": 99,
    "Seed": 5,
    "Forecast error": "independent",
    "Error strength": 0.1,
    "Error lasts": 3,
    "Error shared": 0.9,
    "Re-plan every": 1,
    "Month profile": "even",
    "Week starts on": "Friday",
    "Service measure": "units",
    "Factory on time": 0.8,
    "Factory delay": 3,
    "Minimum order": 100,
    "Order multiple": 25,
    "Factory capacity": 500,
    "Shared capacity": 600,
    "Factory line": "Second",
    "Capacity per unit": 2,
    "Goal for": "all products",
    "Product floor": 0.7,
    "First week": 2,
    "Change if it saves": 0.05,
}
OTHER_CELLS = {
    "Unit cost": ("Costs!B2", 9),
    "Holding rate": ("Costs!C2", 0.9),
    "Depreciation rate": ("Costs!D2", 0.9),
    "Obsolescence rate": ("Costs!E2", 0.9),
    "Factory obsolescence rate": ("Costs!F2", 0.9),
    "Backlog cost": ("Costs!G2", 9),
    "Air lead time": ("Locations!C2", 2),
    "Air cost": ("Locations!D2", 9),
    "Sea lead time": ("Locations!E2", 9),
    "Sea cost": ("Locations!F2", 9),
    "CV": ("Locations!G2", 0.9),
    "Distribution": ("Locations!H2", "Normal"),
    "Lost sales": ("Costs!H2", 0.5),
    "Lost sale cost": ("Costs!I2", 9),
    "Sea on time": ("Locations!I2", 0.7),
    "Sea delay": ("Locations!J2", 2),
    "Sails every": ("Locations!K2", 2),
    "First sailing": ("Locations!L2", 2),
    "Sea minimum": ("Locations!M2", 90),
    "Sea multiple": ("Locations!N2", 30),
    "Air minimum": ("Locations!O2", 20),
    "Air multiple": ("Locations!P2", 10),
}
HEADINGS = {cell[:-1] + "1": name for name, (cell, _) in OTHER_CELLS.items()}


def engine_input(job):
    return plain([job.product, job.settings, job.line, job.backtest_case().replan_every])


def scenario(*rows, **arguments):
    (found,) = read(Scenarios=list(rows), needs=["Scenarios"], **arguments).scenarios
    return found


@pytest.mark.parametrize("name", [name for name in SETTINGS if name != "Factory name"])
def test_every_setting_reaches_the_engine_alike_from_a_flag_and_from_a_scenario(name):
    base = engine_input(read(None, PERSISTENT, **RICH).jobs[0])
    inputs = read(None, PERSISTENT | {name: str(OTHER_SETTINGS[name])}, **RICH)
    changed = engine_input(inputs.jobs[0])
    assert (
        engine_input(read(None, inputs.overrides, **RICH).jobs[0]) == changed
    )  # as it is recorded
    assert changed != base
    if name in CHANGES:
        rows = ["Scenario", name], ["What if", OTHER_SETTINGS[name]]
        assert engine_input(scenario(*rows, overrides=PERSISTENT, **RICH).jobs[0]) == changed


@pytest.mark.parametrize(
    "name", [n for n in CHANGES if n not in SETTINGS and "factor " not in n + " "]
)
def test_every_cost_and_lane_in_a_scenario_is_as_if_typed_on_its_sheet(name):
    where, value = OTHER_CELLS[name]
    typed = engine_input(read(HEADINGS | {where: value}, **RICH).jobs[0])
    location = "North" if where.startswith("Locations") else None
    rows = ["Scenario", "Location", name], ["What if", location, value]
    assert engine_input(scenario(*rows, **RICH).jobs[0]) == typed
    assert typed != engine_input(read(**RICH).jobs[0])


def test_factors_scale_and_rows_of_one_name_combine():
    headings = [
        "Demand factor",
        "CV factor",
        "Air cost factor",
        "Sea cost factor",
        "Unit cost factor",
    ]
    found = scenario(
        ["Scenario", "Location", *headings],
        ["Boom", "South", 3],
        ["boom", None, "150%", 0.5, 2, 0.5, 0.1],
    )
    (job,) = found.jobs
    north, south = job.product.dcs
    assert (north.forecast[0], south.forecast[0], north.cv[0], south.cv[0]) == (150, 90, 0.2, 0.25)
    assert (north.air, north.sea, south.air) == (Lane(1, 80), Lane(3, 4), Lane(2, 90))
    assert job.product.costs.unit_cost == 30
    assert found.changes[:2] == ["Demand × 3 at South", "Demand × 1.5"]


def test_untouched_products_keep_their_jobs_and_a_new_goal_keeps_the_product():
    rows = [
        ["Scenario", "Product", "Sea lead time", "Service goal"],
        ["Slow", "b", 5],
        ["High", None, None, 0.99],
    ]
    inputs = read(Scenarios=rows, Forecast=MONTHLY)
    slow, high = inputs.scenarios
    assert [new is old for new, old in zip(slow.jobs, inputs.jobs, strict=True)] == [True, False]
    assert [dc.sea for dc in slow.jobs[1].product.dcs] == [Lane(5, 8), None]
    assert high.jobs[0].product is inputs.jobs[0].product
    assert (slow.changes, high.changes) == (["Sea lead time 5 weeks for b"], ["Service goal 99%"])


def test_a_mode_can_be_added_or_taken_away():
    head = ["Scenario", "Location", "Air lead time", "Sea lead time", "Sea cost"]
    found = scenario(head, ["Swap", "North", "None"], ["Swap", "South", None, 6, 2])
    north, south = found.jobs[0].product.dcs
    assert (north.air, south.sea) == (None, Lane(6, 2))
    assert found.changes[0] == "No air freight at North"


def test_a_scenario_overrides_variations_and_may_set_a_rate_at_one_location():
    varied = [["Week", "CV", "Holding rate"], [2, 0.9, 0.9]]
    head = ["Scenario", "Location", "CV", "Holding rate"]
    (job,) = scenario(
        head, ["X", None, 0.2, 0.3], ["X", "Factory", None, 0], Variations=varied
    ).jobs
    assert set(job.product.dcs[0].cv) == {0.2}
    assert [set(rates) for rates in job.product.costs.holding_rate.values()] == [{0.3}, {0.3}, {0}]


def test_a_scenario_that_changes_nothing_says_so():
    assert '"Total" changes nothing' in notes(
        read(Scenarios=[["Scenario", "Unit cost"], ["Total", 300]])
    )


@pytest.mark.parametrize(
    ("heading", "row", "message"),
    [
        ("Sea lead tim", [None, 5], 'C1: A scenario cannot change "Sea lead tim". Did you mean'),
        ("Service goal", [None, 1], "C2: Service goal is 1."),
        ("Service goal", ["North", 0.9], "the same at all locations"),
        ("CV", ["Nort", 0.5], 'fits no DC. Did you mean "North"?'),
        ("Sea cost", ["South", 5], "fits no DC. Check its location and its mode"),
        ("Sea lead time", ["South", 5], "South has no sea cost yet"),
        ("Air lead time", [None, 3], "not shorter than its sea lead time"),
        ("Air lead time", [None, "none"], "leaves South with no mode"),
        ("Product", [None, "Widgit"], '"Widgit" is not planned. Did you mean'),
    ],
)
def test_a_bad_scenario_warns_unless_scenarios_are_needed(heading, row, message):
    sheet = [["Scenario", "Location", heading], ["Bad", *row]]
    assert message in refusal(Scenarios=sheet, needs=["Scenarios"])
    inputs = read(Scenarios=sheet)
    assert (inputs.scenarios, message in notes(inputs)) == ([], True)

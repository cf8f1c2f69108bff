"""The cell functions, called as VBA calls them."""

import json
import math
import re
import statistics
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.books import ROOT, WEEKS, input_sheets, with_cells, write_book
from support.lines import two_on_a_line
from xl_nsd import wire
from xl_nsd.functions import FUNCTIONS, targets
from xl_nsd.functions.blocks import to_wire
from xl_nsd.functions.calls import answer_to, reply_to
from xl_nsd.functions.reference import reference_page
from xl_nsd.wire import ExcelError

NORTH, SOUTH = [100, 120, 140, 160, 140, 120], [30, 40, 50, 40, 30, 20]


def sent(argument):
    if not isinstance(argument, list):
        return "" if argument is None else to_wire([[argument]])
    rows = argument if isinstance(argument[0], list) else [argument]
    width = max(map(len, rows))
    return to_wire([row + [None] * (width - len(row)) for row in rows], "My data", 10, 3)


def call(name, *arguments):
    rows, reason = answer_to("\n".join([f"NSD_{name}", *map(sent, arguments)]))
    return [list(row) for row in rows], reason


def cells(name, *arguments):
    rows, reason = call(name, *arguments)
    assert not reason
    return rows


def down(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def sheets_with_stock_everywhere():
    return with_cells(input_sheets(), {"Settings!B2": 0.98, "Locations!D2": 200})


def tables(sheets=None):
    sheets = sheets or sheets_with_stock_everywhere()
    return [sheets[name] for name in ("Forecast", "Costs", "Locations", "Settings")]


@pytest.fixture
def run(command, book):
    write_book(book, sheets_with_stock_everywhere())
    return json.loads(command("run", book, "--json")[1])["products"][0]


def column_of(run, location, key="units"):
    return {t["week"]: t[key] for t in run["targets"] if t["location"] == location}


def test_a_normal_target_is_z_times_the_lead_times_deviation():
    ((target,),) = cells("TARGET", [100] * 8, 0.1, 4, 0.95, 8, "normal")
    assert target == pytest.approx(statistics.NormalDist().inv_cdf(0.95) * 10 * 2, rel=1e-3)


def test_targets_and_weeks_of_supply_are_those_of_a_run(run):
    level, north, factory = run["delta_dc"], column_of(run, "North"), column_of(run, "Factory")
    assert cells("TARGET", NORTH, 0.4, 3, level, None, "Gamma") == [
        pytest.approx([*north.values()])
    ]
    network = [NORTH, SOUTH], [[0.4], [0.5]], [[3], [2]], 4, run["delta_factory"]
    found = cells("FACTORY_TARGET", *network, list(factory), ["gamma", None])
    assert found == [pytest.approx([*factory.values()])]
    assert max(north.values()) > 0 < max(factory.values())

    (supply,), reason = call("WOS", list(north.values()), NORTH)
    *wanted, last = column_of(run, "North", "weeks_of_supply").values()
    assert (supply[:-1], supply[-1], last) == (pytest.approx(wanted), ExcelError.DIV0, None)
    assert "No demand lies ahead" in reason
    at_factory = cells("WOS", factory[0], [NORTH, SOUTH], 0, "yes", [3, 2])
    assert at_factory == [[pytest.approx(column_of(run, "Factory", "weeks_of_supply")[0])]]


def test_results_spill_as_their_input_lies():
    across = cells("TARGET", NORTH, 0.4, 3, 0.8)
    assert cells("TARGET", down([NORTH]), "40%", 3, 0.8) == down(across)
    assert cells("TARGET", NORTH, 0.4, 3, 0.8, [[2], [5]]) == [[across[0][1]], [across[0][4]]]
    factory = cells("FACTORY_TARGET", [NORTH, SOUTH], 0.4, [3, 2], 4, 0.8)
    assert cells("FACTORY_TARGET", down([NORTH, SOUTH]), 0.4, [3, 2], 4, 0.8) == down(factory)
    square = [NORTH[:2], SOUTH[:2]]
    by_rows = cells("FACTORY_TARGET", square, 0.4, [[0], [1]], 2, 0.8)
    assert cells("FACTORY_TARGET", down(square), 0.4, [0, 1], 2, 0.8) == down(by_rows)


def test_a_shape_scales_the_level_in_its_week():
    (shaped,) = cells("TARGET", NORTH, 0.4, 3, 0.9, None, None, [None, 1, 1, 1, 1, 0.8])
    assert shaped[:5] == cells("TARGET", NORTH, 0.4, 3, 0.9)[0][:5]
    assert shaped[5] == pytest.approx(cells("TARGET", NORTH, 0.4, 3, 0.72, 6)[0][0])


def test_one_row_is_convolved_once_for_all_its_weeks(monkeypatch):
    calls, real = [], targets.dc_targets
    monkeypatch.setattr(targets, "dc_targets", lambda *a, **k: calls.append(1) or real(*a, **k))
    for week in range(1, 7):
        cells("TARGET", NORTH, 0.4321, 3, 0.8, week)
    assert len(calls) == 1


def test_cv_is_the_spread_of_orders_about_the_forecast():
    actuals = [100 + 30 * (-1) ** week for week in range(200)]
    assert cells("CV", [100] * 200, actuals) == [[pytest.approx(0.3, rel=0.02)]]
    assert call("CV", [100, 100], [90, 110, 100])[0] == [[ExcelError.VALUE]]


def test_months_are_split_by_their_days():
    months = [date(2027, 1, 1), date(2027, 2, 1)]  # A Friday, then a Monday.
    assert cells("WEEKLY", [310, 560], months) == [pytest.approx([30, *[70] * 4, *[140] * 4])]
    both = cells("WEEKLY", [[310, 31], [560, 56]], down([months]))
    assert both[0] == pytest.approx([30, 3])
    february = [date(2027, 2, 1) + timedelta(weeks=week) for week in range(5)]
    found = cells("WEEKLY", [310, 100], months, [1, 2, 3, 4], february)
    assert found == [pytest.approx([10, 20, 30, 40, 0])]


def test_the_plan_its_figures_and_its_frontier_are_those_of_a_run(run):
    table = cells("OPTIMIZE", *tables())
    assert table[0][-6:] == WEEKS
    for location, *units in table[1:]:
        assert [u for u in units if u is not None] == list(column_of(run, location).values())
    assert cells("OPTIMIZE", *tables(), None, None, "Cost") == [[run["cost"]["mean"]]]
    figures = dict(down(cells("SIMULATE", table, *tables())))
    assert (figures["Service low"], figures["Cost"]) == (run["service"]["low"], run["cost"]["mean"])
    assert figures["Service at South"] == run["service_by_location"]["South"]
    assert cells("FRONTIER", *tables())[1] == ["Cost", *(p["cost"] for p in run["frontier"])]


def test_a_long_forecast_gives_long_tables_that_read_back():
    rows = [
        [dc, n, units]
        for dc, line in (("North", NORTH), ("South", SOUTH))
        for n, units in enumerate(line, 1)
    ]
    long = tables(input_sheets(Forecast=[["Location", "Week", "Forecast"], *rows]))
    table = cells("OPTIMIZE", *long, None, 0.97)
    assert table[0][:3] == ["Location", "Week", "Target units"]
    assert dict(cells("SIMULATE", table, *long))["Service"] == pytest.approx(0.97, abs=0.015)
    assert cells("FRONTIER", *long)[0] == ["Service", "Cost", "DC level", "Factory level"]


def test_a_two_level_plan_comes_with_its_triggers_and_its_own_frontier():
    sheets = sheets_with_stock_everywhere()
    sheets["Settings"].append(["Policy", "two-level"])
    table, summary = (
        cells("OPTIMIZE", *tables(sheets), None, None, show) for show in (None, "summary")
    )
    figures = dict(down(summary))
    assert [line[0] for line in table] == ["Location", "Week", "Target units", "Air trigger"]
    assert figures["Policy"] == "two-level"
    assert cells("SIMULATE", table, *tables(sheets), None, "cost") == [[figures["Cost"]]]
    _, costs = cells("FRONTIER", *tables(sheets))
    assert figures["Cost"] in costs


def test_cv_is_the_one_that_a_run_estimates(command, tmp_path):
    orders = [80, 130, 60, 150, 90, 70, 120, 40]
    history = [["Location", "Week", "Forecast", "Actual"]]
    history += [["North", WEEKS[0] + timedelta(weeks=w), 110, orders[w]] for w in range(-8, 0)]
    sheets = with_cells(input_sheets(History=history), {"Locations!G2": None})
    path = write_book(tmp_path / "book.xlsx", sheets)
    (product,) = json.loads(command("run", path, "--json")[1])["products"]
    estimated = product["forecast_error"]["locations"]["North"]["cv"]
    assert cells("CV", [110] * 8, orders) == [[pytest.approx(estimated)]]


def test_a_goal_out_of_reach_is_an_error_and_not_a_set_of_targets():
    tight = tables(with_cells(input_sheets(), {"Settings!A6": "Capacity", "Settings!B6": 50}))
    rows, reason = call("OPTIMIZE", *tight)
    assert (rows, "the factory's capacity" in reason) == ([[ExcelError.NA]], True)
    assert cells("OPTIMIZE", *tight, None, None, "goal met") == [[False]]


def test_a_product_under_way_shows_its_settled_service_and_certain_shortage():
    bare = [["Location", "Arrives in week", "Quantity"], ["South", 0, 900]]
    figures = dict(
        zip(*cells("OPTIMIZE", *tables(), None, None, "summary", None, bare), strict=True)
    )
    assert figures["Settled service"] > 0.97 > 0.5 > figures["Service"]
    assert figures["Certain shortage"] == pytest.approx(sum(NORTH[:5]), rel=0.05)


def test_the_functions_that_simulate_take_orders_at_the_start_of_the_week():
    first = {"Settings!A6": "Orders placed", "Settings!B6": "start of week"}
    early = tables(with_cells(sheets_with_stock_everywhere(), first))
    [[exposed]], [[planned]] = (
        cells("SIMULATE", cells("OPTIMIZE", *planned_for), *early, None, "service")
        for planned_for in (tables(), early)
    )
    assert exposed < 0.97 < planned


def test_a_product_on_a_line_gets_the_plan_and_the_figures_of_a_run(command, book):
    sheets = two_on_a_line()
    sheets["Settings"].append(["Goal for", "all products"])
    gadget = json.loads(command("run", write_book(book, sheets), "--json")[1])["products"][1]
    [[cost]] = cells("OPTIMIZE", *tables(sheets), "Gadget", None, "cost")
    assert cost == pytest.approx(gadget["cost"]["mean"])

    habit = [["Location", "Week", "Target units"]]
    habit += [[at, week, 80] for at in ("North", "South", "Factory") for week in WEEKS]
    [[shared]] = cells("SIMULATE", habit, *tables(sheets), "Gadget", "service")
    del sheets["Settings"][-2]
    assert shared < cells("SIMULATE", habit, *tables(sheets), "Gadget", "service")[0][0]


def test_a_long_search_gives_up_before_excel_would(monkeypatch):
    monkeypatch.setattr("xl_nsd.functions.declaration.LONGEST_WAIT", -1)
    rows, reason = call("OPTIMIZE", *tables(), None, 0.9123)
    assert (rows, "Press Optimize" in reason) == ([[ExcelError.NA]], True)


TWO_PRODUCTS = with_cells(input_sheets(), {"Forecast!A3": "Gadget"})


@pytest.mark.parametrize(
    ("arguments", "error", "reason"),
    [
        (("TARGET", [1, "x"], 0.4, 3, 0.8), "VALUE", 'My data!D10: The value for forecast is "x"'),
        (
            ("TARGET", [1, ExcelError.NA], 0.4, 3, 0.8),
            "NA",
            "D10: The value for forecast is the error #N/A",
        ),
        (("TARGET", [1, -2], 0.4, 3, 0.8), "VALUE", "0 or more"),
        (("TARGET", [NORTH, SOUTH], 0.4, 3, 0.8), "VALUE", "one row or one column"),
        (("TARGET", NORTH, [0.4, 0.5], 3, 0.8), "VALUE", "one for each of the 6 weeks"),
        (("TARGET", NORTH, [None], 3, 0.8), "VALUE", "is blank"),
        (("TARGET", NORTH, 0.4, 2.5, 0.8), "VALUE", "whole number of weeks"),
        (("TARGET", NORTH, 0.4, True, 0.8), "VALUE", "TRUE"),
        (("TARGET", NORTH, 0.4, 3, 1), "VALUE", "below 100%"),
        (("TARGET", NORTH, 0.4, 3, 0.8, 7), "VALUE", "from 1 to 6"),
        (("TARGET", NORTH, 0.4, 3), "VALUE", "service_level is missing"),
        (("FACTORY_TARGET", [NORTH, SOUTH], 0.4, [1, 2, 3], 4, 0.8), "VALUE", "of the 2 DCs"),
        (("WEEKLY", [1, 2], [date(2027, 1, 1), date(2027, 3, 1)]), "VALUE", "every month"),
        (
            ("OPTIMIZE", *tables(with_cells(input_sheets(), {"Costs!B2": "x"}))),
            "VALUE",
            "My data!D11",
        ),
        (("OPTIMIZE", *tables(TWO_PRODUCTS)), "VALUE", "Widget or Gadget"),
        (("OPTIMIZE", *tables(TWO_PRODUCTS), "Gadgit"), "VALUE", 'Did you mean "Gadget"'),
        (("OPTIMIZE", *tables(), None, None, "Costs"), "VALUE", 'Did you mean "Cost"'),
        (("NEWER", 1), "NAME", "Install it again"),
    ],
)
def test_a_bad_argument_gives_an_error_and_says_why(arguments, error, reason):
    rows, said = call(*arguments)
    assert rows == [[ExcelError[error]]]
    assert reason in said


@given(st.text())
def test_any_text_crosses_as_one_ascii_field(text):
    sent = wire.escaped(text)
    assert sent.isascii() and sent.isprintable()  # noqa: PT018
    assert wire.unescaped(sent) == text


def test_a_reply_never_holds_a_number_that_excel_cannot_show():
    assert wire.encoded(math.nan) == wire.encoded(ExcelError.NUM)
    assert reply_to("NSD_TARGET\nnonsense").startswith("1\t1\te2015\nxl-nsd failed")


RELEASED = """
NSD_TARGET(forecast, cv, lead_time, service_level, [week], [distribution], [shape]
NSD_FACTORY_TARGET(forecasts, cvs, dc_lead_times, factory_lead_time, service_level, [week], \
[distribution], [end_of_life]
NSD_WOS(units, forecast, [week], [end_of_life], [dc_lead_times]
NSD_CV(forecasts, actuals
NSD_WEEKLY(units, months, [profile], [weeks], [last_day]
NSD_SIMULATE(targets, forecast, costs, locations, settings, [product], [show], {tables}
NSD_OPTIMIZE(forecast, costs, locations, settings, [product], [goal], [show], {tables}
NSD_FRONTIER(forecast, costs, locations, settings, [product], [goal], {tables}
NSD_WHY(cell
""".format(
    tables="[service_shape], [inventory], [history], [variations], [bill_of_materials], "
    "[month_profile], [fiscal_calendar]"
)


@pytest.mark.parametrize("released", RELEASED.strip().splitlines(), ids=lambda line: line[:16])
def test_a_released_function_can_only_gain_optional_arguments_at_its_end(released):
    signature = FUNCTIONS[released.partition("(")[0]].signature
    assert re.fullmatch(re.escape(released) + r"(, \[\w+\])*\)", signature)


def test_help_fits_insert_function_and_the_reference_page_is_current():
    for function in FUNCTIONS.values():
        assert all(
            0 < len(text) <= 255
            for text in (function.summary, *(p.help for p in function.parameters))
        )
    stored = (ROOT / "docs/reference/functions.md").read_text("utf-8")
    assert stored == reference_page(), "Run: python -m xl_nsd.generate"

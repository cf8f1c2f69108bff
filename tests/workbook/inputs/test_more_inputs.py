"""Months, bills of materials, variations, history and actuals."""

import math
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest

from nsd_engine import Persistence
from support.books import WEEKS
from support.reading import facts, forecasts, notes, problem, read, refusal

MONTHS = [date(2027, month, 1) for month in (2, 3, 4)]
FISCAL = [WEEKS[0] + timedelta(weeks=week) for week in (0, 4, 8, 13)]
PROFILE = [["Week of month", "Share"], [1, "10%"], [2, 0.2], ["Week 3", 0.3], [4, 0.4]]
HISTORY = ["Product", "Location", "Week", "Forecast", "Actual"]
BILL = ["Product", "Component", "Quantity"]
NO_CV = {"Locations!G2": None}


def north(inputs):
    return list(inputs.jobs[0].product.dcs[0].forecast)


def monthly(months, totals=(280, 620, 900)):
    return [["Location", *months], ["North", *totals]]


def past(weeks, product="Widget"):
    """Orders that are 60 and 100 in turn, against a forecast of 100."""
    rows = [[product, "North", week, 100, 60 + 40 * (n % 2)] for n, week in enumerate(weeks)]
    return [HISTORY, *rows]


@pytest.mark.parametrize(
    "forecast",
    [
        monthly(MONTHS),
        monthly(["Feb-27", "March 2027", "2027-M04"]),
        monthly(["01/02/2027", "01/03/2027", "01/04/2027"]),
        monthly([date(2027, 2, 28), date(2027, 3, 31), date(2027, 4, 30)]),
        [
            ["DC", "Month", "Qty"],
            ["North", "2027-04", 900],
            ["North", 202702, 280],
            ["North", "03/2027", 620],
        ],
        [["Year", "Month", "North"], [2027, "Feb", 280], [2027, "Mar", 620], [2027, 4, 900]],
    ],
)
def test_months_are_split_evenly_by_day(forecast):
    inputs = read(Forecast=forecast)
    assert inputs.calendar.first == date(2027, 2, 1)
    assert north(inputs) == pytest.approx([*[70] * 4, *[140] * 4, 3 * 20 + 4 * 30, *[210] * 3, 150])
    assert "read as 3 months, from 1 Feb 2027 to 30 Apr 2027" in facts(inputs)


def test_the_week_may_start_on_another_day():
    inputs = read(Forecast=monthly(MONTHS), overrides={"Week starts on": "Sun"})
    assert (inputs.calendar.first, north(inputs)[0]) == (date(2027, 1, 31), pytest.approx(60))


def test_codes_that_pass_from_12_to_1_are_months():
    assert read(Forecast=monthly([202711, 202712, 202801])).calendar.first == date(2027, 11, 1)


def test_a_4_4_5_calendar_by_sheet_by_column_or_by_pattern():
    spans = [(first, after - timedelta(days=1)) for first, after in pairwise(FISCAL)]
    names, totals = ["Jan 2027", "Feb 2027", "Mar 2027"], [400, 800, 1500]
    sheet = [
        ["Month", "Start", "End"],
        *([name, *span] for name, span in zip(names, spans, strict=True)),
    ]
    long = [["Location", "Period start", "Period end", "Forecast"]]
    long += [["North", *span, total] for span, total in zip(spans, totals, strict=True)]
    expected = pytest.approx([*[100] * 4, *[200] * 4, *[300] * 5])
    assert north(read(Forecast=monthly(names, totals), Fiscal_Calendar=sheet)) == expected
    assert north(read(Forecast=long)) == expected
    by_pattern = north(read(Forecast=monthly(FISCAL, [*totals, 40])))
    assert (by_pattern[:13], by_pattern[13:]) == (expected, pytest.approx([10] * 4))


def test_a_profile_is_given_or_learned_or_switched_off():
    forecast = monthly(FISCAL, [100] * 4)
    assert north(read(Forecast=forecast, Month_Profile=PROFILE))[:4] == pytest.approx(
        [10, 20, 30, 40]
    )
    even = read(Forecast=forecast, Month_Profile=PROFILE, overrides={"Month profile": "even"})
    assert north(even)[:4] == pytest.approx([25] * 4)

    quarter = [10, 20, 30, 40] * 2 + [8, 14, 20, 26, 32]
    orders = [units * size for size in (1, 3, 2) for units in quarter]
    rows = [[None, "North", week, 9, units] for week, units in enumerate(orders, start=-38)]
    learned = read(Forecast=forecast, History=[HISTORY, *rows])
    assert north(learned)[:4] == pytest.approx([10, 20, 30, 40], abs=0.01)
    assert "History puts 10%, 20%, 30% and 40%" in facts(learned)


def test_a_profile_is_learned_from_weeks_that_straddle_calendar_months():
    days = [date(2026, 2, 2) + timedelta(days=day) for day in range(364)]
    lengths = {2: 28, 4: 30, 6: 30, 9: 30, 11: 30}
    daily = [1 if day.day <= 0.75 * lengths.get(day.month, 31) else 3 for day in days]
    rows = [[None, "North", days[d], 9, sum(daily[d : d + 7])] for d in range(0, 364, 7)]
    february = north(read(Forecast=monthly(MONTHS, [600] * 3), History=[HISTORY, *rows]))[:4]
    assert february == pytest.approx([100, 100, 100, 300], rel=0.06)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Forecast": monthly(["Jan 2027", "Feb 2027", "Apr 2027"])},
            "D1: This period starts on 1 Apr",
        ),
        ({"Forecast": monthly(FISCAL[:3])}, "Give the last day"),
        (
            {"Forecast": [["DC", "Month", "Qty"], ["North", 1, 5]]},
            "B2: Give months with their year",
        ),
        (
            {"Forecast": [["DC", "Week", "Qty"], *(["North", m, 5] for m in MONTHS)]},
            "every week in turn",
        ),
        ({"Forecast": monthly(MONTHS), "Month_Profile": PROFILE[::2]}, "Week 1 and 3 of the month"),
        (
            {"Forecast": monthly(MONTHS), "overrides": {"Month profile": "history"}},
            "needs 26 weeks",
        ),
        (
            {"Forecast": monthly(MONTHS), "Fiscal_Calendar": [["Month", "Start", "End"]]},
            "B1: This month has no row",
        ),
    ],
)
def test_unclear_months_are_refused(sheets, message):
    assert message in refusal(**sheets)


SERVERS = [["Product", "Location", 1, 2], ["S1", "North", 10, 20], ["S2", "North", 1, 2]]
SERVERS += [["S2", "South", 3, 4], ["Box", "North", 100, 100], ["Cable", "South", 5, 5]]
PARTS = [BILL, ["S1", "Box", 1], ["S2", "Tray", 2], ["Tray", "Box", 3], ["Tray", "Fan", 0.5]]


def test_a_bill_turns_servers_into_components_through_every_level():
    inputs = read({"Costs!A3": "Fan", "Costs!B3": 9}, Forecast=SERVERS, Bill_of_Materials=PARTS)
    assert forecasts(inputs) == {
        ("Box", "North"): [100 + 10 + 6, 100 + 20 + 12],
        ("Box", "South"): [18, 24],
        ("Cable", "South"): [5, 5],
        ("Fan", "North"): [1, 2],
        ("Fan", "South"): [3, 4],
    }
    assert [job.product.costs.unit_cost for job in inputs.jobs] == [300, 300, 9]
    assert "With no rows here, Cable will be planned as given" in facts(inputs)


def test_a_bills_products_may_have_any_of_the_usual_headings():
    renamed = [["Part number", *BILL[1:]], *PARTS[1:]]
    assert forecasts(read(Forecast=SERVERS, Bill_of_Materials=renamed)) == forecasts(
        read(Forecast=SERVERS, Bill_of_Materials=PARTS)
    )


def test_products_under_an_unknown_heading_are_not_taken_for_all_products():
    stock = [["Thing", "Location", "Arrives in week", "Quantity"], ["S1", "North", 0, 5]]
    inputs = read(Forecast=SERVERS, Inventory=stock)
    assert 'Inventory!A1: "Thing" is read as Product' in notes(inputs)
    assert [job.product.name for job in inputs.jobs if job.product.inventory] == ["S1"]


def test_a_sentence_under_a_table_of_words_is_a_remark_and_a_word_is_not():
    rows = [
        ["Distribution", "CV"],
        [],
        ["negative binomial"],
        [],
        ["Source: ERP"],
        ["Checked in the review"],
    ]
    inputs = read(Variations=rows)
    assert inputs.jobs[0].product.dcs[0].distribution == "negative binomial"
    assert "Variations!A5: This is taken for a remark, and left out, with 1 more." in notes(inputs)


def test_a_misspelt_column_of_variations_is_not_passed_over_in_silence():
    inputs = read(Variations=[["Week", "CV", "Holding rte"], [2, 0.5, 0.3]])
    assert 'Variations!C1: The column "Holding rte" is not used. Did you' in notes(inputs)


def test_the_only_product_may_be_named_just_once():
    assert problem(read({"Forecast!A3": None})) == problem(read())


def test_a_dc_is_the_same_dc_in_every_products_history_whatever_its_letter_case():
    forecast = [["Product", "Location", 1, 2], ["A", "North", 5, 5], ["B", "north", 5, 5]]
    own_row = {"Locations!A3": "B", "Locations!B3": "NORTH"}
    history = [HISTORY, *([name, "nOrth", 0, 5, 6] for name in ("A", "B", "Old"))]
    inputs = read(own_row, Forecast=forecast, History=history)
    assert inputs.history["location"].tolist() == ["North"] * 3


def test_a_calendar_of_text_dates_goes_on_after_a_blank_row():
    calendar = [["Month", "First day", "Last day"], ["Jan 2027", "2027-01-04", "2027-01-31"], []]
    calendar.append(["Feb 2027", "2027-02-01", "2027-02-28"])
    forecast = [["Location", "Jan 2027", "Feb 2027"], ["North", 40, 80]]
    (weekly,) = forecasts(read(Forecast=forecast, Fiscal_Calendar=calendar)).values()
    assert weekly == pytest.approx([10] * 4 + [20] * 4)


def test_a_bill_applies_to_history_and_actuals_too():
    history = [
        HISTORY,
        ["S1", "North", 0, 10, 8],
        ["S2", "North", 0, 1, 2],
        ["Fan", "North", 0, 7, 7],
    ]
    actuals = [["Product", "Location", 1], ["S1", "North", 9], ["S2", "North", 2]]
    inputs = read(Forecast=SERVERS, Bill_of_Materials=PARTS, History=history, Actuals=actuals)
    past_orders = inputs.history.set_index("product")[["forecast", "actual"]]
    assert past_orders.T.to_dict("list") == {"Box": [16, 20], "Fan": [7, 7]}
    assert inputs.jobs[0].actuals[0, 0] == 9 + 2 * 6


def test_a_loop_in_a_bill_is_refused_and_a_strange_sheet_is_passed_over():
    assert "goes into itself" in refusal(
        Forecast=SERVERS, Bill_of_Materials=[*PARTS, ["Box", "S2", 1]]
    )
    for sheet in ("Bill_of_Materials", "Variations", "Scenarios", "Actuals", "Month_Profile"):
        assert "is not used" in notes(read(**{sheet: [["Mine"], [1]]}))


VARY = ["Location", "From week", "To week", "CV", "Distribution", "Holding rate"]
VARY += ["Depreciation rate", "Obsolescence rate", "Product"]


def test_variations_by_week_and_location_go_from_the_general_to_the_particular():
    rows = [
        ["North", 2, 2, 0.9],
        ["North", None, WEEKS[2], 0.8, "Negative binomial"],
        [None, 5, None, 0.7, None, None, 0.6],
        ["factory", None, None, None, None, 0.05, None, 0.1],
        ["South", None, None, None, None, None, None, 1],
        [None, 1, 1, 0.1, *[None] * 4, "Widget"],
    ]
    product = read(Variations=[VARY, *rows]).jobs[0].product
    (north_dc, south_dc), costs = product.dcs, product.costs
    assert list(north_dc.cv) == [0.1, 0.9, 0.8, 0.4, 0.7, 0.7]
    assert list(south_dc.cv) == [0.1, 0.5, 0.5, 0.5, 0.7, 0.7]
    assert north_dc.distribution == ("negative binomial",) * 3 + ("gamma",) * 3
    assert costs.holding_rate == {"North": [0.1] * 6, "South": [0.1] * 6, "Factory": [0.05] * 6}
    assert costs.depreciation_rate["Factory"] == [0.2] * 4 + [0.6] * 2
    assert (costs.obsolescence_rate, costs.factory_obsolescence_rate) == (
        {"North": 0.5, "South": 1},
        0.1,
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [["North", 1, 3, 0.5], ["North", 3, 4, 0.6]],
            "D3: These weeks overlap those of Variations!D2",
        ),
        ([["North", 4, 2, 0.5]], "C2: This is before the From week"),
        ([["Nort", 1, 2, 0.5]], 'Did you mean "North"?'),
        ([["Factory", 1, 2, 0.5]], "Name a DC"),
        ([["North", 1, 2, *[None] * 4, 0.5]], "H2: Obsolescence is charged once"),
    ],
)
def test_variations_that_cannot_hold_are_refused(rows, message):
    assert message in refusal(Variations=[VARY, *rows])


def test_poisson_demand_needs_no_cv_and_says_that_it_uses_none():
    assert read({**NO_CV, "Locations!H2": "Poisson"}).jobs[0].blanks.cvs == ()
    assert "G2: North's CV is not used" in notes(read({"Locations!H2": "Poisson"}))


def test_a_blank_cv_is_estimated_and_that_forecast_alone_is_corrected():
    (job,) = read(NO_CV, {"Forecast error": "independent"}, History=past(range(-51, 1))).jobs
    errors = job.estimates.errors["North"]
    assert errors.bias == pytest.approx(-0.2, abs=0.03)
    assert job.product.dcs[0].cv[0] == pytest.approx(20 / 80, abs=0.03)
    assert job.product.dcs[0].forecast[0] == pytest.approx(80, abs=3)
    assert (job.typed.dcs[0].forecast[0], job.product.dcs[1].forecast[0]) == (100, 30)
    assert job.product.persistence is None


def test_errors_persist_by_default_once_they_are_estimated_or_a_strength_is_typed():
    history = past(range(-51, 1))
    assert read(History=history).jobs[0].choices["Forecast error"] == "independent"
    assert read(NO_CV, History=history).jobs[0].choices["Forecast error"] == "persistent"
    typed = {"Error strength": "25%", "Error lasts": "6.5", "Error shared": "0.2"}
    assert read(overrides=typed).jobs[0].product.persistence == Persistence(0.25, 6.5, 0.2)
    unused = read(overrides=typed | {"Forecast error": "independent"})
    assert "Error strength is not used" in notes(unused)


BEFORE = [WEEKS[0] - timedelta(weeks=back) for back in (3, 2, 1)]
NUMBERED = [["Product", "Location", 2, 3], ["Widget", "North", 5, 5]]


@pytest.mark.parametrize(
    ("weeks", "sheets"),
    [
        (BEFORE, {}),
        ([*BEFORE, *WEEKS[:2]], {}),
        ([202651, 202652, 202653], {}),
        ([-2, -1, 0], {}),
        ([1, 2, 3], {}),
        (BEFORE, {"Forecast": NUMBERED}),
        ([-1, 0, 1, 2], {"Forecast": NUMBERED}),
        ([50, 51, 52], {"Forecast": NUMBERED}),
        ([51, 52, 1], {"Forecast": NUMBERED}),
    ],
)
def test_history_ends_before_the_forecast_however_its_weeks_are_named(weeks, sheets):
    history = read(History=past(weeks, "WIDGET"), **sheets).history
    assert history.to_numpy().tolist() == [
        ["Widget", "North", week, 100, actual] for week, actual in ((-2, 60), (-1, 100), (0, 60))
    ]


def test_history_may_be_wide_and_hold_returns_and_other_products():
    rows = [["A", "East", "Forecast", 5, 6, 7], ["A", "East", "Orders", -1, None, 8]]
    history = read(History=[["SKU", "DC", "Key figure", *BEFORE], *rows]).history
    assert history.to_numpy().tolist() == [["A", "East", -2, 5, -1], ["A", "East", 0, 7, 8]]


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ([*past(BEFORE), ["Widget", "South", BEFORE[0], 5, "#"]], "History!E5: South's actual"),
        (past(MONTHS), "These are months"),
        (
            past([BEFORE[0], BEFORE[0] + timedelta(days=1)]),
            "C3: This is the same week as History!C2",
        ),
        ([HISTORY[:4]], 'No column is headed "Actual"'),
    ],
)
def test_bad_history_stops_only_a_plan_that_needs_it(history, message):
    assert message in notes(read(History=history))
    assert message in refusal(NO_CV, History=history)
    assert message in refusal(History=history, needs=["History"])


def test_a_blank_cv_needs_enough_history():
    assert "Or add a History sheet" in refusal(NO_CV)
    shared = [["Product", "Location", 1], ["A", "North", 5], ["B", "North", 5]]
    assert "Or add a History sheet" in refusal(NO_CV, Forecast=shared)
    assert "Or add weeks to History" in refusal(NO_CV, History=past([0]))


def test_actuals_reach_the_backtest_up_to_their_last_week():
    rows = [["south", 7, None, -2], ["North", 1, 2, 3], ["Elsewhere"]]
    inputs = read(overrides={"Re-plan every": "2"}, Actuals=[["Location", *WEEKS], *rows])
    case = inputs.jobs[0].backtest_case()
    np.testing.assert_equal(case.actuals, [[1, 2, 3], [7, math.nan, -2]])
    assert case.replan_every == 2
    assert read().jobs[0].backtest_case() is None
    assert "Actuals: The workbook has no such sheet" in refusal(needs=["Actuals"])

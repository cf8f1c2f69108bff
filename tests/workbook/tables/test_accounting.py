"""What is said of the columns and rows that are left over, and what the Input Map can say back."""

from copy import deepcopy
from datetime import date, timedelta

import pytest

from nsd_workbook.inputs.read_back import read_back
from support import advice, exports, layouts
from support.books import WEEKS, input_sheets
from support.reading import forecasts, notes, read, refusal, rows_of

MAP = ["Sheet", "Yours", "Ours", "Unit", "Times", "Keep"]
PAST = [WEEKS[0] - timedelta(weeks=back) for back in (3, 2, 1)]
LINES = [
    ["Order", "Location", "Date", "Quantity", "Status"],
    [1, "North", PAST[0], 10, "Closed"],
    [2, "North", PAST[1], 20, "Closed"],
    [3, "North", PAST[1], 300, "Cancelled"],
    [4, "North", PAST[2], 40, "Disputed"],
]


def sold(history, *rows, **sheets):
    inputs = read(History=history, Input_Map=[MAP, *rows], needs=["History"], **sheets)
    return inputs.history.sort_values("week")["actual"].tolist()


def on_hand(rows, *mapped, **sheets):
    return (
        read(Inventory=rows, Input_Map=[MAP, *mapped], **sheets).jobs[0].product.inventory.on_hand
    )


def test_doubts_come_first_with_both_figures_and_harmless_columns_share_one_line():
    history = [
        [*row, *more] for row, more in zip(LINES, [["Clerk", "Zip"], *[["Al", 7]] * 4], strict=True)
    ]
    inputs = read({"Costs!G1": "Weight", "Costs!G2": 4, "Forecast!C2": None}, History=history)
    cancelled, disputed, blank, harmless = map(str, inputs.notes)
    assert "70 units in place of 370" in cancelled
    assert "30 units in place of 70" in disputed
    assert "counted as zero" in blank
    assert harmless.endswith('"Weight" on Costs; "Clerk" and "Zip" on History.')
    first, second, *_ = read_back(inputs)["sections"]
    assert (len(first["rows"]), len(second["rows"])) == (2, 2)


@pytest.mark.parametrize(
    ("rows", "weeks"),
    [
        ([], [10, 20, 40]),
        ([[None, "Status", None, None, None, "all"]], [10, 320, 40]),
        ([[None, "Status", "ignore"]], [10, 320, 40]),
        ([[None, "Status", None, None, None, "not Disputed"]], [10, 20]),
        ([[None, "Status", None, None, None, "Closed, Cancelled"]], [10, 320]),
        ([[None, "Disputed", "ignore"]], [10, 20]),
        ([[None, "Disputed", None, None, -1]], [10, 20, -40]),
        ([["History", None, None, None, 2], [None, "Disputed", None, None, 3]], [20, 40, 240]),
    ],
)
def test_the_map_keeps_drops_and_multiplies_rows_by_their_values(rows, weeks):
    assert sold(LINES, *rows) == weeks


@pytest.mark.parametrize(
    "status", ["Not cancelled", "Partially cancelled", "Cancellation requested"]
)
def test_a_status_that_only_sounds_void_is_counted_and_asked_about(status):
    inputs = read({"History!E4": status}, History=deepcopy(LINES))
    assert inputs.history["actual"].tolist() == [10, 320, 40]
    assert status in inputs.doubts[0].text


def test_a_customer_or_a_remark_that_sounds_void_is_no_status():
    rows = [
        [*row[:4], name]
        for row, name in zip(LINES, ["Customer", "Void Ltd", "A", "A", "B"], strict=True)
    ]
    assert sold(rows) == [10, 320, 40]


@pytest.mark.parametrize(("heading", "weeks"), [("Order date", [10, 0, 30]), ("Week", [10, 30])])
def test_the_heading_says_whether_a_week_without_a_row_had_no_demand(heading, weeks):
    rows = [["Location", heading, "Quantity"], ["North", PAST[0], 10], ["North", PAST[2], 30]]
    assert sold(rows) == weeks
    assert "a mean of" in read(History=rows).doubts[0].text
    assert sold(rows, [None, "missing weeks", 0]) == [10, 0, 30]
    assert sold(rows, [None, "missing weeks", "ignore"]) == [10, 30]


def test_a_week_out_of_stock_is_left_out_of_a_wide_history_too():
    rows = [
        ["Location", "Measure", *PAST],
        ["North", "Sales", 9, 1, 8],
        ["North", "OOS", "no", "yes"],
    ]
    assert sold(rows) == [9, 8]


def test_a_week_may_be_marked_out_of_stock_in_place_of_its_figure():
    assert sold([["Location", *PAST], ["North", 9, "OOS", 8]]) == [9, 8]


@pytest.mark.parametrize(("heading", "none", "some"), [("In stock", "N", "Y"), ("Stock", 0, 50)])
def test_weeks_with_no_stock_beside_them_are_asked_about(heading, none, some):
    weeks = zip(["North"] * 3, PAST, (9, 1, 8), (some, none, some), strict=True)
    rows = [["Location", "Week", "Sales", heading], *map(list, weeks)]
    (doubt,) = read(History=rows).doubts
    assert "17 units in place of 18" in doubt.text
    assert f'Keep: "not {none}"' in doubt.text
    assert sold(rows, [None, heading, None, None, None, f"not {none}"]) == [9, 8]


@pytest.mark.parametrize(
    ("heading", "old", "new"),
    [("Run on", *PAST[1:]), ("Period", "2026-01", "2026-02"), ("Z1", "Kept back", "Available")],
)
def test_whatever_splits_all_stock_alike_is_asked_about_under_any_heading(heading, old, new):
    rows = [[dc, *part] for dc in ("North", "South") for part in ((old, 20), (new, 30))]
    sheets = {name: rows_of(own) for name, own in input_sheets().items()}
    sheets["Inventory"] = rows_of([["Location", heading, "On hand"], *rows])
    message = advice.attempt(sheets)[1][0]
    assert "60 units in place of 100" in message
    settled, _ = advice.attempt(advice.with_rows(sheets, advice.options_in(message)[0]))
    assert settled.jobs[0].product.inventory.on_hand == {"North": 30, "South": 30}


def test_sheets_of_orders_add_up_but_two_of_the_same_weeks_are_asked_about():
    both = [None, "Web", "History"], [None, "Shop", "History"]
    assert sold(None, *both, Web=LINES, Shop=LINES) == [20, 40, 80]
    weeks = [["Location", *PAST], ["North", 1, 2, 3]]
    assert "Keep one. To add" in refusal(
        Web=weeks, Shop=weeks, Input_Map=[MAP, *both], needs=["History"]
    )
    assert sold(None, *both, ["Shop", None, None, None, None, "all"], Web=weeks, Shop=weeks) == [
        2,
        4,
        6,
    ]


def test_a_mapped_sheet_of_stock_replaces_ours_unless_both_are_named():
    ours, theirs = [["Location", "Quantity"], ["North", 5]], [["Site", "On hand"], ["North", 70]]
    assert on_hand(ours, [None, "ERP", "Inventory"], ERP=theirs) == {"North": 70}
    both = [None, "ERP", "Inventory"], [None, "Inventory", "Inventory"]
    assert on_hand(ours, *both, ERP=theirs) == {"North": 75}


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["North", None, 30],
            [None, "A1", 10],
            [None, "A2", 20],
            ["South", None, 5],
            [None, "A1", 5],
        ],
        [
            ["North", "A1", 10],
            ["North", "A2", 20],
            ["North", None, 30],
            ["South", "A1", 5],
            ["South", None, 5],
        ],
        [["North", "A1", 10], ["North", "A2", 20], ["South", "A1", 5], ["All sites", None, 35]],
        [["North", "A1", 10], ["North", "A2", 20], ["South", "A1", 5], [None, None, 35]],
    ],
)
def test_subtotals_of_stock_are_found_by_adding_up(rows):
    assert on_hand([["Location", "Bin", "Quantity"], *rows]) == {"North": 30, "South": 5}


def test_stock_that_equals_its_orders_by_chance_is_no_total():
    rows = [["North", None, None, 30], ["North", "P1", WEEKS[1], 10], ["North", "P2", WEEKS[2], 20]]
    assert on_hand([["Location", "PO", "ETA", "Quantity"], *rows]) == {"North": 30}


@pytest.mark.parametrize(
    "form",
    [
        "Demand for the week starting {:%d %b %Y} (units)",
        "Net requirement {:%Y-%m-%d}",
        "S&OP {:%G-W%V} final",
    ],
)
def test_a_weeks_date_may_stand_inside_a_longer_heading(form):
    head = ["Location", *map(form.format, WEEKS), "Price on 1 Dec 2026"]
    inputs = read(Forecast=[head, ["North", 1, 2, 3, 4, 5, 6, 99]])
    assert (inputs.calendar.first, forecasts(inputs)) == (
        WEEKS[0],
        {("Product", "North"): [1, 2, 3, 4, 5, 6]},
    )
    assert '"Price on 1 Dec 2026"' in notes(inputs)


def test_no_stage_changes_the_cells_that_it_is_given():
    for changes, _ in (*list(layouts.CASES.values())[::7], *exports.CASES.values()):
        sheets = exports.sheets_of(changes)
        before = deepcopy(sheets)
        advice.attempt(sheets)
        assert sheets == before


@pytest.mark.parametrize(
    ("used", "other"),
    [("Forecast", "Consensus"), ("Final forecast", "Statistical forecast"), ("Fcst A", "Fcst B")],
)
@pytest.mark.parametrize("form", ["rows", "columns"])
def test_of_two_forecasts_one_is_used_and_the_doubt_gives_both(used, other, form):
    rows = [
        ["Location", "Key figure", *WEEKS],
        ["North", used, *[9] * 6],
        ["North", other, *[12] * 6],
    ]
    if form == "columns":
        head = [f"{name} {week}" for week in WEEKS for name in (used, other)]
        rows = [["Location", *head], ["North", *[9, 12] * 6]]
    sheets = {name: rows_of(own) for name, own in input_sheets(Forecast=rows).items()}
    inputs, (doubt, *_) = advice.attempt(sheets)
    assert [*forecasts(inputs).values()] == [[9] * 6]
    assert f'gives 54. "{other}" would give 72'.lower() in doubt.lower()
    for option, units in zip(advice.options_in(doubt), (12, 9), strict=True):
        inputs, _ = advice.attempt(advice.with_rows(sheets, option))
        assert ([*forecasts(inputs).values()], inputs.doubts) == ([[units] * 6], [])


def test_a_few_unknown_words_under_an_unknown_heading_are_asked_about_unless_they_describe():
    rows = [["Order", "Location", "Date", "Quantity", "ZZ1", "Coast"]]
    rows += [[1, "North", PAST[0], 10, "TAN", "East"], [2, "North", PAST[1], 20, "TAN", "East"]]
    rows += [[3, "North", PAST[2], 300, "KLN", "East"], [4, "South", PAST[2], 40, "TAN", "West"]]
    (doubt,) = read(History=rows).doubts
    assert "70 units in place of 370" in doubt.text
    assert 'Yours: "ZZ1"; Keep: "not KLN"' in doubt.text


def test_a_plain_date_that_may_be_a_month_or_a_day_is_asked_about_and_the_map_decides():
    rows = [["Location", "Date", "Quantity"]]
    rows += [["North", date(2026, month, 1), 310] for month in (9, 10, 11, 12)]
    assert 'Yours: "Date"; Ours: "Day"' in read(History=rows).doubts[0].text
    assert sorted(set(sold(rows, [None, "Date", "Day"]))) == [0, 310]
    assert max(sold(rows, [None, "Date", "Month"])) < 100
    assert not read(History=rows, Input_Map=[MAP, [None, "Date", "Month"]]).doubts


def test_a_plain_date_at_a_weeks_end_is_asked_about_and_the_map_decides():
    sundays = [week + timedelta(days=6) for week in WEEKS]
    rows = [["Location", "Date", "Forecast"], *(["North", when, 5] for when in sundays)]
    assert "10 Jan 2027. If weeks end on these days, it starts on 4 Jan" in notes(
        read(Forecast=rows)
    )
    for ours, first in (("Week ending", WEEKS[0]), ("Week starting", sundays[0])):
        inputs = read(Forecast=rows, Input_Map=[MAP, [None, "Date", ours]])
        assert (inputs.calendar.first, inputs.doubts) == (first, [])

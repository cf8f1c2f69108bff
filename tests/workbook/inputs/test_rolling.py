"""First week, bounds on targets, and accepted forecasts as history."""

from datetime import timedelta

import numpy as np
import pytest

from nsd_engine import Accepted
from nsd_workbook.basics.problems import InputError
from nsd_workbook.record.model import KEPT_WEEKS, Entry, Record
from nsd_workbook.record.storage import ACCEPTED, read_record, to_cells
from nsd_workbook.run import read_workbook
from support.books import WEEKS, input_sheets, write_book
from support.weekly import MONDAYS, running


@pytest.fixture
def read(tmp_path):
    return lambda sheets, **more: read_workbook(write_book(tmp_path / "b.xlsx", sheets), **more)


def with_first_week(first, heads=WEEKS, **changes):
    sheets = input_sheets(**changes)
    sheets["Forecast"][0][2:] = heads
    sheets["Settings"].append(["First week", first])
    return sheets


@pytest.mark.parametrize(
    ("heads", "first"),
    [
        (WEEKS, WEEKS[2]),
        (WEEKS, WEEKS[2] + timedelta(days=4)),
        (range(11, 17), 13),
        (range(202701, 202707), 202703),
        ([51, 52, 1, 2, 3, 4], 1),
        ([49, 50, 51, 52, 1, 2], 51),
    ],
)
def test_first_week_is_the_same_as_deleting_the_past(read, heads, first):
    cut = input_sheets()
    cut["Forecast"][0][2:] = heads
    cut["Forecast"] = [row[:2] + row[4:] for row in cut["Forecast"]]
    kept, deleted = read(with_first_week(first, heads)), read(cut)
    assert kept.calendar == deleted.calendar
    assert kept.jobs[0].product.dcs[0].forecast.tolist() == [140, 160, 140, 120]


def test_first_week_falls_within_a_month(read):
    sheets = with_first_week(WEEKS[4], [f"{month} 2027" for month in ("Jan", "Feb", "Mar")])
    sheets["Forecast"][1:] = [["Widget", dc, 310, 280, 310] for dc in ("North", "South")]
    inputs = read(sheets)
    assert inputs.calendar.first == WEEKS[4]
    assert inputs.jobs[0].product.dcs[0].forecast[:4] == pytest.approx([70] * 4)


@pytest.mark.parametrize(
    ("heads", "first", "message"),
    [
        (WEEKS, WEEKS[0] - timedelta(weeks=1), "The forecast runs from the week of 4 Jan 2027"),
        (WEEKS, WEEKS[-1] + timedelta(weeks=1), "The forecast runs from"),
        (range(1, 7), WEEKS[1], "the forecast has no dates"),
        (WEEKS, "soon", "Enter a week number or a date"),
    ],
)
def test_a_first_week_that_is_not_in_the_forecast_is_refused(read, heads, first, message):
    with pytest.raises(InputError, match=f"Settings!B6: .*{message}"):
        read(with_first_week(first, heads))


def test_counts_of_weeks_beside_a_first_week_are_named(read):
    varied = [["Location", "From week", "To week", "CV"], ["North", 2, 3, 0.9]]
    stock = [["Location", "Arrives in week", "Quantity"], ["North", 2, 50]]
    notes = read(with_first_week(WEEKS[1], Variations=varied, Inventory=stock)).notes
    assert {note.where.partition("!")[0] for note in notes if "First week" in note.text} == {
        "Variations",
        "Inventory",
    }


BOUNDS = ["Location", "From week", "To week", "Least target", "Most target"]


def test_bounds_are_read_by_location_and_week(read):
    rows = [BOUNDS, [None, None, None, 20], ["Factory", WEEKS[1], WEEKS[2], 50, 50]]
    product = read(input_sheets(Variations=rows)).jobs[0].product
    assert list(product.least_target["South"]) == [20] * 6
    assert list(product.least_target["Factory"]) == [20, 50, 50, 20, 20, 20]
    assert np.isnan(product.most_target["Factory"]).tolist() == [1, 0, 0, 1, 1, 1]
    assert product.most_target.keys() == {"Factory"}


def test_a_least_target_above_the_most_is_refused(read):
    rows = [BOUNDS, [None, None, None, None, 20], ["North", WEEKS[1], None, 30]]
    with pytest.raises(InputError, match=r"Variations!D3: .*North.*Variations!E2"):
        read(input_sheets(Variations=rows))


def accepted_weekly(weeks, lead_time=3):
    """The plan of week `n` forecasts `n` units at North in each of its ten weeks."""
    record = None
    for week in weeks:
        entry = Entry(
            **{"product": "Widget", "week": 1, "service": 0.9, "cost": 1, "lead_time": lead_time},
            levels=Accepted(
                modes={}, policy="standard", goal=0.9, seed=1, dc_level=0.5, factory_level=0.5
            ),
            **{"forecast": {"North": [week] * 10}, "targets": {}, "orders": [], "stock": {}},
            inputs={},
        )
        first = MONDAYS[0] + timedelta(weeks=week - 1)
        record = Record(first, 1, {"widget": entry}).accepted_after(record)
    return record


def test_each_week_keeps_the_forecast_that_was_accepted_a_lead_time_before():
    log = accepted_weekly([1, 2, 3, 3, 6]).of("Widget").log
    assert [log.forecast["North"][week] for week in range(1, 11)] == [1, 1, 1, 1, 2, 3, 3, 3, 6, 6]


def test_the_record_stays_bounded_and_comes_back_as_it_went():
    record = accepted_weekly(range(1, 300))
    log = record.of("Widget").log
    assert len(log.forecast["North"]) == KEPT_WEEKS + 10
    assert len(log.promise) == KEPT_WEEKS + 1
    assert read_record({ACCEPTED: {1: dict(enumerate(to_cells(record), 1))}}, ACCEPTED) == record


def test_a_records_cells_are_no_title_for_the_targets_below_them(read):
    rows = [["NSD record 1: a+in tonnes/kg+b"], [], ["Location", "Units"]]
    rows += [[at, 9] for at in ("North", "South", "Factory")]
    assert read(input_sheets(Current_Targets=rows)).notes == []


@pytest.mark.parametrize("sheet", ["History", "Actuals"])
def test_accepted_forecasts_join_the_sales_unless_the_planner_gave_one(read, sheet):
    rows = [["Location", "Week", "Actual", "Forecast"]]
    rows += [["North", day, 100 + n] for n, day in enumerate(MONDAYS[:6])]
    rows[1] += [55] * (sheet == "History")
    sheets = running(("First week", MONDAYS[6]), Inventory=None)
    sheets |= {sheet: [row[: 3 + (sheet == "History")] for row in rows]}
    inputs = read(sheets | {ACCEPTED: [to_cells(accepted_weekly(range(1, 7)))]})
    history = inputs.history.sort_values("week")
    assert history["week"].tolist() == list(range(-5, 1))
    assert history["actual"].tolist() == list(range(100, 106))
    assert history["forecast"].tolist() == [55 if sheet == "History" else 1, 1, 1, 1, 2, 3]
    assert inputs.notes == []

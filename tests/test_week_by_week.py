"""One workbook through the planner's weeks, by the command."""

import json
from collections import defaultdict
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

from support.books import all_text, assert_sound, parts, table_under, write_book
from support.weekly import FORECAST, MONDAYS, STOCK_HEADINGS, offered_rows, paste, running


@pytest.fixture
def run(command):
    def planned(book, *more):
        status, out, err = command("run", book, "--json", *more)
        assert status == 0, err
        return json.loads(out)

    return planned


@pytest.fixture
def accepted(tmp_path, command, run):
    """Gives a workbook of these sheets that was planned and accepted, and its product's JSON."""

    def make(sheets):
        book = write_book(tmp_path / "plan.xlsx", sheets)
        product = run(book)["products"][0]
        assert command("accept", book)[0] == 0
        return book, product

    return make


def units(product):
    return np.array([target["units"] for target in product["targets"]])


def test_eight_weeks_take_only_pastes_and_a_date(tmp_path, command, run):
    """The books are kept here by hand. Each week's forecast is 1% above the last."""
    book = write_book(tmp_path / "plan.xlsx", running(("Policy", "tuned"), ("Modes", "best")))
    rng, sales, plans = np.random.default_rng(27), [], []
    stock = {"North": 160, "South": 90, "Factory": 0}
    due = defaultdict(float)
    for _, at, day, n in running()["Inventory"][3:]:
        due[at, MONDAYS.index(day)] += n
    unfilled = 0
    for week in range(8):
        report = run(book)
        assert report["warnings"] == []
        plans.append(plan := report["products"][0])
        assert command("accept", book)[0] == 0

        for order in plan["this_week"]:
            due[order["location"], week + order["arrives"] - 1] += order["units"]
            stock["Factory"] -= order["units"] * (order["location"] != "Factory")
        for at in stock:
            sold = int(FORECAST.get(at, 0) * (3.1 if week == 4 else rng.uniform(0.6, 1.3)))
            stock[at] += due.pop((at, week), 0) - sold
            unfilled += min(sold, max(0, -stock[at]))
            sales += [["Widget", at, MONDAYS[week], sold]] * (at in FORECAST)
        grown = [[dc, *[n * 1.01 ** (week + 1)] * len(MONDAYS)] for dc, n in FORECAST.items()]
        paste(
            book,
            {"First week": MONDAYS[week + 1]},
            Forecast=[["Product", "Location", *MONDAYS], *(["Widget", *row] for row in grown)],
            History=[["Product", "Location", "Week", "Actual"], *sales],
        )
        sheet = tmp_path / f"stock {week}.xlsx"
        assert command("new", "--sheet", "Inventory", "--for", book, "-o", sheet)[0] == 0
        paste(book, Inventory=(rows := offered_rows(sheet)))
        assert {at: n for _, at, when, n in rows[1:] if when == "on hand"} == stock
        carried = {(at, MONDAYS.index(d.date())): n for _, at, d, n in rows[1:] if d != "on hand"}
        assert carried == {key: n for key, n in due.items() if n}

    assert "since_accepted" not in plans[0]
    for before, plan in pairwise(plans):
        change = plan["since_accepted"]
        assert (change["levels_kept"], change["inputs"]) == (True, ["Forecast"])
        assert change["targets_moved"] == pytest.approx(0.01, abs=0.001)
        assert plan["modes"] == before["modes"]
    assert plans[0]["exceptions"] == []
    assert "shortage" in [found["kind"] for found in plans[5]["exceptions"]]

    track, ordered = run(book)["products"][0]["track_record"], sum(row[3] for row in sales)
    assert (track["weeks"], track["orders"]) == (8, ordered)
    # The lead time is 7 weeks, so the first plan's forecast stands for all eight.
    assert track["forecast"] == 8 * 140
    assert unfilled
    assert track["delivered_service"] == pytest.approx(1 - unfilled / ordered)
    assert_sound(book)
    sheets = openpyxl.load_workbook(book)
    assert table_under(sheets["NSD Track Record"], "Orders")[0]["Orders"] == ordered
    assert "Inputs changed: Forecast (+1.0%)" in all_text(sheets["NSD Summary"])


@pytest.mark.parametrize("policy", ["standard", "tuned"])
def test_after_accepting_targets_hold_still(accepted, run, policy):
    book, first = accepted(running(("Policy", policy), ("Modes", "best")))
    reseeded = run(book, "--set", "Seed=99")["products"][0]
    assert units(reseeded) == pytest.approx(units(first), rel=0.005, abs=0.01)
    assert reseeded["service"] != first["service"]
    more = [["Widget", dc, *[n * 1.01] * len(MONDAYS)] for dc, n in FORECAST.items()]
    paste(book, Forecast=[["Product", "Location", *MONDAYS], *more])
    assert units(run(book)["products"][0]) == pytest.approx(
        1.01 * units(first), rel=0.002, abs=0.01
    )


def test_the_summary_says_what_changed_and_which_input_changed_it(accepted, command):
    book, _ = accepted(running())
    assert "kept. Targets are as accepted. No input has changed." in command("run", book)[1]
    assert "Planned afresh" in command("run", book, "--set", "Change if it saves=0")[1]
    paste(book, {"Service goal": 0.99})
    out = command("run", book)[1]
    assert "New levels: the accepted ones would give 9" in out
    assert "Inputs changed: Service goal (from 93% to 99%)" in out


def test_accepting_touches_only_its_own_sheet_and_deleting_that_forgets(tmp_path, command, run):
    book = write_book(tmp_path / "plan.xlsx", running())
    status, _, err = command("accept", book)
    assert (status, "There is no plan to accept" in err) == (2, True)
    fresh = run(book, "--set", "Seed=5")
    run(book)
    before, other = parts(book), tmp_path / "other.xlsx"
    assert command("accept", book, "-o", other)[1].startswith("The plan for the week of 4 Jan 2027")
    assert parts(book) == before
    assert all(parts(other)[name] == part for name, part in before.items() if "worksheets" in name)

    sheets = openpyxl.load_workbook(other)
    del sheets["NSD Accepted"]
    sheets.save(other)
    assert run(other, "--set", "Seed=5") == fresh


def test_targets_that_were_typed_over_are_accepted_as_they_stand(tmp_path, command, run):
    run(book := write_book(tmp_path / "plan.xlsx", running()))
    sheets = openpyxl.load_workbook(book)
    sheets["NSD Targets"]["F5"] = 777
    sheets.save(book)
    assert "1 target that you typed over" in command("accept", book)[2]
    assert 777 in next(openpyxl.load_workbook(book)["NSD Accepted"].iter_rows(5, values_only=True))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-40], "damaged. Restore the sheet"),
        (lambda text: text[:60] + text[60:].swapcase(), "damaged. Restore the sheet"),
        (lambda text: text.replace("record 1", "record 2"), "A later release"),
    ],
)
def test_a_record_that_cannot_be_trusted_is_refused(accepted, command, damage, message):
    book, _ = accepted(running())
    sheets = openpyxl.load_workbook(book)
    cell = sheets["NSD Accepted"][1][-1]
    cell.value = damage(cell.value)
    sheets.save(book)
    for name in ("run", "accept", "check"):
        status, _, err = command(name, book)
        assert status == 2
        assert f"NSD Accepted!{cell.coordinate}: " in err
        assert message in err


def test_an_export_names_the_inputs_that_have_changed(tmp_path, command, run):
    run(book := write_book(tmp_path / "plan.xlsx", running()), "--set", "Service goal=0.9")
    assert "changed" not in command("export", book)[2]
    paste(book, {"Factory lead time": 3}, Inventory=running(north=0)["Inventory"])
    status, _, err = command("export", book)
    assert status == 0
    assert "changed since these targets were planned: Inventory and Factory lead time" in err
    assert "changed" in command("accept", book)[2]

    longer = [["Product", "Location", *MONDAYS[1:], MONDAYS[-1] + 1 * (MONDAYS[1] - MONDAYS[0])]]
    paste(book, Forecast=longer + running()["Forecast"][1:])
    assert "changed since these targets were planned: the first week" in command("export", book)[2]


def test_stock_that_was_not_rolled_on_is_named(accepted, run):
    counted = [STOCK_HEADINGS, ["Widget", "North", 0, 400], ["Widget", "North", 2, 300]]
    book, _ = accepted(running(Inventory=counted))
    assert run(book)["warnings"] == []
    paste(book, {"First week": MONDAYS[1]})
    warnings = "\n".join(run(book)["warnings"])
    assert "the arrivals of Widget have the same week counts" in warnings
    assert "the stock on hand of Widget is the same" in warnings
    paste(
        book, Inventory=[STOCK_HEADINGS, ["Widget", "North", 0, 310], ["Widget", "North", 1, 300]]
    )
    assert run(book)["warnings"] == []


@pytest.mark.parametrize(
    ("north", "delivered"),
    [
        ([[None, -30]], 1 - 30 / 150),
        ([[None, 0]], None),  # It may hide a backlog.
        ([[None, 160]], None),  # It is last week's.
        ([[None, -30], [MONDAYS[0], 100]], None),  # These may not have come.
    ],
)
def test_service_is_told_only_where_the_stock_shows_it(accepted, run, north, delivered):
    book, first = accepted(running())
    stock = [["Widget", "South", None, 70], *(["Widget", "North", *row] for row in north)]
    sales = [["Location", MONDAYS[0]], ["North", 110], ["South", 40]]
    paste(book, {"First week": MONDAYS[1]}, Inventory=[STOCK_HEADINGS, *stock], Actuals=sales)
    assert run(book)["products"][0]["track_record"] == {
        **{"weeks": 1, "forecast": 140, "orders": 150, "delivered_service": delivered},
        "promised_service": pytest.approx(first["service"]["mean"], abs=1e-5),
    }

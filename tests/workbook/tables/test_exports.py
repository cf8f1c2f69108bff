"""Made-up workbooks in layouts that planners' systems export, each against its clean twin."""

import json

import pytest

from nsd_workbook.inputs.reader import INPUT_SHEETS
from nsd_workbook.sources.source import open_source
from support import advice, exports
from support.books import CASES
from support.reading import meaning, read_path
from xl_nsd.cli import main

EXPORTS = CASES / "exports"
EXPECTED = json.loads((EXPORTS / "expected.json").read_text("utf-8"))
# Only the planner can say what these mean. All others must be read as they are.
ASKED_ABOUT = {"hist_credit_notes", "hist_lost_sales", "stock_committed", "forecast_override"}
ASKED_ABOUT |= {"hist_mixed_units", "hist_missing_weeks", "lots_on_locations"}
ASKED_ABOUT |= {"hist_issues_negative"}
TWICE = {"lots_on_locations"}  # It has two columns to settle.


def sheets_of(name):
    return open_source(EXPORTS / f"{name}.xlsx", INPUT_SHEETS).sheets


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name] != "plans"])
def test_an_export_is_its_clean_twin_at_once_or_after_its_advice(name):
    sheets, twin = sheets_of(name), meaning(read_path(EXPORTS / f"{name}.clean.xlsx"))
    assert advice.rounds_to(twin, sheets) == (name in ASKED_ABOUT) + (name in TWICE)
    if name in ASKED_ABOUT:
        word = EXPECTED[name].partition("names: ")[2]
        assert word
        assert word in advice.attempt(sheets)[1][0]


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name] == "plans"])
def test_an_export_with_no_twin_plans(name, tmp_path):
    quick = ["--set", "Trials=32", "--set", "Grid steps=8"]
    assert (
        main(["run", str(EXPORTS / f"{name}.xlsx"), "-o", str(tmp_path / "out.xlsx"), *quick]) == 0
    )


@pytest.mark.parametrize("name", exports.CASES)
def test_a_known_systems_export_is_read_or_is_settled_by_its_advice(name):
    verdict, said = exports.verdict(name)
    assert verdict == exports.NOT_AT_ONCE.get(name, "right"), said


@pytest.mark.parametrize("name", [*EXPECTED, *exports.CASES])
def test_each_row_that_is_advised_is_understood_and_answers_its_message(name):
    sheets = sheets_of(name) if name in EXPECTED else exports.sheets_of(exports.CASES[name][0])
    for message in advice.attempt(sheets)[1]:
        for rows in advice.options_in(message):
            _, after = advice.attempt(advice.with_rows(sheets, rows))
            assert message not in after
            assert not [text for text in after if text.startswith("Input Map!")], message

"""Past a limit a workbook is refused before memory is taken, and real use is well within them."""

import json
import re
import subprocess
import sys
import zipfile

import pytest

from nsd_workbook.basics.problems import InputError
from nsd_workbook.results.options import compare_options
from nsd_workbook.workers.batches import Workers
from support.books import CASES, edit_part, input_sheets, with_cells, write_book
from support.reading import read, refusal

LONG = ["Product", "Location", "Week", "Forecast"]

READ_UNDER_A_CAP = """
import json, resource, sys
from pathlib import Path
from nsd_workbook.inputs.reader import INPUT_SHEETS, read_inputs
from nsd_workbook.basics.problems import InputError
from nsd_workbook.sources.source import open_source

in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + (48 << 20),) * 2)
for path in sys.argv[1:]:
    try:
        read_inputs(open_source(Path(path), INPUT_SHEETS).sheets, {})
    except InputError as error:
        print(json.dumps(str(error)))
"""


def network(dcs, weeks, products=(), **cells):
    """A few rows that stand for many figures: every DC holds for every product."""
    names = [f"DC{number}" for number in range(dcs)]
    forecast = [LONG, *([None, name, 1, 5] for name in names)]
    forecast += [[None, "DC0", week, 5] for week in range(2, weeks + 1)]
    locations = [["Location", "Sea lead time", "Sea cost", "CV"], *([n, 4, 1, 0.4] for n in names)]
    costs = input_sheets()["Costs"] + [[f"P{number}", 5] for number in products]
    sheets = input_sheets(Forecast=forecast, Locations=locations, Costs=costs)
    return with_cells(sheets, {f"Settings!{cell}": value for cell, value in cells.items()})


def with_part(path, size, declared):
    write_book(path, input_sheets())
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/media/large.bin", bytes(size))
        archive.getinfo("xl/media/large.bin").file_size = declared
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_each_limit_refuses_under_a_cap_on_memory(tmp_path):
    repeated = tmp_path / "repeated.ods"
    repeated.write_bytes((CASES / "formats" / "kinds.ods").read_bytes())
    row = b'<table:table-row table:number-rows-repeated="9999999">'
    edit_part(repeated, "content.xml", b'<table:table-row table:style-name="ro1">', row)
    books = {
        "Cut it to 1,040": network(1, 1041),
        "to leave at most 1,000": network(1001, 1),
        "10,001 products": network(1, 1, range(10_001)),
        "30,000,000 forecasts": network(100, 1000, range(300)),
        "Settings!B5: Product has 100 DCs and 1,008 weeks": network(100, 1000, B5=200_000),
        "Set Grid steps to 330 or fewer": network(300, 1000, B4=1000),
        "from 2 to 200,000": network(1, 1, B5=10**9),
        "from 2 to 1,000": network(1, 1, B4=10**6),
        "from 1 to 104": network(1, 1, B3=10**6),
    }
    paths = {text: write_book(tmp_path / f"{n}.xlsx", books[text]) for n, text in enumerate(books)}
    paths["more than 1 GB once unpacked"] = with_part(tmp_path / "large.xlsx", 1, declared=2**30)
    paths["Bad CRC"] = with_part(tmp_path / "understated.xlsx", 64 << 20, declared=9)
    paths["more than 10,000,000 filled cells"] = repeated
    command = [sys.executable, "-c", READ_UNDER_A_CAP, *paths.values()]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    for expected, line in zip(paths, lines, strict=True):
        assert expected in json.loads(line)


@pytest.mark.parametrize(
    ("sheets", "jobs"),
    [(network(40, 470, B5=10_240), 1), (network(4, 47, range(1000), B5=1024), 1000)],
    ids=["ten times the DCs, weeks and trials", "a thousand products"],
)
def test_large_workbooks_are_within_the_limits(sheets, jobs):
    assert len(read(**sheets).jobs) == jobs


def heavy(trials, **settings):
    sheets = network(16, 47, B4=settings.pop("steps", 100), B5=trials)
    sheets["Settings"] += [[name, value] for name, value in settings.items()]
    return sheets


@pytest.mark.parametrize(
    ("settings", "cell", "words"),
    [
        ({"Policy": "two-level"}, "B5", "200,000 trials with the two-level policy. Set Trials"),
        ({"Modes": "best"}, "B5", "200,000 trials with the best modes. Set Trials"),
        ({"Search": "full", "steps": 1000}, "B4", "a full search .* Set Grid steps"),
    ],
)
def test_the_policy_the_modes_and_the_search_count_and_the_remedy_works(settings, cell, words):
    sheets = heavy(200_000, **settings)
    most = re.match(rf"Settings!{cell}: .*{words} to ([\d,]+) or fewer", refusal(**sheets))[1]
    most = int(most.replace(",", ""))
    assert read(**with_cells(sheets, {f"Settings!{cell}": most})).jobs
    assert refusal(**with_cells(sheets, {f"Settings!{cell}": most + 1}))


def test_targets_that_are_only_played_are_not_held_to_the_limits_of_planning():
    sheets = heavy(200_000, Policy="tuned", Modes="best")
    places = [row[0] for row in sheets["Locations"][1:]] + ["Factory"]
    sheets["Mine"] = [["Location", "Target"], *([place, 9] for place in places)]
    assert read(targets_sheet="Mine", **sheets).jobs[0].current
    assert "Set Trials" in refusal(targets_sheet="Mine", **network(100, 1000, B5=200_000))


def test_options_count_as_the_heaviest_of_them(monkeypatch):
    monkeypatch.setattr("nsd_workbook.results.options.options_for", None)
    with pytest.raises(InputError, match=r"two-level policy and the best modes\. Set Trials"):
        compare_options(read(**heavy(200_000)), Workers())


def test_a_sheet_full_of_errors_gives_a_screenful():
    lines = refusal(
        Forecast=[LONG, *(["A", "North", week, "?"] for week in range(500))]
    ).splitlines()
    assert (len(lines), lines[-1]) == (
        101,
        "Forecast!D101: Reading stopped here. Mend these, and run again.",
    )


def test_too_many_scenarios_are_refused():
    rows = [["Scenario", "Seed"], *([f"S{seed}", seed] for seed in range(101))]
    assert "Keep 100 or fewer" in refusal(Scenarios=rows, needs=["Scenarios"])

"""The read-back, on the sheet, in the terminal and as JSON."""

import json
from pathlib import Path

import openpyxl

from nsd_workbook import tasks
from nsd_workbook.inputs.read_back import read_back
from nsd_workbook.run import read_workbook, run_task
from nsd_workbook.sample import sample_path
from support.books import WEEKS, all_text, input_sheets, with_cells, write_book
from support.reading import read
from xl_nsd.cli import main


def table(inputs, title):
    section = next(s for s in read_back(inputs)["sections"] if s["title"] == title)
    return [dict(zip(section["headings"], row, strict=True)) for row in section["rows"]]


def test_totals_weeks_and_lead_times_are_those_typed():
    stock = [["Location", "Arrives in week", "Quantity"], ["North", 0, 50], ["Factory", 2, 70]]
    inputs = read(Inventory=stock)
    assert "from the week of 4 Jan 2027 to the week of 8 Feb 2027" in read_back(inputs)["summary"]
    (widget,) = table(inputs, "By product")
    assert [widget[h] for h in ("Forecast units", "On hand", "On its way")] == [990, 50, 70]
    dcs = [(dc["Forecast units"], dc["Sea lead time, weeks"]) for dc in table(inputs, "By DC")]
    assert dcs == [(780, 3), (210, None)]


def test_cells_are_traced_with_their_units_and_what_is_left_out_is_named():
    cells = {"Locations!E1": "Ocean LT (days)", "Locations!E2": 21, "Costs!G1": "Weight"}
    cells |= {"Costs!G2": 4, "Locations!I1": "Sea on time", "Locations!I2": 0.7}
    inputs = read(cells, Scratch=[["mine"]])
    lines = [list(line.values()) for line in table(inputs, "Cells read")]
    assert ["Locations!E2:E3", "Ocean LT (days)", "days", "Sea lead time"] in lines
    assert ["Forecast!C2:H3", "4 Jan 2027 to 8 Feb 2027", "units", "Figures by period"] in lines
    assert [warning["Where"] for warning in table(inputs, "Warnings")] == ["Costs!G1"]
    assert table(inputs, "Understood")[-1]["What"] == "Not read: Scratch."
    (limit,) = table(inputs, "Limits on supply")
    assert list(limit.values()) == ["North", "Sea on time", "70%", "All"]


def test_any_figure_that_is_given_is_read_back_with_no_line_of_its_own():
    cells = {"Costs!G1": "Backlog cost", "Costs!G2": 4}
    varied = [["Location", "From week", "To week", "CV"], ["North", 2, 3, 0.9]]
    rows = table(read(cells, Variations=varied), "Other figures")
    assert [(row["Input"], row["Value"]) for row in rows] == [
        ("Backlog cost", "4"),
        ("Distribution", "gamma"),
        ("CV", "90% (Variations!D2)"),
    ]


def test_the_tables_of_release_0_3_keep_their_columns_and_numbers():
    inputs = read_workbook(Path(__file__).parents[2] / "cases" / "real_supply.xlsx")
    (product,) = table(inputs, "By product")
    assert list(product.values())[:7] == ["MOD0-A", 55166, 600, 8, "12%", "20%", "95%"]
    limits = [list(row.values()) for row in table(inputs, "Limits on supply")]
    assert ["Factory", "Minimum order", 1000, "All"] in limits
    assert ["All DCs", "Lost sales", "50%", "All"] in limits


def test_what_stands_above_a_table_is_named():
    (fact,) = read(Forecast=[["Draft 3"], [], *input_sheets()["Forecast"]]).facts
    assert (fact.where, fact.text[-10:]) == ("Forecast!A1", '"Draft 3".')


def test_it_stays_short_for_many_products_and_its_total_is_of_all():
    rows = [[f"P{n}", "North", *[n] * 6] for n in range(1, 301)]
    products = table(read(Forecast=[["Product", "Location", *WEEKS], *rows]), "By product")
    assert len(products) < 30
    assert products[0]["Product"] == "P300"
    assert products[-1]["Forecast units"] == 6 * 300 * 301 / 2


def test_the_sample_has_no_warning_and_its_bill_is_stated():
    inputs = read_workbook(sample_path())
    assert inputs.notes == []
    assert "planned as 1 component" in str(table(inputs, "Understood"))


def test_check_prints_the_read_back_and_writes_nothing(tmp_path, capsys):
    path = write_book(tmp_path / "book.xlsx", input_sheets())
    content = path.read_bytes()
    assert main(["check", str(path)]) == 0
    assert "Forecast!C2:H3" in capsys.readouterr().out
    assert main(["check", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {**read_back(read_workbook(path)), "problems": []}
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [content]


def test_check_lists_the_problems(tmp_path, capsys):
    path = write_book(tmp_path / "book.xlsx", with_cells(input_sheets(), {"Costs!B2": "dear"}))
    assert main(["check", str(path), "--json"]) == 2
    out, err = capsys.readouterr()
    assert json.loads(out)["problems"][0].startswith("Costs!B2")
    assert "Costs!B2" in err


def test_the_sheet_keeps_a_name_as_text(tmp_path):
    cells = {"Forecast!A2": "=1+1", "Forecast!A3": "=1+1"}
    path = write_book(tmp_path / "book.xlsx", with_cells(input_sheets(), cells))
    run_task(tasks.CHECK, path, path, {})
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[4:] == ["NSD Inputs"]
    assert "=1+1" in all_text(book["NSD Inputs"])
    assert not any(cell.data_type == "f" for row in book["NSD Inputs"].rows for cell in row)

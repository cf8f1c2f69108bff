"""NSD_PLANNED, as pyOpenVBA's formula engine calculates it from the written file."""

import openpyxl
from pyopenvba.apps.excel import ExcelApplication

from support.books import (
    WEEKS,
    input_sheets,
    needs_libreoffice,
    needs_validator,
    plan_workbook,
    saved_by_libreoffice,
    table_under,
    validator_errors,
    write_book,
)

QUICK = {"Grid steps": "4", "Trials": "32"}


def planned(folder, weeks=WEEKS, decorate=lambda book: None):
    sheets = input_sheets()
    sheets["Forecast"] = [
        ["Product", "Location", *weeks],
        *([name, "North", *[units] * 6] for name, units in (("AB", 50), ("A*", 90), ("007", 20))),
    ]
    sheets["Locations"].pop()
    path = write_book(folder / "book.xlsx", sheets, decorate)
    plan_workbook(path, path, QUICK)
    return path


def targets(path):
    rows = table_under(openpyxl.load_workbook(path)["NSD Targets"], "Target units")
    return {(row["Product"], row["Location"], row["Week"]): row["Target units"] for row in rows}


def calculator(path):
    excel = ExcelApplication.open(path)
    excel.add_module(
        "Function Result(text)\n"
        'Worksheets("Settings").Range("Z1").Formula2 = text\n'
        'Result = Worksheets("Settings").Range("Z1").Value\n'
        'If IsError(Result) Then Result = Worksheets("Settings").Range("Z1").Text\n'
        "End Function",
        name="Probe",
    )
    return lambda arguments: excel.interpreter.run("Result", [f"=NSD_PLANNED({arguments})"])


def test_a_week_is_a_number_or_any_of_its_days_and_others_are_not_available(tmp_path):
    path = planned(tmp_path)
    due, look_up = targets(path), calculator(path)
    for week in ("2", "DATE(2027,1,11)", "DATE(2027,1,17)", "DATE(2027,1,13)+0.3"):
        assert look_up(f'"A*","north",{week}') == due["A*", "North", 2] != due["AB", "North", 2]
    assert look_up('"007","Factory",0') == due["007", "Factory", 0]
    assert look_up('"007","Factory",DATE(2027,1,3)') == due["007", "Factory", 0]
    for week in ("99", "2.5", "DATE(2028,1,3)", "DATE(2020,1,6)", "Y9"):
        assert look_up(f'"AB","Factory",{week}') == "#N/A"
    for whose in ('7,"North"', '"A?","North"', '"AB","South"', 'Y9,"North"'):
        assert look_up(f"{whose},2") == "#N/A"


def test_weeks_without_dates_go_by_the_planners_numbers(tmp_path):
    path = planned(tmp_path, range(31, 37))
    look_up = calculator(path)
    assert look_up('"AB","North",32') == targets(path)["AB", "North", 32]
    assert {look_up(f'"AB","North",{week}') for week in (0, 2, "DATE(2027,1,4)")} == {"#N/A"}


def defined(path):
    return openpyxl.load_workbook(path).defined_names["NSD_PLANNED"].value


def test_it_follows_the_new_plan_when_the_old_sheet_is_kept(tmp_path):
    book = openpyxl.load_workbook(path := planned(tmp_path))
    for sheet in book:
        sheet._charts.clear()
    book["NSD Targets"].title = "Last week"
    book.save(path)
    plan_workbook(path, path, QUICK | {"Service goal": "0.8"})
    assert calculator(path)('"AB","Factory",2') == targets(path)["AB", "Factory", 2]
    assert "NSD_Targets_1[" in defined(path)


def test_a_planners_own_name_is_left_as_it_is(tmp_path):
    path = planned(tmp_path, decorate=lambda book: book.define_name("NSD_PLANNED", "=Costs!$B$2"))
    assert defined(path) == "Costs!$B$2"


@needs_validator
@needs_libreoffice
def test_a_program_without_lambda_opens_the_file_and_the_next_plan_has_the_name_again(tmp_path):
    path = planned(tmp_path)
    assert validator_errors(path) == []
    saved = saved_by_libreoffice(path)
    plan_workbook(saved, saved, QUICK)
    assert defined(saved) == defined(path)
    assert defined(path).startswith("_xlfn.LAMBDA(_xlpm.product,_xlpm.location,_xlpm.week,")

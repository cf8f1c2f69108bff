"""The doctor's checks, and its rehearsal on a stand-in for Excel."""

import inspect
import re
import sys
from dataclasses import replace
from itertools import islice
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import create_autospec

import openpyxl
import pytest
import xlwings

from nsd_workbook.basics.problems import InputError
from nsd_workbook.run import run_task
from nsd_workbook.xlsx.book import Book
from support.books import input_sheets, write_book
from support.office import machine_in
from xl_nsd.addin import doctor, excel, install, machine, policies, rehearsal
from xl_nsd.addin.buttons import TASKS
from xl_nsd.addin.sources import modules


def test_the_doctor_runs_the_real_commands_and_says_what_it_skipped(command, tmp_path, monkeypatch):
    monkeypatch.setattr("xl_nsd.addin.commands.this_machine", lambda: machine_in(tmp_path))
    monkeypatch.setattr("xl_nsd.addin.commands.excel_is_present", lambda: False)
    status, out, _ = command("addin", "doctor")
    assert (status, [line.split()[0] for line in out.splitlines()]) == (0, ["ok", "ok", "skipped"])


@pytest.fixture
def windows(tmp_path, monkeypatch):
    """A healthy Windows, as far as that can be laid out in folders."""
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    for module, name in (
        (install, "try_python"),
        (doctor, "try_python"),
        (doctor, "_job"),
        (doctor, "_server"),
    ):
        monkeypatch.setattr(module, name, lambda *_: None)
    for bits in (32, 64):
        (tmp_path / f"xlwings{bits}-0.0.0.dll").touch()
    healthy = machine_in(tmp_path, windows=True, dll_folder=str(tmp_path), startup_folder=tmp_path)
    install.install(healthy)
    assert remedies(healthy) == ""
    return healthy


def remedies(machine):
    return "\n".join(check.remedy for check in doctor.examine(machine) if check.remedy)


def test_an_upgrade_of_xlwings_needs_a_new_add_in_and_its_dlls(windows):
    said = remedies(replace(windows, xlwings_version="0.0.1"))
    assert "-m xl_nsd addin install" in said
    assert "xlwings32-0.0.1.dll is missing" in said


def test_a_missing_or_damaged_add_in_is_found(windows):
    (windows.startup_folder / "xl-nsd.xlam").write_text("cut short")
    assert "is damaged" in remedies(windows)
    (windows.startup_folder / "xl-nsd.xlam").unlink()
    assert "xl-nsd.xlam is missing" in remedies(windows)


def test_the_store_a_policy_and_an_impossible_path_are_found(windows, tmp_path, monkeypatch):
    assert "python.org" in remedies(replace(windows, python="C:\\WindowsApps\\python.exe"))
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    assert remedies(windows) == ""
    assert "code page" in remedies(replace(windows, python="C:\\計画\\python.exe"))
    (tmp_path / "Packages" / "Microsoft.Office.Desktop.Excel_8wekyb3d8bbwe").mkdir(parents=True)
    assert "office.com" in remedies(windows)
    monkeypatch.setattr(policies, "registry_value", lambda _key, name: name == "RequireAddinSig")
    assert "must be signed" in remedies(windows)


CLOUD, GROUP, USER = (
    rf"Software\{key}\Office\16.0"
    for key in (r"Policies\Microsoft\Cloud", r"Policies\Microsoft", "Microsoft")
)
ONLY_POLICY = {rf"{GROUP}\Common\Security\Trusted Locations\Allow User Locations": 0}
LOCATION = rf"{CLOUD}\Excel\Security\Trusted Locations\Location3"
NAMED = ONLY_POLICY | {rf"{LOCATION}\Path": "%LOCALAPPDATA%\\"}


@pytest.mark.parametrize(
    ("values", "found"),
    [
        ({rf"{CLOUD}\Excel\Security\RequireAddinSig": 1}, "must be signed"),
        ({rf"{CLOUD}\Common\VbaOff": 0, rf"{USER}\Common\VbaOff": 1}, None),
        (ONLY_POLICY, "that a policy names"),
        (ONLY_POLICY | {rf"{USER}\Excel\Security\VBAWarnings": 1}, None),
        (NAMED, "that a policy names"),
        (NAMED | {rf"{LOCATION}\AllowSubfolders": 1}, None),
    ],
)
def test_the_policy_that_holds_is_the_one_that_is_read(windows, monkeypatch, values, found):
    monkeypatch.setattr(policies, "registry_value", lambda key, name: values.get(rf"{key}\{name}"))
    block = policies.office_block(replace(windows, startup_folder=windows.startup_folder / "XL"))
    assert found in block if found else block is None


def test_a_macs_managed_preferences_are_read(tmp_path, monkeypatch):
    def defaults(command, **_):
        managed = "Managed" in command[2] and command[3] == "VisualBasicEntirelyDisabled"
        return SimpleNamespace(stdout="1\n" * managed)

    monkeypatch.setattr("subprocess.run", defaults)
    assert "VBA is turned off" in policies.office_block(machine_in(tmp_path))


def test_a_python_for_arm_is_named_as_the_cause_of_missing_dlls(tmp_path, monkeypatch):
    for name in ("LOCALAPPDATA", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(machine, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))
    monkeypatch.setattr("sysconfig.get_platform", lambda: "win-arm64")
    remedy = doctor._dlls(machine.this_machine())
    assert ("ARM64" in remedy, "antivirus" in remedy) == (True, False)


def test_an_install_or_removal_that_fails_half_way_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(install, "try_python", lambda *_: None)
    mac = machine_in(tmp_path, startup_folder=tmp_path, script_folder=tmp_path)
    addin, script = install.installed_files(mac)
    addin.write_text("old")
    script.mkdir()
    for change in (install.install, install.remove):
        with pytest.raises(InputError, match="cannot be changed"):
            change(mac)
        assert addin.read_bytes() == b"old"


CHILDREN, CALLS = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B"


@pytest.mark.parametrize(
    ("policy", "local", "found"),
    [
        ({CHILDREN: "1"}, {}, "starting Python"),
        ({}, {CALLS: 6}, "calls to Windows"),
        ({"ASRRules": f"{CALLS}=2|{CHILDREN.lower()}=1"}, {}, "starting Python"),
        ({CHILDREN: "2"}, {CHILDREN: 1}, None),  # The policy only audits.
    ],
)
def test_defenders_rules_are_found_where_they_block(windows, monkeypatch, policy, local, found):
    def value(key, name):
        return (policy if "Policies" in key else local).get(name)

    monkeypatch.setattr(policies, "registry_value", value)
    assert found in remedies(windows) if found else remedies(windows) == ""


def test_a_mac_that_guards_excels_folders_gets_its_own_remedy(tmp_path, monkeypatch):
    def denied(*_, **__):
        raise PermissionError(1, "Operation not permitted")

    mac = machine_in(tmp_path, startup_folder=tmp_path, script_folder=tmp_path)
    monkeypatch.setattr(install, "try_python", lambda *_: None)
    monkeypatch.setattr(Path, "mkdir", denied)
    assert "Full Disk Access" in doctor._job(mac)
    with pytest.raises(InputError, match="Full Disk Access"):
        install.install(mac)


def test_the_calls_on_xlwings_fit_its_real_classes(monkeypatch):
    app, books, book, sheet, cells, macro = (
        create_autospec(kind, instance=True)
        for kind in (
            xlwings.App,
            xlwings.main.Books,
            xlwings.Book,
            xlwings.Sheet,
            xlwings.Range,
            xlwings.main.Macro,
        )
    )
    app.__enter__.return_value, app.books, app.macro.return_value = app, books, macro
    books.active, book.sheets, book.sheet_names, sheet.charts = book, {"S": sheet}, ["S"], []
    sheet.range.return_value = cells.options.return_value = cells
    cells.value = [[1.0]]
    monkeypatch.setattr(xlwings, "App", create_autospec(xlwings.App, return_value=app))

    opened_under = []
    books.open.side_effect = lambda _: opened_under.append(app.api.AutomationSecurity)
    with excel.started(Path("xl-nsd.xlam"), windows=True) as driven:
        assert opened_under == [2]  # msoAutomationSecurityByUI
        driven.run("NsdHelp")
        driven.enter("S", "A1", "=1")
        assert (driven.sheet_names(), driven.read("S", "A1"), driven.charts("S")) == (
            ["S"],
            [[1.0]],
            0,
        )
        driven.close_workbook()
    app.macro.assert_called_once_with("'xl-nsd.xlam'!NsdHelp")
    assert cells.formula == "=1"
    assert cells.options.call_args.kwargs.keys() == {"ndim", "err_to_str"}
    assert "err_to_str" in inspect.getdoc(xlwings.Range.options)


class FileExcel:
    """Does to a file what the add-in should do to an open workbook, or with `drift` not quite."""

    def __init__(self, path, drift, source):
        self.path, self.drift, self.source = path, drift, source
        self.said, self.queued, self.typed = "", None, {}

    def run(self, macro):
        assert f" {macro}(" in self.source
        if macro in ("NsdSummaryLinks", "NsdTargetsFitPage", "NsdGridHasFilter", "NsdHasLambda"):
            return not self.drift and "#'NSD Targets'!A5"
        if macro == "NsdTranscript":
            said, self.said = self.said, ""
            return said
        if macro == "NsdIsBusy" and self.queued:
            run_task(self.queued, self.path, self.path, {"Seed": "2"} if self.drift else {})
        elif macro != "NsdIsBusy":
            told = re.search(
                rf'Sub {macro}\((?:(?!End Sub).)*?"((?:Canc|Sel).*?)"', self.source, re.S
            )
            self.said = told[1] if told else ""
        if button := {"NsdCheckInputs": "check", "NsdExport": "export", "NsdAccept": "accept"}.get(
            macro
        ):
            self.said = rehearsal._due(button, self.path)
        self.queued = TASKS.get({m: name for name, m in rehearsal.MACROS.items()}.get(macro))
        return False

    def sheet_names(self):
        return [sheet.name for sheet in Book(self.path.read_bytes()).sheets()]

    def enter(self, sheet, cell, formula):
        self.typed[sheet, cell] = [[1.0]]

    def read(self, sheet, cells):
        if (sheet, cells) in self.typed:
            return self.typed[sheet, cells]
        rows = openpyxl.load_workbook(self.path, data_only=True)[sheet][cells]
        return [[cell.value for cell in row] for row in (rows if ":" in cells else [[rows]])]

    def charts(self, sheet):
        return len(openpyxl.load_workbook(self.path)[sheet]._charts)


@pytest.mark.parametrize("drift", [False, True])
def test_the_rehearsal_passes_only_the_headless_numbers(tmp_path, monkeypatch, drift):
    current = [["Location", "Units"], ["North", 50], ["South", 20], ["Factory", 10]]
    more = {
        "Actuals": input_sheets()["Forecast"],
        "Scenarios": [["Scenario", "Seed"], ["Other", 3]],
    }
    sheets = input_sheets(Current_Targets=current, **more)
    sample = write_book(tmp_path / "sample.xlsx", sheets)
    monkeypatch.setattr(rehearsal, "sample_path", lambda: sample)
    source = "".join(modules(machine_in(tmp_path)).values())
    stand_in = FileExcel(write_book(tmp_path / "open.xlsx", sheets), drift, source)
    failed = [check.subject for check in rehearsal.check_buttons(stand_in) if check.remedy]
    doubted = ["Optimize", "The summary's links survive it", "The targets still print a page wide"]
    assert ({f"In Excel: {name}" for name in doubted} <= set(failed), bool(failed)) == (
        drift,
        drift,
    )


class Chatty:
    """Every button does its job, and then shows one message too many."""

    def __init__(self, excel):
        self._excel = excel

    def __getattr__(self, name):
        return getattr(self._excel, name)

    def run(self, macro):
        answer = self._excel.run(macro)
        return f"{answer}\nSubscript out of range" if macro == "NsdTranscript" else answer

    def sheet_names(self):
        return ["Cell functions", "Fiscal Calendar", "Forecast", "Inventory", "Scenarios"]

    def close_workbook(self):
        pass


def test_the_rehearsal_fails_on_any_message_that_it_did_not_expect(book, tmp_path, monkeypatch):
    monkeypatch.setattr(rehearsal, "sample_path", lambda: book)
    source = "".join(modules(machine_in(tmp_path)).values())
    checks = rehearsal.rehearse(Chatty(FileExcel(book, False, source)), with_functions=False)
    for check in islice(checks, 8):  # From Help to Cancel.
        assert "Subscript out of range" in (check.remedy or ""), check.subject


def test_the_rehearsal_is_not_fooled_by_stored_results(tmp_path):
    stand_in = FileExcel(rehearsal.sample_path(), False, " NsdTranscript(")
    stand_in.typed["How to", "F1:F2"] = [["#NAME?"], ["#NAME?"]]
    failed = [check.subject for check in rehearsal.check_functions(stand_in) if check.remedy]
    assert failed == [
        f"In Excel: {name}"
        for name in ("The sample's formulas find the add-in", "A formula typed anew", "NSD_WHY")
    ]

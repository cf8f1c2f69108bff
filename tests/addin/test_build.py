"""The built add-in, its VBA, and installing it."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
from dataclasses import replace
from pathlib import Path

import pytest
from lxml import etree
from oletools.olevba import VBA_Parser
from pyopenvba.interpreter._preprocess import strip_directives
from pyvbaanalysis import analyze_loose_files

from nsd_workbook.basics.problems import InputError
from support.books import ROOT, needs_validator, parts, validator_errors
from support.office import AWKWARD, machine_in
from xl_nsd.addin import install, sources
from xl_nsd.addin.build import RIBBON_PART
from xl_nsd.addin.buttons import BUTTONS
from xl_nsd.functions import FUNCTIONS

PLATFORMS = {"Windows 64": {}, "Windows 32": {"Win64": False}, "Mac": {"Mac": True}}


@pytest.fixture
def machine(tmp_path):
    home = tmp_path / AWKWARD
    return machine_in(tmp_path, startup_folder=home / "Startup", script_folder=home / "Scripts")


@pytest.fixture
def addin(machine, tmp_path):
    install.write_addin(machine, tmp_path / "built.xlam")
    return tmp_path / "built.xlam"


def compile_errors(modules, folder):
    """From two checkers, since each misses what the other finds."""
    folder.mkdir()
    for name, source in modules.items():
        if name == "ThisWorkbook":
            head = 'VERSION 1.0 CLASS\r\nBEGIN\r\nEND\r\nAttribute VB_Name = "Events"\r\n'
            (folder / "Events.cls").write_text(head + source, newline="")
        else:
            (folder / f"{name}.bas").write_text(source, newline="")
    found = [
        f"{name}: {problem.message}"
        for name, problems in analyze_loose_files(sorted(folder.iterdir())).items()
        for problem in problems
        if problem.severity == "error"
    ]
    report = folder.with_suffix(".json")
    checker = shutil.which("vbalidator", path=sysconfig.get_path("scripts")) or "vbalidator"
    options = ["--host", "excel", "--quiet", "--output", report]
    subprocess.run([checker, folder, *options], capture_output=True, check=False)
    issues = json.loads(report.read_text("utf-8"))["issues"]
    return found + [str(issue) for issue in issues if issue["severity"] == "error"]


@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_vba_compiles(machine, tmp_path, platform):
    modules = {
        name: strip_directives(source, constants=PLATFORMS[platform])
        for name, source in sources.modules(machine).items()
    }
    if platform == "Mac":  # The checkers know only the VBA of Windows.
        own = ("AppleScriptTask(a, b, c)", "GrantAccessToMultipleFiles(a)")
        modules["Mac"] = "".join(f"Public Function {one}\r\nEnd Function\r\n" for one in own)
    assert compile_errors(modules, tmp_path / "vba") == []
    assert max(len(line) for source in modules.values() for line in source.splitlines()) < 1023


def test_the_compile_check_can_fail(machine, tmp_path):
    modules = sources.modules(machine)
    modules["NsdJobs"] = modules["NsdJobs"].replace("LaunchPython folder", "LaunchPyhton folder")
    assert any("LaunchPyhton" in error for error in compile_errors(modules, tmp_path / "vba"))


def test_the_vba_reads_back_from_the_add_in_with_another_library(machine, addin):
    parser = VBA_Parser(str(addin))
    stored = {Path(name).stem: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    wanted = sources.modules(machine)
    assert stored.keys() == {*wanted, "Sheet1"}
    for name, source in wanted.items():
        assert source.isascii()
        assert stored[name].endswith(source)


def test_every_button_has_its_callback_and_every_callback_its_job(machine, addin):
    ribbon, code = (
        etree.fromstring(parts(addin)[RIBBON_PART]),
        sources.modules(machine)["NsdRibbon"],
    )
    actions = {button.get("onAction") for button in ribbon.iter("{*}button")}
    assert sorted(actions) == sorted(re.findall(r"Public Sub (\w+)\(Optional control", code))
    added = {f"add {button.get('tag')}" for button in ribbon.iterfind(".//{*}menu/*")}
    assert added | set(re.findall(r'StartJob "(\w+)"', code)) == BUTTONS.keys()


def test_nothing_clashes_with_the_stock_add_in_or_reads_its_settings(machine):
    modules = sources.modules(machine)
    assert all(name.startswith("Nsd") for name in modules.keys() - {"ThisWorkbook"})
    assert not re.search(r"\.conf\b|GetConfig|\.FullName|\.Path\b", "".join(modules.values()))
    seen_by_cells = [
        name
        for source in modules.values()
        if "Option Private Module" not in source
        for name in re.findall(r"Public (?:Function|Sub) (\w+)", source)
    ]
    assert seen_by_cells == list(FUNCTIONS)


@needs_validator
def test_the_add_in_and_its_ribbon_pass_the_open_xml_sdk(addin):
    assert validator_errors(addin) == []


def test_build_works_from_the_command_line(command, tmp_path):
    status, out, _ = command("addin", "build", "-o", tmp_path / "a.xlam")
    assert (status, sys.executable in out) == (0, True)
    assert RIBBON_PART in parts(tmp_path / "a.xlam")
    assert command("addin", "build", "-o", tmp_path / "a.xlsx")[0] == 2


def test_install_and_remove_leave_other_add_ins_alone(machine, monkeypatch):
    monkeypatch.setattr(install, "try_python", lambda *_: None)
    machine.startup_folder.mkdir()
    (stock := machine.startup_folder / "xlwings.xlam").write_text("theirs")
    assert install.install(machine) == machine.startup_folder / "xl-nsd.xlam"
    assert (machine.script_folder / "xl-nsd.applescript").read_text() == sources.applescript(
        machine
    )

    assert install.remove(machine)
    assert [path for path in stock.parents[1].rglob("*") if path.is_file()] == [stock]
    assert not install.remove(machine)


def test_install_refuses_a_python_that_cannot_run_and_a_system_without_excel(machine):
    with pytest.raises(InputError, match="does not start"):
        install.install(replace(machine, python=str(ROOT / "no such python")))
    with pytest.raises(InputError, match="Windows and Mac only"):
        install.install(replace(machine, startup_folder=None))
    assert not machine.startup_folder.exists()

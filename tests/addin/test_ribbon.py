"""The ribbon's VBA, on the occasions that Excel for Windows makes awkward."""

import os
from pathlib import Path

import pytest

from nsd_workbook.xlsx import planned
from support.excel_model import Worksheet
from support.office import machine_in
from support.vba_host import Host, System
from xl_nsd import wire
from xl_nsd.addin import steps
from xl_nsd.addin.sources import modules


@pytest.fixture
def host(tmp_path, book, monkeypatch):
    """Its jobs get `host.reply` at once, with a file of targets."""
    monkeypatch.setattr("time.sleep", lambda _seconds: None)

    def answer(_system, command, _style):
        folder = Path(command.split('"')[-2])
        (folder / "targets.csv").write_text("Item", "ascii")
        for name, text in made.files.items():
            (folder / name).write_text(text, "ascii")
        return 1

    monkeypatch.setattr(System._vba_members["shell"], "getter", answer)
    with Host(modules(machine_in(tmp_path)), book) as made:
        yield made


def test_results_wait_while_shift_is_held(host):
    host.files, host.system.shift_is_down = {"reply.txt": "say\tDone\t64"}, True
    host.vba.run("NsdOptimize")
    looks = iter(range(200, -1, -1))
    assert host.wait(until=lambda: not next(looks)) == ""
    host.system.shift_is_down = False
    assert host.wait() == "Done"


@pytest.mark.parametrize("typed", ["plan", "plan.", "plan.csv"])
def test_export_asks_again_after_a_web_address_and_ends_the_name_in_csv(host, tmp_path, typed):
    host.files = {"reply.txt": "save\ttargets.csv"}
    host.excel.chosen = ["https://example.invalid/plan.csv", str(tmp_path / typed)]
    assert "Choose a folder on this computer" in host.press("NsdExport")
    assert (tmp_path / "plan.csv").read_text("ascii") == "Item"


def test_a_job_that_dies_is_told_of_with_its_last_words_and_a_command_that_works(host, tmp_path):
    host.files = {"errors.txt": "PermissionError: Operation not permitted"}
    told = host.press("NsdOptimize")
    assert "Operation not permitted" in told
    assert machine_in(tmp_path).see_doctor in told
    assert host.excel.StatusBar is False


@pytest.mark.skipif(os.name == "nt", reason="A Mac's paths")
@pytest.mark.parametrize(("typed", "grants"), [("a", True), ("a", False), ("a.csv", False)])
def test_a_mac_is_asked_before_a_name_gets_its_ending(tmp_path, book, typed, grants):
    with Host(modules(machine_in(tmp_path)), book, Mac=True) as mac:
        mac.system.grants, mac.excel.chosen = grants, [str(tmp_path / typed), False]
        mac.vba.run("NsdExport")
        (folder,) = Path(machine_in(tmp_path).work_folder).iterdir()
        (folder / "targets.csv").write_text("Item", "ascii")
        (folder / "reply.txt").write_text("save\ttargets.csv", "ascii")
        refused = typed == "a" and not grants
        assert ("Type the name with .csv" in mac.wait()) == refused
        assert (tmp_path / "a.csv").exists() != refused
        assert mac.system.asked_for == [f"{tmp_path}/"] * (typed == "a")


def test_a_rehearsed_export_leaves_no_file_to_ask_about_next_time(host, tmp_path):
    host.files = {"reply.txt": "save\ttargets.csv"}
    host.vba.run("NsdRehearse")
    for _ in range(2):
        host.press("NsdExport")
    assert host.vba.run("NsdTranscript") == ""


def test_the_status_bar_is_given_back_after_every_job(host):
    host.files = {"reply.txt": "say\tDone\t64"}
    for _ in range(2):
        host.press("NsdOptimize")
        assert host.excel.StatusBar is False


@pytest.mark.parametrize(
    ("before", "has_lambda", "renewed"),
    [
        (None, True, True),
        ("=LAMBDA(first_day,#REF!)", True, True),
        ("=Costs!$B$2", True, False),
        ("=_xlfn.LAMBDA(_xlpm.first_day,1)", False, False),
    ],
)
def test_optimize_defines_nsd_planned_where_that_spoils_nothing(host, before, has_lambda, renewed):
    host.files = {"reply.txt": "\t".join(map(wire.escaped, steps.define_planned("NSD Targets")))}
    Worksheet(host.book, "NSD Targets", {}).add_table("A4:K9").Name = "NSD_Targets_1"
    host.excel.has_lambda = has_lambda
    if before:
        host.book.Names.Add("NSD_PLANNED", before, True)
    assert host.press("NsdOptimize") == ""
    ours = "=" + planned.FORMULA.replace(planned.TABLE, "NSD_Targets_1")
    assert host.book.Names.by_name() == {"NSD_PLANNED": ours if renewed else before}


@pytest.mark.parametrize(
    ("dialog", "greyed", "postponed"),
    [(True, True, True), (False, True, False), (True, False, False)],
)
def test_only_the_function_wizard_postpones_a_search(host, monkeypatch, dialog, greyed, postponed):
    monkeypatch.setattr(System._vba_members["loadlibraryw"], "getter", lambda *_: 0)
    host.system.dialog_is_open, host.excel.first_command.Enabled = dialog, not greyed
    assert host.vba.evaluate("CStr(NSD_OPTIMIZE(1, 2, 3, 4))") == "Error 2042"
    assert ("cannot load" in host.wait()) != postponed

"""Jobs in this process, in others, and on a Dask cluster of the test's own on loopback."""

import ctypes
import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack

import openpyxl
import pytest

from nsd_engine.appraising import appraisal
from nsd_workbook.basics.problems import NothingDoneError
from nsd_workbook.workers import batches
from nsd_workbook.workers.batches import Failure, Workers
from support import jobs
from support.books import ROOT, all_text, input_sheets, write_book
from support.lines import two_on_a_line


def named(numbers):
    return [(f"job {number}", number) for number in numbers]


@pytest.fixture
def portfolio(tmp_path):
    sheets = input_sheets()
    sheets["Forecast"] += [[f"P{n}", "North", *range(10 * n, 10 * n + 6)] for n in range(1, 8)]
    return write_book(tmp_path / "book.xlsx", sheets)


@pytest.fixture
def eager(monkeypatch):
    """Any work is worth more processes, even if the coarse clock of Windows times it at 0."""
    monkeypatch.setattr(batches, "_WORTH_PROCESSES", -1)
    monkeypatch.setattr(batches, "core_count", lambda: 2)


def test_a_job_that_fails_or_kills_its_process_loses_no_other(eager):
    results = Workers().map("Squaring", jobs.square, named([1, 2, 666, 13, 3]))
    assert [result[0] for result in results if not isinstance(result, Failure)] == [1, 4, 9]
    assert results[0][1] == os.getpid() != results[-1][1]
    assert "killed" in results[2].reason
    assert results[3].reason == "ValueError: unlucky"
    with pytest.raises(NothingDoneError, match="unlucky"):
        Workers().map("Squaring", jobs.square, named([13]))


def test_a_long_batch_is_shared_with_this_process_and_keeps_its_order(monkeypatch):
    monkeypatch.setattr(batches, "core_count", lambda: 2)
    done = Workers().map("Squaring", jobs.square, named(range(20, 65)))
    assert [square for square, _ in done] == [number**2 for number in range(20, 65)]
    assert len({process for _, process in done} - {os.getpid()}) == 1
    assert sum(process == os.getpid() for _, process in done) > 1


def test_cancelling_is_not_taken_for_a_jobs_failure():
    def cancel(_doing, _share):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        Workers(cancel).map("Waiting", lambda _job, report: report(0.5), named([1, 2]))


def test_one_products_failure_leaves_the_others_written(command, portfolio, monkeypatch):
    real = appraisal.this_week
    monkeypatch.setattr(
        appraisal, "this_week", lambda p: 1 / 0 if p.product.name == "P2" else real(p)
    )
    monkeypatch.setattr(batches, "_WORTH_PROCESSES", 1e9)
    status, out, _ = command("run", portfolio, "--json")
    report = json.loads(out)
    assert (status, len(report["products"]), report["failed"][0]["product"]) == (3, 7, "P2")
    assert "P2 could not be planned" in all_text(openpyxl.load_workbook(portfolio)["NSD Summary"])


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers. Gives its address, and the workers by process id."""
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("Dask waits for the coarse ticks of Windows' clock, which Wine's never gives")
    card = tmp_path / "scheduler.json"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT / "tests"), *sys.path])}
    common = ["--scheduler-file", card, "--host", "127.0.0.1", "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(role, *options):
            line = [sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *options]
            process = stack.enter_context(subprocess.Popen(line, env=environment, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        started = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_until(lambda: card.exists() and card.read_text("ascii").endswith("}"))
        yield json.loads(card.read_text("ascii"))["address"], {p.pid: p for p in started}


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_processes_and_a_cluster_that_loses_a_worker_give_identical_results(
    command, portfolio, cluster, tmp_path, monkeypatch
):
    address, processes = cluster
    here, spread, remote = (tmp_path / f"{name}.xlsx" for name in ("here", "spread", "remote"))
    wanted = command("run", portfolio, "--json", "-o", here)[:2]

    # One job hangs its worker, which is then killed with products waiting in its queue.
    signed, real_map = tmp_path / "signed", Workers.map

    def map_beside_a_kill(self, *arguments):
        hanging = self.executor.submit(jobs.wait_to_be_killed, signed, None)
        wait_until(signed.exists)
        killed = []

        def kill_in_mid_run(_doing, share):
            if share > 0 and not killed:
                killed.append(processes[int(signed.read_text())])
                killed[0].kill()

        results = real_map(Workers(kill_in_mid_run, self.executor), *arguments)
        assert (hanging.result(60), killed[0].wait(10) != 0) == (signed, True)
        return results

    with monkeypatch.context() as patch:
        patch.setattr(Workers, "map", map_beside_a_kill)
        assert (
            command("run", portfolio, "--json", "-o", remote, "--scheduler", address)[:2] == wanted
        )
    monkeypatch.setattr(batches, "_WORTH_PROCESSES", -1)
    assert command("run", portfolio, "--json", "-o", spread)[:2] == wanted
    assert here.read_bytes() == spread.read_bytes() == remote.read_bytes()


def test_a_cluster_shares_a_line_and_a_goal_as_one_computer_does(command, cluster, tmp_path):
    book = write_book(tmp_path / "line.xlsx", two_on_a_line())
    run = "run", book, "--json", "-o", tmp_path / "out.xlsx", "--set", "Goal for=all products"
    status, out, _ = command(*run)
    assert (status, json.loads(out).keys() >= {"lines", "all_products"}) == (0, True)
    assert command(*run, "--scheduler", cluster[0])[:2] == (status, out)


def test_a_scheduler_without_dask_installed_names_the_extra(command, book, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = command("run", book, "--scheduler", "tcp://127.0.0.1:1")
    assert (status, "xl-nsd[cluster]" in err) == (2, True)

"""The command in a terminal: Ctrl+C, progress, and a reader that stops reading."""

import io
import os
import subprocess
import sys
import threading

import pytest

from nsd_workbook.workers.batches import Workers
from xl_nsd.progress import progress_bar

INTERRUPTED_AT = """
import signal, sys, time, weakref

def press(*_):
    signal.raise_signal(signal.SIGINT)

def disguised():
    try:
        press()
    except KeyboardInterrupt:
        raise ImportError("as from a compiled module") from None

def in_a_callback():
    weakref.finalize(Finder(), press)
    for _ in range(500):
        time.sleep(0.01)

class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            sys.meta_path.remove(self)
            {how}()

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from xl_nsd.cli import main
sys.exit(main())
"""


@pytest.mark.parametrize(
    ("module", "how"),
    [("argparse", "press"), ("numpy", "press"), ("numpy", "disguised"), ("numpy", "in_a_callback")],
)
def test_ctrl_c_at_start_up_is_quiet(book, module, how):
    arguments = [sys.executable, "-c", INTERRUPTED_AT.format(module=module, how=how), "run", book]
    done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "Stopped.\n")
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.parametrize(
    ("command", "both"), [(["check"], False), (["check", "-h"], False), (["run", "--json"], True)]
)
def test_a_closed_pipe_costs_only_the_output(book, command, both):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = [sys.executable, "-m", "xl_nsd", *command, book]
    errors = writer if both else subprocess.PIPE
    done = subprocess.run(arguments, stdout=writer, stderr=errors, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr or b"") == (0, b"")


def test_a_job_is_named_before_it_reports_and_the_bar_goes_on_while_it_is_silent(monkeypatch):
    class Screen(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "Planning Widget" in text:
                drawn.release()

    def silent(_job, _report):
        return all(drawn.acquire(timeout=20) for _ in range(2))

    drawn = threading.Semaphore(0)
    monkeypatch.setattr(sys, "stderr", Screen())
    with progress_bar() as bar:
        assert Workers(bar).map("Planning", silent, [("Widget", None)]) == [True]

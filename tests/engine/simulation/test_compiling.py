"""Compiled code is kept on disk, but never outlives the rules that it was made from."""

import subprocess
import sys

import pytest

RULE = "from nsd_engine.simulation import step\n\n@step\ndef rule(units):\n    return units * {}\n"
PLAY = """
import os, sys

sys.path.append(os.path.dirname(__file__))  # An earlier test may have set PYTHONSAFEPATH.
from nsd_engine.simulation import entry
from rule import rule

@entry
def play(units):
    return rule(units)

print(play(10), sum(play.stats.cache_hits.values()))
"""


def test_a_change_to_another_file_in_the_folder_is_compiled_in(tmp_path):
    (tmp_path / "play.py").write_text(PLAY, "ascii")

    def result_and_hits(factor):
        (tmp_path / "rule.py").write_text(RULE.format(factor), "ascii")
        return subprocess.check_output([sys.executable, "-B", tmp_path / "play.py"]).split()

    assert result_and_hits(2) == [b"20", b"0"]
    assert result_and_hits(2) == [b"20", b"1"]
    assert result_and_hits(3) == [b"30", b"0"]


# Windows says that any folder can be written, and refuses only the file.
AS_ON_WINDOWS = """
import itertools, os, tempfile, types

usual, tries = os.open, itertools.count()

def refuse(path, flags, *rest, **more):
    if flags & (os.O_WRONLY | os.O_RDWR) and any(word in str(path) for word in {barred}):
        if next(tries) > 100:
            raise SystemExit("It would go on for hours.")
        raise PermissionError(13, "Access is denied")
    return usual(path, flags, *rest, **more)

os.open = refuse
tempfile._os = types.SimpleNamespace(**vars(os) | dict(name="nt"))
tempfile.TemporaryFile = tempfile.NamedTemporaryFile
"""


@pytest.mark.parametrize(
    ("barred", "hits"), [(["__pycache__"], b"1"), (["__pycache__", "numba"], b"0")]
)
def test_a_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch, barred, hits):
    for name in ("XDG_CACHE_HOME", "HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (tmp_path / "rule.py").write_text(RULE.format(2), "ascii")
    (tmp_path / "play.py").write_text(AS_ON_WINDOWS.format(barred=barred) + PLAY, "ascii")
    command = [sys.executable, "-B", tmp_path / "play.py"]
    assert [subprocess.check_output(command).split() for _ in range(2)][1] == [b"20", hits]

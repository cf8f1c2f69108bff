"""Compiled code is kept on disk, but never outlives the rules that it was made from."""

import shutil
import subprocess
import sys

from nsd_engine.simulation import compiling

RULE = "from compiling import step\n\n@step\ndef rule(units):\n    return units * {}\n"
PLAY = """
from compiling import entry
from rule import rule

@entry
def play(units):
    return rule(units)

print(play(10), sum(play.stats.cache_hits.values()))
"""


def test_a_change_to_another_file_of_the_simulation_is_compiled_in(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    shutil.copy(compiling.__file__, tmp_path)
    (tmp_path / "play.py").write_text(PLAY, "ascii")

    def result_and_hits(factor):
        (tmp_path / "rule.py").write_text(RULE.format(factor), "ascii")
        return subprocess.check_output([sys.executable, "-B", tmp_path / "play.py"]).split()

    assert result_and_hits(2) == [b"20", b"0"]
    assert result_and_hits(2) == [b"20", b"1"]
    assert result_and_hits(3) == [b"30", b"0"]

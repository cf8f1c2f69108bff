"""The time and memory of one xl-nsd command."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil


def measure(
    *arguments: object, source: Path | None = None, **environment: str
) -> tuple[float, float]:
    """Seconds from start to exit, and the peak of all its processes' resident memory in MB.

    `source` is a checkout to run, in place of what is installed.
    """
    command = [sys.executable, "-m", "xl_nsd", *map(str, arguments)]
    if source:
        folders = (str(source.resolve() / part) for part in ("", "engine", "workbook"))
        environment |= {"PYTHONPATH": os.pathsep.join(folders), "PYTHONSAFEPATH": "1"}
    with tempfile.TemporaryFile("w+") as log:
        started, peak = time.perf_counter(), 0
        with subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | environment) as run:
            # Waiting with a timeout would notice the end up to 50 ms late.
            waiting = threading.Thread(target=run.wait)
            waiting.start()
            while waiting.is_alive():
                with suppress(psutil.Error):
                    parent = psutil.Process(run.pid)
                    family = [parent, *parent.children(recursive=True)]
                    peak = max(peak, sum(process.memory_info().rss for process in family))
                waiting.join(0.1)
        seconds = time.perf_counter() - started
        if run.returncode:
            log.seek(0)
            sys.exit(log.read())
    return seconds, peak / 1e6

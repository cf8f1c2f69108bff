"""Runs xl-nsd from a checkout, setting up .venv first if need be.

python run.py demo          plan the sample
python run.py run BOOK      or any other xl-nsd command
python run.py test          run the tests; further arguments go to pytest
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def install(extras: str) -> None:
    """Install the project, unless it is there already with these very requirements."""
    stamp = ENVIRONMENT / f"xl-nsd{extras}.installed"
    wanted = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Setting up {ENVIRONMENT}. This takes a minute, once.", file=sys.stderr)
    try:
        # Without pip, an earlier attempt was cut short.
        if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".{extras}"]
        # Standard output is kept for the command's own results.
        subprocess.run(pip, cwd=ROOT, stdout=sys.stderr, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The set-up failed: {error}\nMend that, delete {ENVIRONMENT} and try again.")
    stamp.write_bytes(wanted)


def main() -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("xl-nsd needs Python {}.{} or later.".format(*OLDEST_PYTHON))
    arguments = sys.argv[1:]
    if arguments[:1] == ["test"]:
        install("[test]")
        return subprocess.call([str(PYTHON), "-m", "pytest", *arguments[1:]], cwd=ROOT)
    install("")
    environment = {**os.environ, "XL_NSD_COMMAND": f"python {sys.argv[0]}"}
    # -P keeps the current folder, which may hold anyone's files, off the import path.
    return subprocess.call([str(PYTHON), "-P", "-m", "xl_nsd", *arguments], env=environment)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)

"""Putting the add-in where Excel loads it, and taking it away again."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT, Popen

from nsd_engine import DC, Costs, Factory, Lane, Line, Product, Settings, plan, simulate_together
from nsd_workbook.basics.problems import InputError, Problem
from xl_nsd.addin import sources
from xl_nsd.addin.build import build_addin
from xl_nsd.addin.machine import ADDIN_NAME, ISOLATED, SCRIPT_NAME, Machine
from xl_nsd.functions.examples import EXAMPLES

_STEP = "Preparing "


def write_addin(machine: Machine, path: Path) -> None:
    if path.suffix.lower() != ".xlam":
        raise InputError(Problem(str(path), "Excel would not load this. End its name in .xlam."))
    _change(machine, {path: build_addin(machine)})


def install(machine: Machine, show: Callable[[str], object] | None = None) -> Path:
    """Returns the add-in's path."""
    addin, *scripts = installed_files(machine)
    if failure := try_python(machine, show):
        raise InputError(Problem(machine.python, failure))
    for folder in (Path(machine.work_folder), addin.parent, *(path.parent for path in scripts)):
        with _changing(machine, folder):
            folder.mkdir(parents=True, exist_ok=True)
    script = sources.applescript(machine).encode("ascii")
    _change(machine, {addin: build_addin(machine), **dict.fromkeys(scripts, script)})
    return addin


def remove(machine: Machine) -> bool:
    """Returns whether there was anything to remove."""
    removed = _change(machine, dict.fromkeys(installed_files(machine)))
    shutil.rmtree(machine.work_folder, ignore_errors=True)
    return removed


def installed_files(machine: Machine) -> list[Path]:
    """The add-in, and on a Mac its script."""
    if machine.startup_folder is None:
        text = 'Excel runs on Windows and Mac only. Here, use "xl-nsd run" or "xl-nsd addin build".'
        raise InputError(Problem("This computer", text))
    scripts = [machine.script_folder / SCRIPT_NAME] if machine.script_folder else []
    return [machine.startup_folder / ADDIN_NAME, *scripts]


def try_python(machine: Machine, show: Callable[[str], object] | None = None) -> str | None:
    """Runs the engine as Excel would start it, which compiles it too. Returns what went wrong."""
    command = [machine.python, *ISOLATED, "-c", f"from {__name__} import warm_up; warm_up()"]
    last_words = ""
    try:
        with Popen(command, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT, errors="replace") as python:
            for line in python.stdout or ():
                last_words = line.strip() or last_words
                if show and line.startswith(_STEP):
                    show(last_words)
    except OSError as error:
        return f"This Python does not start ({error.strerror})."
    if python.returncode == 0:
        return None
    return (
        f"Started as Excel starts it, this Python cannot run xl-nsd ({last_words}). "
        "It must have xl-nsd installed, since PYTHONPATH is ignored."
    )


def warm_up() -> None:
    steps = len(EXAMPLES) + 3
    for number, example in enumerate(EXAMPLES, start=1):
        print(f"{_STEP}{example.function}, step {number} of {steps}", flush=True)
        if reason := example.answer().reason:
            raise RuntimeError(reason)
    # Each of these has compiled code of its own.
    factories = {"the tuned policies": Factory(), "limits on supply": Factory(multiple=10)}
    dc = DC("DC", [100] * 4, 0.4, air=Lane(1, 9), sea=Lane(2, 1))
    costs = Costs(100, holding_rate=0.2)
    for number, (what, factory) in enumerate(factories.items(), start=len(EXAMPLES) + 1):
        print(f"{_STEP}{what}, step {number} of {steps}", flush=True)
        product = Product("Product", [dc], costs, factory_lead_time=2, factory=factory)
        plan(product, Settings(0.9, policy="two-level", grid_steps=10, trials=32))
    print(f"{_STEP}shared lines, step {steps} of {steps}", flush=True)
    simulate_together(Line([product.name], 90), [product], [dict.fromkeys(product.locations, 9)])


def denied_on_mac(machine: Machine, error: OSError) -> str | None:
    if not (machine.script_folder and isinstance(error, PermissionError)):
        return None
    return (
        "macOS keeps other programs out of Excel's folders. Allow access if it asks, or give your "
        "terminal Full Disk Access under System Settings, Privacy & Security. Then try again."
    )


def _change(machine: Machine, contents: Mapping[Path, bytes | None]) -> bool:
    """All of these files, or none. None removes one. Returns whether any was there."""
    earlier: dict[Path, bytes | None] = {}
    try:
        for path, content in contents.items():
            with _changing(machine, path):
                earlier[path] = path.read_bytes() if path.exists() else None
                _put(path, content)
    except InputError:
        for path, content in earlier.items():
            with suppress(OSError):
                _put(path, content)
        raise
    return any(content is not None for content in earlier.values())


def _put(path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)
    else:
        path.write_bytes(content)


@contextmanager
def _changing(machine: Machine, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = denied_on_mac(machine, error) or "If Excel is open, close it and try again."
        text = f"This cannot be changed ({error.strerror}). {remedy}"
        raise InputError(Problem(str(path), text)) from error

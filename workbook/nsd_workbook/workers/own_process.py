"""Garbage collection, memory, threads and imports, set for a process that is all ours."""

import atexit
import gc
import os
from functools import cache, partial
from importlib import import_module
from types import ModuleType

# New objects between collections. The libraries and a large report are millions of objects, of
# which few become garbage.
_WHILE_LOADING, _AT_WORK = 1_000_000, 50_000


@cache
def tune_process() -> None:
    # Our matrices are small. Threads for them would only spin, and change the last digits.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Once it has freed so large a block, glibc reuses scratch memory in place of mapping it anew.
    bytes(30_000_000)
    gc.set_threshold(_WHILE_LOADING)
    atexit.register(gc.freeze)  # The last collection would look at them all once more.
    _defer_numpy_tools()


def _defer_numpy_tools() -> None:
    """SciPy copies all of NumPy's names. That would load these, for a twentieth of a short run."""
    import numpy

    for name in ("f2py", "testing"):
        stand_in = ModuleType(f"numpy.{name}")
        vars(stand_in)["__getattr__"] = partial(_on_first_use, stand_in.__name__)
        vars(numpy).setdefault(name, stand_in)


def _on_first_use(module: str, name: str) -> object:
    return getattr(import_module(module), name)


def loading_is_over() -> None:
    """What is loaded by now stays, so no collection need look at it."""
    if gc.get_threshold()[0] == _WHILE_LOADING:
        gc.freeze()
        gc.set_threshold(_AT_WORK)

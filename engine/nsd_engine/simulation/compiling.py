"""How the simulation is compiled, and kept on disk for later runs."""

import hashlib
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache

_Function = TypeVar("_Function", bound=Callable[..., object])

# Nothing allocates. Counting references to arrays would cost more than the arithmetic.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def entry(function: _Function) -> _Function:
    """Compiles a function that Python calls, from any number of threads at once."""
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):  # No folder can be written, so each run has to compile.
        compiled._cache = _Cache(function)
    return cast("_Function", compiled)


def step(function: _Function) -> _Function:
    """Compiles a function that only compiled code calls."""
    compiled = numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
    return cast("_Function", compiled)


class _TriesOnce:
    """Numba tries a folder with tempfile, which on Windows takes a refusal for a name in use.

    It then tries two billion other names (CPython 66305).
    """

    get_cache_path: Callable[[], str]

    def ensure_cache_path(self) -> None:
        probe = Path(self.get_cache_path(), secrets.token_hex(8))
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()


class _Store(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = tuple(
        type(folder.__name__, (_TriesOnce, folder), {})
        for folder in CompileResultCacheImpl._locator_classes
    )


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Store

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """Numba watches only the entry's own file, and would keep the old rules after an update."""
        return super()._index_key(signature, codegen), _sources()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first load all that it can compile, which takes a fifth of a short run."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


@cache
def _sources() -> str:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()

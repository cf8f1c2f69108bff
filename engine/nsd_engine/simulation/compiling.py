"""How the simulation is compiled, and kept on disk for later runs."""

import hashlib
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba import extending, types
from numba.core import compiler
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing import templates

from nsd_engine.simulation.borrowing import Borrowed

_Function = TypeVar("_Function", bound=Callable[..., object])

# Nothing allocates. Counting references to arrays would cost more than the arithmetic.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_STEP_OPTIONS = {"nopython": True, "no_cpython_wrapper": True, "forceinline": True}


def entry(function: _Function) -> _Function:
    """Compiles a function that Python calls, from any number of threads at once."""
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):  # No folder can be written, so each run has to compile.
        compiled._cache = _Cache(function)
    return cast("_Function", compiled)


def step(function: _Function) -> _Function:
    """Compiles a function that only compiled code calls, and that is inlined there.

    `njit` would make machine code of each, and again for every constant that it is called with.
    """

    @cache
    def compiled(*arguments: Any) -> Any:
        flags, context = compiler.Flags(), cpu_target.target_context
        cpu_target.options.parse_as_flags(flags, _OPTIONS | _STEP_OPTIONS)
        flags.no_compile = True
        library = _Inlined(context.codegen(), function.__name__)
        return compiler.compile_extra(
            cpu_target.typing_context, context, function, arguments, None, flags, {}, library
        )

    class Call(templates.AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, _keywords: Any) -> Any:
            return compiled(*map(_passed, arguments)).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = compiled(*signature.args)
        context.add_linking_libs([callee.library])
        # Loops over a few DCs run no faster unrolled, and take twice as long to optimise.
        builder.function.attributes.add("optsize")
        return context.call_internal(builder, callee.fndesc, signature, values)

    templates.infer_global(function, types.Function(Call))
    extending.lower_builtin(function, types.VarArg(types.Any))(call)
    return function


def _passed(argument: Any) -> Any:
    return (
        Borrowed(argument) if isinstance(argument, types.NamedTuple) else types.unliteral(argument)
    )


class _Inlined(JITCodeLibrary):  # type: ignore[misc]
    """A step's code, which is optimised and turned into machine code only as part of an entry."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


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
        folders = (Path(file).parent for file in (__file__, self._py_func.__code__.co_filename))
        return super()._index_key(signature, codegen), *map(_sources, folders)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first load all that it can compile, which takes a fifth of a short run."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


@cache
def _sources(folder: Path) -> str:
    files = sorted(folder.glob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()

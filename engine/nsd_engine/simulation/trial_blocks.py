"""A Numba number type that holds one value for each of `BLOCK` trials.

With it, the compiled rules are written as if for one trial, and each sum, product or maximum
becomes a few vector instructions. Loops over trials would say the same, but they keep every
intermediate value in memory, and so run slower.

A plain number that meets such a vector is spread across it, at its precision. A comparison gives
ones and zeros.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import extending, types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numpy.typing import DTypeLike, NDArray

BLOCK = 32

PerTrial: TypeAlias = float
"""To the reader and the type checker, this is one trial's number."""

Blocks: TypeAlias = NDArray[Any]
"""Floats of either precision, with the trials of a block on the last axis."""

_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], precision: DTypeLike) -> Blocks:
    """Zeros as [*shape, trial], placed so that no vector straddles two cache lines."""
    size = math.prod(shape) * BLOCK * np.dtype(precision).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(precision).reshape(*shape, BLOCK)


def in_blocks(by_trial: NDArray[Any], precision: DTypeLike) -> Blocks:
    """[trial, ...] laid out as [block, ..., trial]. The last block is filled up with zeros."""
    blocks = aligned_zeros((-(-len(by_trial) // BLOCK), *by_trial.shape[1:]), precision)
    fill_blocks(blocks, by_trial)
    return blocks


def fill_blocks(blocks: Blocks, by_trial: NDArray[Any]) -> None:
    whole, rest = divmod(len(by_trial), BLOCK)
    view = np.moveaxis(blocks, -1, 1)
    view[:whole] = by_trial[: whole * BLOCK].reshape(view[:whole].shape)
    view[whole:, :rest] = by_trial[whole * BLOCK :]


class _PerTrialType(types.Type):  # type: ignore[misc]
    def __init__(self, precision: Any) -> None:
        self.precision = precision
        super().__init__(f"PerTrial({precision})")

    def can_convert_from(self, _context: Any, other: Any) -> Any:
        return Conversion.safe if _common(self, other) == self else None

    def unify(self, _context: Any, other: Any) -> Any:
        return _common(self, other)


def _common(*operands: Any) -> _PerTrialType | None:
    """The widest vector among the operands, if the rest are numbers."""
    vectors = [operand for operand in operands if isinstance(operand, _PerTrialType)]
    if not all(isinstance(operand, _PerTrialType | types.Float) for operand in operands):
        return None
    return max(vectors, key=lambda each: each.precision.bitwidth, default=None)


@extending.register_model(_PerTrialType)
class _PerTrialModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _PerTrialType) -> None:
        number = manager.lookup(vector.precision).get_value_type()
        super().__init__(manager, vector, ir.VectorType(number, BLOCK))


def _spread(context: Any, builder: Any, source: Any, vector: _PerTrialType, value: Any) -> Any:
    blank = context.get_value_type(vector)(ir.Undefined)
    number = context.cast(builder, value, source, vector.precision)
    first = builder.insert_element(blank, number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(cgutils.int32_t, BLOCK)(None))


def _widen(context: Any, builder: Any, _source: Any, vector: _PerTrialType, value: Any) -> Any:
    return builder.fpext(value, context.get_value_type(vector))


extending.lower_cast(types.Float, _PerTrialType)(_spread)
extending.lower_cast(_PerTrialType, _PerTrialType)(_widen)


def _define(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """Teach Numba a function of two operands, of which one at least is a vector."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = (
            context.cast(builder, value, source, signature.return_type)
            for value, source in zip(values, signature.args, strict=True)
        )
        return emit(builder, left, right)

    extending.type_callable(function)(lambda _context: lambda left, right: _common(left, right))
    for operands in (
        (_PerTrialType, _PerTrialType),
        (_PerTrialType, types.Float),
        (types.Float, _PerTrialType),
    ):
        extending.lower_builtin(function, *operands)(lower)


def _pick(comparison: str) -> Callable[[Any, Any, Any], Any]:
    flags = ("nnan", "nsz")  # With no NaN or signed zero to mind, this is one instruction.
    return lambda code, a, b: code.select(
        code.fcmp_ordered(comparison, a, b, flags=flags), a, b, flags=flags
    )


for _function, _emit in {
    operator.add: ir.IRBuilder.fadd,
    operator.iadd: ir.IRBuilder.fadd,
    operator.sub: ir.IRBuilder.fsub,
    operator.isub: ir.IRBuilder.fsub,
    operator.mul: ir.IRBuilder.fmul,
    operator.truediv: ir.IRBuilder.fdiv,
    operator.gt: lambda code, a, b: code.uitofp(code.fcmp_ordered(">", a, b), a.type),
    max: _pick(">"),
    min: _pick("<"),
}.items():
    _define(_function, _emit)


def _floor(_context: Any, vector: Any) -> Any:
    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind = values[0].type
        name = f"llvm.floor.v{BLOCK}f{vector.precision.bitwidth}"
        floor = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind]), name)
        return builder.call(floor, values)

    return vector(vector), lower


floor: Callable[[PerTrial], PerTrial] = extending.intrinsic(_floor)


def _total(_context: Any, vector: Any) -> Any:
    """The sum over a block's trials. Halves are added, in one order on every processor."""

    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        (summed,) = values
        while (half := summed.type.count // 2) > 0:
            picks = ir.VectorType(cgutils.int32_t, half)
            low, high = (
                builder.shuffle_vector(summed, summed, picks(list(range(first, first + half))))
                for first in (0, half)
            )
            summed = builder.fadd(low, high)
        return builder.extract_element(summed, cgutils.int32_t(0))

    return vector.precision(vector), lower


total: Callable[[PerTrial], float] = extending.intrinsic(_total)


def _per_trial(_context: Any, blocks: Any) -> Any:
    """View an array [..., trial] as an array [...] of vectors."""
    if blocks.layout != "C":
        return None
    viewed = types.Array(_PerTrialType(blocks.dtype), blocks.ndim - 1, "C", aligned=False)

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        source = context.make_array(blocks)(context, builder, values[0])
        view = context.make_array(viewed)(context, builder)
        strides = cgutils.unpack_tuple(builder, source.strides)[:-1]
        context.populate_array(
            view,
            data=builder.bitcast(source.data, view.data.type),
            shape=cgutils.unpack_tuple(builder, source.shape)[:-1],
            strides=strides,
            itemsize=BLOCK * blocks.dtype.bitwidth // 8,
            meminfo=None,
        )
        return view._getvalue()

    return viewed(blocks), lower


per_trial: Callable[[Blocks], Blocks] = extending.intrinsic(_per_trial)

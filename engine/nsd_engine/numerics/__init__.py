"""Small tools that know nothing of supply chains: array types, roots, and sharing among cores."""

from nsd_engine.numerics.arrays import Flags, Floats, Integers
from nsd_engine.numerics.cores import core_count, one_blas_thread, one_core, spread
from nsd_engine.numerics.memo import Memo
from nsd_engine.numerics.roots import bisect

__all__ = [
    "Flags",
    "Floats",
    "Integers",
    "Memo",
    "bisect",
    "core_count",
    "one_blas_thread",
    "one_core",
    "spread",
]

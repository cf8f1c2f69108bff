"""Checks on a caller's figures. Each raises `ValueError`, in words that name the figure."""

import math
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from nsd_engine.numerics import Floats


def require_whole(what: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{what} is {value!r}. It must be a whole number, {least} or more.")


def require_amounts(what: str, values: ArrayLike) -> Floats:
    amounts = np.array(values, dtype=np.float64)
    few = amounts.ravel().tolist() if amounts.size < 4 else (amounts.min(), amounts.max())
    if not all(0 <= amount < math.inf for amount in few):
        raise ValueError(f"{what} must be finite and not negative.")
    amounts.flags.writeable = False
    return amounts


def require_weekly(what: str, values: ArrayLike, weeks: int) -> Floats:
    amounts = require_amounts(what, values)
    if amounts.shape not in ((), (weeks,)):
        raise ValueError(f"{what} must be one number, or one for each of the {weeks} weeks.")
    return np.broadcast_to(amounts, weeks)


def require_share(what: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise ValueError(f"{what} is {value!r}. It must be from 0 to 1.")

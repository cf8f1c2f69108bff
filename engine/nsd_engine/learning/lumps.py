"""Whether orders come in a few huge lumps. Their next is then beyond any estimate."""

import numpy as np

from nsd_engine.learning.past_orders import PastOrders
from nsd_engine.numerics import Flags

_FEW = 0.05  # of the weeks
_LEAST_WEEKS = 20
_HUGE = 20  # Units. A slow mover's rare orders are small, and follow a count's law.


def is_lumpy(past: PastOrders, rows: Flags) -> bool:
    """Whether the largest twentieth of these series' weeks hold most of their orders."""
    orders = (past.actual[rows] + np.nan_to_num(past.sales[rows])).clip(min=0)
    known = past.used[rows] | ~np.isnan(past.sales[rows])
    in_lumps = 0.0
    for units, weeks in zip(orders, known.sum(axis=1).tolist(), strict=True):
        if weeks >= _LEAST_WEEKS:
            largest = np.sort(units)[-round(_FEW * weeks) :]
            in_lumps += largest[largest > _HUGE].sum()
    return bool(in_lumps > orders.sum() / 2)

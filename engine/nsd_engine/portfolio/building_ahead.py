"""Which products a line should build ahead, from the mean of what each wants made.

Going back from the last week, a week's capacity goes first to the products that are dearest to hold
for the capacity they take. What does not fit moves a week earlier. With such linear costs, that
solves the linear program for the least cost of holding.
"""

import numpy as np

from nsd_engine.numerics import Floats


def built_ahead(wanted: Floats, most: Floats, capacity: Floats, dearness: Floats) -> Floats:
    """What is made for later weeks by the end of each, as [product, week].

    All is counted in the line's capacity. `wanted` and each product's own `most` are laid out like
    the result. What cannot be made in time at all is left to run short as late as it can.
    """
    order = np.argsort(-dearness, kind="stable")
    ahead, owed = np.zeros_like(wanted), np.zeros(len(wanted))
    for week in reversed(range(len(capacity))):
        ahead[:, week] = owed
        owed += wanted[:, week]
        asked = np.minimum(owed, most[:, week])[order]
        owed[order] -= np.clip(capacity[week] - (asked.cumsum() - asked), 0, asked)
    return np.asarray(np.maximum(ahead - owed[:, None], 0))

"""Cost and service at every point of the grid, guessed from the few that were simulated.

On common trials, the logarithms of cost and of shortfall are smooth in the amount of stock that the
two levels call for. A Matérn 5/2 interpolant, which is much like a quintic spline, runs through the
simulated points. Leaving each of those out in turn shows how far it errs in each part of the grid.
Where the surface is rough, as with lots, that doubt is wider, and so more points are simulated.
"""

from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Flags, Floats, one_blas_thread
from nsd_engine.search.grid import Grid

_REACH = 1.0  # The distance over which points are alike, where the grid is 1 across.
_NEARBY = 0.04  # The same, for their errors.
_DOUBT = 1.3  # Times the error nearby when a point is left out, which overstates it already.
_ANYWHERE = 3.0  # Times the usual error. A rough surface can dip where no point is near to tell.
_LEAST_DOUBT = np.array([[0], [0.002], [0.002]])  # A kink in shortfall can hide between points.
_JITTER = 1e-9
_LEAST_SHORTFALL = 3e-4  # Added to each, since full service has no logarithm.


class Guess(NamedTuple):
    """Each is [point], with the grid's points in order. A simulated point has its true figures."""

    cost: Floats
    service: Floats
    service_low: Floats


class Surface:
    """As fitted to the grid's scores when it is made.

    Attributes:
        known: The points that were simulated.
        hoped, feared: The best and the worst that each point is likely to give.
    """

    @one_blas_thread()
    def __init__(self, grid: Grid) -> None:
        rows, columns = np.transpose(list(grid.scores))
        scores = grid.scores.values()
        figures = np.array([(s.cost, s.service.mean, s.service.low) for s in scores]).T
        least_cost = 1e-6 * figures[0].max() or 1.0
        logs = np.log([figures[0] + least_cost, *(1 + _LEAST_SHORTFALL - figures[1:])])

        across, up = (
            np.abs(axis[:, None] - axis[at])
            for axis, at in zip(axes(grid), (rows, columns), strict=True)
        )
        alike = _likeness(across), _likeness(up)
        likeness = alike[0][rows] * alike[1][columns] + _JITTER * np.eye(len(rows))
        # The whole inverse would lose most digits, where that of its Cholesky factor keeps them.
        root = _inverse(np.asarray(np.linalg.cholesky(likeness, upper=True)))
        middle = logs.mean(axis=1, keepdims=True)
        weights = (logs - middle) @ root @ root.T
        fitted = _spread(weights, *alike) + middle

        near = np.exp(-across / _NEARBY), np.exp(-up / _NEARBY)
        left_out = weights / np.square(root).sum(axis=1)
        errors = _spread(np.vstack([left_out**2, np.ones(len(rows))]), *near)
        roughness = _ANYWHERE * np.median(np.abs(left_out), axis=1, keepdims=True)
        doubt = _DOUBT * np.sqrt(errors[:-1] / errors[-1]) + roughness + _LEAST_DOUBT

        at = rows * grid.shape[1] + columns
        self.known: Flags = np.zeros(fitted.shape[1], dtype=np.bool_)
        self.known[at] = True

        def guess(logs: Floats) -> Guess:
            found = np.exp(logs.clip(max=700))
            found[0] -= least_cost
            found[1:] = 1 + _LEAST_SHORTFALL - found[1:]
            found[:, at] = figures
            return Guess(*found)

        self.hoped, self.feared = guess(fitted - doubt), guess(fitted + doubt)


def axes(grid: Grid) -> list[Floats]:
    """Where each DC level and factory level lies from 0 to 1, by the sum of its targets."""
    sums = (
        each.reshape(len(each), -1).sum(axis=1) for each in (grid.dc_targets, grid.factory_targets)
    )
    return [(units - units.min()) / (np.ptp(units) or 1) for units in sums]


def _inverse(upper: Floats) -> Floats:
    """Of a triangle, by halves. SciPy's would take longer to import than a plan's fits take."""
    if (half := len(upper) // 2) < 16:
        return np.asarray(np.linalg.inv(upper))
    first, second = slice(half), slice(half, None)
    inverse = np.zeros_like(upper)
    inverse[first, first] = _inverse(upper[first, first])
    inverse[second, second] = _inverse(upper[second, second])
    inverse[first, second] = -inverse[first, first] @ upper[first, second] @ inverse[second, second]
    return inverse


def _likeness(distance: Floats) -> Floats:
    scaled = np.sqrt(5) * distance / _REACH
    return np.asarray((1 + scaled + scaled**2 / 3) * np.exp(-scaled))


def _spread(weights: Floats, across: Floats, up: Floats) -> Floats:
    """Sums of each simulated point's weight times its likeness, as [figure, point]."""
    return np.asarray((across * weights[:, None]) @ up.T).reshape(len(weights), -1)

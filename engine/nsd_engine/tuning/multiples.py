"""Targets and air triggers as multiples of the spread of demand, and their slopes likewise.

*Multiples* are [layer, location, week]. The first layer gives the air trigger, and the second what
the target adds to it. With one layer, the two are the same.
"""

import numpy as np

from nsd_engine.numerics import Flags, Floats
from nsd_engine.problem import Timeline
from nsd_engine.simulation import entry

_TARGET, _TRIGGER = 0, 1
_LEAST, _MOST = 0, 1


class Scale:
    """`spread` is the unit of the multiples, and `base` the level at 0, as [location, week]."""

    def __init__(self, timeline: Timeline, base: Floats, spread: Floats) -> None:
        self._bounds = np.empty((2, *spread.shape))
        self._bounds[:] = [[[-np.inf]], [[np.inf]]] if timeline.bounds is None else timeline.bounds
        self._base, self._spread = np.ascontiguousarray(base), np.ascontiguousarray(spread)
        self._two_modes = timeline.two_modes.flatten()

    def levels(self, multiples: Floats) -> tuple[Floats, Floats]:
        """Within the bounds, and how far beyond, each as [target or trigger, location, week]."""
        levels, beyond = np.empty_like(self._bounds), np.empty_like(self._bounds)
        multiples = np.ascontiguousarray(multiples)
        _levels(self._base, self._spread, self._two_modes, self._bounds, multiples, levels, beyond)
        return levels, beyond

    def by_layer(self, slopes: Floats, beyond: Floats) -> Floats:
        """The slopes of the levels, turned in place into those of both layers."""
        _by_layer(self._spread, self._two_modes, self._bounds, beyond, slopes)
        return slopes


@entry
def _levels(
    base: Floats,
    spread: Floats,
    two_modes: Flags,
    bounds: Floats,
    multiples: Floats,
    levels: Floats,  # out
    beyond: Floats,  # out
) -> None:
    for at in range(len(spread)):
        for week in range(spread.shape[1]):
            target = trigger = base[at, week] + multiples[0, at, week] * spread[at, week]
            apart = len(multiples) > 1 and two_modes[at]
            if apart:
                target += multiples[1, at, week] * spread[at, week]
            held = min(max(target, bounds[_LEAST, at, week]), bounds[_MOST, at, week])
            below = min(trigger, held) if apart else held
            levels[_TARGET, at, week], beyond[_TARGET, at, week] = held, target - held
            levels[_TRIGGER, at, week], beyond[_TRIGGER, at, week] = below, trigger - below


@entry
def _by_layer(
    spread: Floats, two_modes: Flags, bounds: Floats, beyond: Floats, slopes: Floats
) -> None:
    """A level that is held at a bound feels only a pull back inside, and a locked one none."""
    for at in range(len(spread)):
        for week in range(spread.shape[1]):
            both = slopes[_TARGET, at, week] + slopes[_TRIGGER, at, week]
            together = beyond[_TARGET, at, week] != 0 and beyond[_TRIGGER, at, week] != 0
            for level in range(2):
                pull, past = both if together else slopes[level, at, week], beyond[level, at, week]
                if past != 0 and (
                    past * pull < 0 or bounds[_LEAST, at, week] == bounds[_MOST, at, week]
                ):
                    slopes[level, at, week] = 0.0
            by_target = slopes[_TARGET, at, week]
            slopes[0, at, week] = (by_target + slopes[_TRIGGER, at, week]) * spread[at, week]
            slopes[1, at, week] = by_target * spread[at, week] if two_modes[at] else 0.0

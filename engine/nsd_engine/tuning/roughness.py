"""Charges on a multiple's rise and bend from week to week, which keep tuned targets smooth."""

import numpy as np

from nsd_engine.numerics import Floats

# In weeks of carrying cost. Bends up to the size of a wiggle are charged far more, since those are
# mostly the noise of the trials.
_RISE_CHARGE, _BEND_CHARGE, _WIGGLE_CHARGE = 0.3, 2.0, 20.0
_WIGGLE = 0.03

_RISE, _BEND = np.array([-1.0, 1.0]), np.array([1.0, -2.0, 1.0])


class Roughness:
    """Each charge is on a square, times the `stiffness`, which is laid out like the multiples.

    Rows are joined end to end, which is quicker, and nothing is charged across a joint.
    """

    def __init__(self, stiffness: Floats) -> None:
        inner = stiffness.copy()
        inner[..., 0] = 0
        self._on_rise = _RISE_CHARGE * inner.flatten()[1:]
        inner[..., -1] = 0
        self._on_bend = inner.flatten()[1:-1]

    def slope(self, multiples: Floats) -> Floats:
        rise, bend = np.correlate(multiples.ravel(), _RISE), np.correlate(multiples.ravel(), _BEND)
        wiggle = np.minimum(np.maximum(bend, -_WIGGLE), _WIGGLE)
        by_bend = (_BEND_CHARGE * bend + _WIGGLE_CHARGE * wiggle) * self._on_bend
        slope = np.convolve(rise * self._on_rise, _RISE) + np.convolve(by_bend, _BEND)
        return np.asarray(slope).reshape(multiples.shape)

"""Charges on a multiple's rise and bend from week to week, which keep tuned targets smooth."""

from nsd_engine.numerics import Floats
from nsd_engine.simulation import step

# In weeks of carrying cost. Bends up to the size of a wiggle are charged far more, since those are
# mostly the noise of the trials.
_RISE_CHARGE, _BEND_CHARGE, _WIGGLE_CHARGE = 0.3, 2.0, 20.0
_WIGGLE = 0.03


@step
def add_roughness(multiples: Floats, stiffness: Floats, slopes: Floats) -> None:
    """Adds the charges' slopes. Each is on a square, times the `stiffness`. All are by week."""
    for week in range(1, len(multiples)):
        rise = multiples[week] - multiples[week - 1]
        pull = _RISE_CHARGE * rise * stiffness[week]
        if week + 1 < len(multiples):
            bend = multiples[week + 1] - multiples[week] - rise
            wiggle = min(max(bend, -_WIGGLE), _WIGGLE)
            by_bend = (_BEND_CHARGE * bend + _WIGGLE_CHARGE * wiggle) * stiffness[week]
            slopes[week + 1] += by_bend
            slopes[week] -= by_bend
            pull -= by_bend
        slopes[week] += pull
        slopes[week - 1] -= pull

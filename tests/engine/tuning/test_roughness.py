"""The slope of the charges on rough targets, against the charges written out."""

import numpy as np
import pytest
from scipy.special import huber

from nsd_engine.tuning import roughness


def charge(multiples, stiffness):
    rise, bend = np.diff(multiples), np.diff(multiples, 2)
    on_bends = roughness._BEND_CHARGE * bend**2 / 2
    on_bends += roughness._WIGGLE_CHARGE * huber(roughness._WIGGLE, bend)
    on_rises = roughness._RISE_CHARGE * rise**2 / 2
    return np.sum(on_rises * stiffness[..., 1:]) + np.sum(on_bends * stiffness[..., 1:-1])


def test_the_slope_matches_finite_differences_and_keeps_locations_apart():
    rng = np.random.default_rng(1)
    multiples, stiffness = rng.normal(0, 0.02, (2, 3, 7)), rng.uniform(1, 9, (2, 3, 7))
    multiples += rng.normal(0, 5, (2, 3, 1))
    nudges = 1e-6 * np.eye(multiples.size).reshape(-1, *multiples.shape)
    expected = [
        (charge(multiples + nudge, stiffness) - charge(multiples - nudge, stiffness)) / 2e-6
        for nudge in nudges
    ]
    found = roughness.Roughness(stiffness).slope(multiples)
    assert found.ravel() == pytest.approx(expected, abs=1e-4)

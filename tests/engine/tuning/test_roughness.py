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
    return np.sum(on_rises * stiffness[1:]) + np.sum(on_bends * stiffness[1:-1])


def test_the_slope_matches_finite_differences():
    rng = np.random.default_rng(1)
    multiples, stiffness = rng.normal(0, 0.02, 21), rng.uniform(1, 9, 21)
    nudges = 1e-6 * np.eye(multiples.size)
    expected = [
        (charge(multiples + nudge, stiffness) - charge(multiples - nudge, stiffness)) / 2e-6
        for nudge in nudges
    ]
    found = np.zeros_like(multiples)
    roughness.add_roughness(multiples, stiffness, found)
    assert found == pytest.approx(expected, abs=1e-4)

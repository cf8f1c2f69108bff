"""Whether errors persist at all. Without this, chance would find a drift and charge for it.

Each error is multiplied by those of the four weeks before. The score z is the sum of those products
over the root of the sum of their squares, and is standard normal if weeks are independent. If they
are as alike as is usual, z is about u = 0.2 √pairs, give or take u / 2. From even odds, Bayes' rule
then gives the probability that errors persist. The rule is our own.
"""

import math

import numpy as np
from scipy import special

from nsd_engine.learning.bias_and_cv import ENOUGH_WEEKS
from nsd_engine.learning.past_orders import PastOrders, share
from nsd_engine.numerics import Floats

_LAGS = 4
_USUAL_LIKENESS = 0.2
_TOO_SHORT = 20  # Weeks.
_UNLIKELY_TO_LIKELY = (0.6, 0.98)  # Probabilities.


def belief_in_drift(past: PastOrders, ratio: Floats) -> float:
    """From 0 to 1. `ratio` is each series' own."""
    errors = np.nan_to_num(past.actual - ratio[:, None] * past.forecast)
    weeks = np.maximum(1, past.used.sum(axis=1, keepdims=True))
    # Errors that are only rounding follow each other too.
    errors[np.abs(errors) <= 1e-9 * past.actual] = 0
    errors = share(errors, np.sqrt(np.sum(errors**2, axis=1, keepdims=True) / weeks), 0)
    pairs = np.hstack([errors[:, lag:] * errors[:, :-lag] for lag in range(1, _LAGS + 1)])
    # Taking out a series' own mean leaves independent errors this much opposed.
    pairs += (pairs != 0) / weeks
    score = max(0.0, pairs.sum() / math.sqrt(np.sum(pairs**2) or 1))
    # What the score would be with the usual likeness, some of which a mean takes out.
    visible = np.sum((pairs != 0) * weeks / (weeks + ENOUGH_WEEKS))
    usual = _USUAL_LIKENESS * visible / math.sqrt(np.count_nonzero(pairs) or 1)
    spread = math.hypot(1, usual / 2)
    log_odds = (score**2 - ((score - usual) / spread) ** 2) / 2 - math.log(spread)
    # A short history cannot show a drift, since its own mean takes the drift in.
    span = np.median(weeks[weeks > 1]) if (weeks > 1).any() else 0
    unseen = np.interp(span, (_TOO_SHORT, ENOUGH_WEEKS), (1, 0))
    return float(max(unseen, np.interp(special.expit(log_odds), _UNLIKELY_TO_LIKELY, (0, 1))))

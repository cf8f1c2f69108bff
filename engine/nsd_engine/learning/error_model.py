"""One model of all products' errors:

    orders = expected × drift × noise

What is expected is a weighted mean of `correction`'s views, with weights from the `hindcast`.
`spread` sizes the drift and the noise from what that still missed. Where `belief` finds that errors
do not persist, all this gives way to the paper's model: each DC's own bias and CV.
"""

import math
from typing import NamedTuple

import numpy as np

from nsd_engine.demand import LARGEST_CV
from nsd_engine.learning.belief import belief_in_drift
from nsd_engine.learning.bias_and_cv import BiasTable
from nsd_engine.learning.correction import Series, Views, usual_bias, views
from nsd_engine.learning.hindcast import HORIZON, Hindcast
from nsd_engine.learning.past_orders import PastOrders
from nsd_engine.learning.spread import Spread, fit_spread, lumpiness
from nsd_engine.numerics import Floats

_IF_DRIFTING, _IF_NOT = Views(clear=0.8, recent=0.2), Views(own=1)

# Steady orders have had no room to drift far. The CV of 13 weeks leaves out most of a drift, and
# that of 39 holds most of it.
_MOST_STRENGTH_PER_CV = ((13, 39), (1.25, 0.8))
# A forecast from 1 to 3 doublings above or below the volumes of its history, as at launch and late
# in life, drifts from 1 to 1.5 times as much.
_UNFAMILIAR = ((1, 3), (1, 1.5))
_PEER_WEEKS = 20  # What the CV at DCs of like volume weighs, since a DC's own spikes are luck.
_CV_STEP = 1.02  # Few distinct CVs mean few distributions to fit.
_REVISION_PER_STRENGTH = 0.55
_WEEKS_TO_REVISE = 26  # A shorter season leaves less time for it.


class Corrections:
    """What to expect of a forecast, from the weeks that have one.

    Attributes:
        hindcast: Of those weeks.
        belief: From 0 to 1, that their errors persist.
        weights: Of the views.
        predicted: The hindcast's predictions by those.
    """

    def __init__(self, past: PastOrders, table: BiasTable) -> None:
        self._past, self._today = past, np.array([past.forecast.shape[1]])
        self._bias = usual_bias(past, self._today)
        self.belief = belief = belief_in_drift(past, table.ratio)
        weights = np.average([_IF_DRIFTING, _IF_NOT], 0, (belief, 1 - belief))
        self.hindcast = hindcast = Hindcast(past, table.known)
        self.predicted = hindcast.actual
        if hindcast.judged.any():
            series = Series(past.product, past.location, past.forecast, past.actual)
            seen = views(series, usual_bias(past, hindcast.origins), hindcast.origins, HORIZON)
            seen *= hindcast.judged[..., None]
            weights = hindcast.best_weights(seen, weights)
            self.predicted = seen @ weights
        self.weights = Views(*weights)

    def expected(self, product: str, locations: list[str], given: Floats) -> Floats:
        """Orders as [DC, forecast week]."""
        past = self._past
        rows, _, places = np.transpose([past.find(product, location) for location in locations])
        forecast, actual = (
            np.hstack([before[rows] * (rows >= 0)[:, None], given])
            for before in (past.forecast, past.actual)
        )
        series = Series(np.zeros_like(rows), places, forecast, actual)
        seen = views(series, self._bias, self._today, given.shape[1])
        return np.asarray(seen[:, 0] @ self.weights)


class DCError(NamedTuple):
    strength: float
    cv: Floats  # [week]
    surge: float


class ErrorModel:
    """`past` may have stand-in forecasts, which `corrections` did not see, and leave as they are.

    Attributes:
        fitted: Whether the history is long enough for a hindcast.
    """

    def __init__(self, past: PastOrders, table: BiasTable, corrections: Corrections) -> None:
        self._past, self._table = past, table
        hindcast, belief = corrections.hindcast, corrections.belief
        if past is not hindcast.past:
            hindcast, belief = Hindcast(past, table.known), belief_in_drift(past, table.ratio)
        self.fitted, self.spread = bool(hindcast.judged.any()), Spread()
        self._belief = belief if self.fitted else 1.0
        if self.fitted:
            predicted = corrections.predicted * hindcast.judged
            predicted = np.where(predicted > 0, predicted, hindcast.at(past.forecast))
            self.spread = fit_spread(hindcast, predicted, table)

    def at_dc(self, product: str, location: str, expected: Floats) -> DCError:
        """A week's CV is more than that in a short history, whose mean takes in the drift."""
        table, spread, row = self._table, self.spread, self._past.find(product, location)[0]
        _, cv, own_weight = table.figures(product, location)
        belief = max(self._belief, 1 - own_weight)
        weeks = self._past.used[row].sum() if row >= 0 else 0
        strength = self.strength(cv, belief, weeks)
        if row >= 0 and table.known[row]:
            volume, coming = table.volume[row], expected[:HORIZON].mean()
            strength *= np.interp(abs(math.log2(coming / volume or 1)), *_UNFAMILIAR)
            doubt = belief * _PEER_WEEKS / (_PEER_WEEKS + weeks)
            cv = math.sqrt(cv**2 + doubt * (table.cv_at(volume) ** 2 - cv**2))
        else:
            volume = np.average(expected, weights=expected) if expected.any() else math.nan
        noise = cv * (spread.noise * lumpiness(expected, volume)) ** belief
        if most := noise.max():
            noise = most * _CV_STEP ** np.round(np.log(noise / most) / math.log(_CV_STEP))
        total = np.sqrt(noise**2 * (1 + strength**2) + strength**2).clip(max=LARGEST_CV)
        return DCError(strength, total, math.sqrt(spread.surge) * float(noise.min()))

    def strength(self, cv: float, belief: float = 0.0, weeks: int = 0) -> float:
        """At a DC with this CV over so many weeks. `belief` may add to the whole history's."""
        most = min(self.spread.strength, cv * float(np.interp(weeks, *_MOST_STRENGTH_PER_CV)))
        return most * math.sqrt(max(belief, self._belief))


def revision(strength: float, weeks: int) -> float:
    """`Persistence.revision`, for a season of so many weeks."""
    return _REVISION_PER_STRENGTH * strength * math.sqrt(min(1, weeks / _WEEKS_TO_REVISE))

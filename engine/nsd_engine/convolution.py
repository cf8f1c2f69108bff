"""Quantiles of a sum of independent demands, by FFT (Appendix A).

Each demand's *surprise*, its departure from the forecast, goes on a circular grid whose step is a
small fraction of the sum's standard deviation. The work thus depends on how many demands are
summed, and not on how large they are. A demand's mass is split between neighbouring grid points
so as to keep its mean, which is the second difference of its loss function. The product of the
demands' spectra is the spectrum of their sum.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from nsd_engine.arrays import Floats
from nsd_engine.demand import NEGLIGIBLE_CV, fit_error

HIGHEST_PROBABILITY = 0.9999
"""Probabilities are capped here, since a service shape above 1 can take them past certainty."""

_TAILS = np.array([1e-9, 1 - 1e-9])
_LOWEST_SURPRISE = 12  # Standard deviations. No family here has a left tail that reaches so far.
_NEGLIGIBLE_FORECAST = 1e-9


class WeekDemand(NamedTuple):
    """One DC's demand in one week."""

    forecast: float
    cv: float
    distribution: str


def safety_stock(demands: Iterable[WeekDemand], probabilities: Floats) -> Floats:
    """Quantile minus mean of the demands' sum, for every probability, from one convolution."""
    uncertain = [d for d in demands if d.forecast > _NEGLIGIBLE_FORECAST and d.cv >= NEGLIGIBLE_CV]
    probabilities = np.minimum(probabilities, HIGHEST_PROBABILITY)
    if not uncertain:
        return np.zeros_like(probabilities)
    if len(uncertain) == 1:
        forecast, cv, distribution = uncertain[0]
        return forecast * (fit_error(distribution, cv).quantile(probabilities) - 1)

    mean = sum(demand.forecast for demand in uncertain)
    deviation = math.hypot(*(demand.forecast * demand.cv for demand in uncertain))
    below = min(mean, _LOWEST_SURPRISE * deviation)
    # Cantelli's inequality bounds the quantile. The floor of 0.99 keeps one grid for most calls.
    highest = max(0.99, float(probabilities.max()))
    above = deviation * math.sqrt(highest / (1 - highest))

    # Each demand's rounding adds up to step²/4 of variance, so a longer sum takes a finer step.
    # Powers of two let neighbouring weeks share their spectra.
    steps_per_deviation = max(64, 16 * math.sqrt(len(uncertain)))
    step = 2.0 ** math.floor(math.log2(min(deviation, mean) / steps_per_deviation))
    # The circle is twice the span of interest, so that the upper tail does not wrap into it.
    size = 2 ** math.ceil(math.log2(2 * (below + above) / step))

    spectrum = np.ones(size // 2 + 1, dtype=np.complex128)
    for demand in uncertain:
        spectrum *= _spectrum(demand, step, size)
    points_below = math.ceil(below / step) + len(uncertain)
    mass = np.roll(fft.irfft(spectrum, size), points_below)
    cumulative = np.cumsum(np.maximum(mass, 0))
    cell_tops = (np.arange(size) - points_below + 0.5) * step
    return np.asarray(np.interp(probabilities, cumulative, cell_tops).clip(min=-mean))


@lru_cache(maxsize=256)
def _spectrum(demand: WeekDemand, step: float, size: int) -> NDArray[np.complex128]:
    """The transform of one demand's surprise, without the tail past half the circle."""
    error = fit_error(demand.distribution, demand.cv)
    relative_step = step / demand.forecast
    lowest, highest = (error.quantile(_TAILS) - 1) / relative_step
    points = np.arange(math.floor(lowest) - 1, min(math.ceil(highest), size // 2) + 2)

    levels = 1 + points * relative_step
    excess = 1 - levels
    excess[levels > 0] = error.excess(levels[levels > 0])
    mass = np.diff(excess, 2) / relative_step
    return np.asarray(fft.rfft(np.bincount(points[1:-1] % size, mass, size)))

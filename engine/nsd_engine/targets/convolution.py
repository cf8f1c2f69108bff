"""Quantiles of sums of demands, by FFT (Appendix A).

Each demand's *surprise*, its departure from the forecast, goes on a circular grid whose step is a
small fraction of the sum's standard deviation. The work thus depends on how many demands are
summed, and not on how large they are. The product of the demands' spectra is the spectrum of their
sum. For whole units the step is 1, and the result exact.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from nsd_engine.demand import NEGLIGIBLE_CV, ROUNDING, WeekDemand
from nsd_engine.numerics import Flags, Floats, Integers
from nsd_engine.targets.spectra import Demands

HIGHEST_PROBABILITY = 0.9999
"""Probabilities are capped here, since a service shape above 1 can take them past certainty."""

_LOWEST_SURPRISE = 12  # Standard deviations. No family here has a left tail that reaches so far.
_LARGEST_EXACT_DEVIATION = 1000  # Units. Past this, whole units take the usual step, and round.
_BEYOND_ONE_TAIL = 6  # Standard deviations by which a sum outreaches its widest demand, at most.
_LOG_GRID = np.linspace(-8, 6, 384)  # Standard deviations of a sum's logarithm.
_BELL_REACH = 5  # Standard deviations of a sum. If no demand reaches further, it is a smooth bell.
_COARSER = 4  # For a bell, a sum that drift will blur, or the far end of a long tail.
_LONG_REACH, _FAR = 30, 0.99  # Such a tail's standard deviations, and the probability past which.
_SUMS_AT_ONCE, _POINTS_AT_ONCE = 64, 2**22  # These bound the memory.


def safety_stock(
    demands: Sequence[WeekDemand], probabilities: Floats, drift_variance: float = 0.0
) -> Floats:
    """`safety_stocks` for one sum of all the demands."""
    terms = np.arange(len(demands))[None]
    (found,) = safety_stocks(demands, terms, probabilities[None], np.array([drift_variance]))
    return np.asarray(found)


def safety_stocks(
    demands: Sequence[WeekDemand], terms: Integers, probabilities: Floats, drift: Floats
) -> Floats:
    """Quantile minus mean of sums of independent demands, as [sum, probability].

    `terms` has each sum's positions in `demands`, with -1 for none. A sum's `drift`, a variance in
    units squared, is added by multiplying it by a lognormal factor with mean 1.
    """
    table, probabilities = Demands(demands), np.minimum(probabilities, HIGHEST_PROBABILITY)
    mean = table.forecast[terms].sum(axis=1)
    terms = np.where(table.uncertain[terms], terms, -1)
    count, noise = (terms >= 0).sum(axis=1), np.square(table.deviation[terms]).sum(axis=1)
    whole = (count > 0) & (table.whole[terms] | (terms < 0)).all(axis=1)
    drifts = drift > (NEGLIGIBLE_CV * mean) ** 2
    mean = np.where(drifts, mean, table.forecast[terms].sum(axis=1))
    safety = np.zeros(probabilities.shape)

    for row in np.flatnonzero((count == 1) & ~drifts):
        alone = table.each[terms[row].max()]
        safety[row] = alone.quantile(probabilities[row]) - alone.forecast
    for row in np.flatnonzero(drift_alone := drifts & (noise < 1e-4 * drift)):
        sigma = _sigma(mean[row], noise[row], drift[row])
        safety[row] = mean[row] * np.expm1(sigma * special.ndtri(probabilities[row]) - sigma**2 / 2)
    rows = np.flatnonzero(np.where(drifts, ~drift_alone, count > 1))
    sums = _sums(table, terms[rows], whole[rows], probabilities[rows], drifts[rows])
    for at, cell_tops, cumulative in sums:
        row = rows[at]
        if drifts[row]:
            moments = mean[row], noise[row], drift[row]
            safety[row] = _with_drift(cell_tops, cumulative, *moments, probabilities[row])
        else:
            wanted = probabilities[row] - ROUNDING * whole[row]
            safety[row] = np.interp(wanted, cumulative, cell_tops)
    safety[whole] = np.round(safety[whole] + mean[whole, None]) - mean[whole, None]
    return np.asarray(np.maximum(safety, -mean[:, None]))


def _sums(
    table: Demands, terms: Integers, whole: Flags, probabilities: Floats, drifts: Flags
) -> Iterator[tuple[int, Floats, Floats]]:
    """Each sum's position, and its surprise's distribution function as far as it is wanted."""
    count, mean = (terms >= 0).sum(axis=1), table.forecast[terms].sum(axis=1)
    deviation = np.sqrt(np.square(table.deviation[terms]).sum(axis=1))
    below = np.minimum(mean, _LOWEST_SURPRISE * deviation)
    # Cantelli's inequality bounds the quantile. The floor of 0.99 keeps one grid for most calls.
    highest = probabilities.max(axis=1, initial=0.99)
    above = deviation * np.sqrt(highest / (1 - highest))
    reach = table.highest[terms].max(axis=1, initial=0)
    edged = (table.highest < 2 * table.deviation)[terms].any(axis=1)  # as a uniform demand is
    bell = ~whole & ~edged & (reach <= _BELL_REACH * deviation)
    far = (reach > _LONG_REACH * deviation) & (probabilities > _FAR).all(axis=1)

    # Each demand's rounding adds up to step²/4 of variance, so a longer sum takes a finer step.
    # Powers of two let neighbouring weeks share their spectra.
    smooth = bell | drifts | far
    steps_per_deviation = np.maximum(64, 16 * np.sqrt(count)) / np.where(smooth, _COARSER, 1)
    exact = whole & (deviation <= _LARGEST_EXACT_DEVIATION)
    step = 2.0 ** np.floor(np.log2(np.minimum(deviation, mean) / steps_per_deviation))
    step[exact] = 1
    rounding = (2 * count + 8) * step
    # Long tails are cut at half the circle, which is then twice the span of interest, so that
    # nothing wraps into that span. Short tails often fit whole into a smaller circle.
    cut = 2 ** np.ceil(np.log2((below + above + rounding * whole) / step))
    margin = _BEYOND_ONE_TAIL * deviation
    short_below = np.minimum(below, margin - table.lowest[terms].min(axis=1, initial=0))
    span = (short_below + reach + margin + rounding) / step
    short = bell | (span <= cut)
    cut = np.where(short, 2 ** np.ceil(np.log2(span)), cut).astype(np.int64)
    for shared in np.unique(step[bell]):  # On one circle, they can share their spectra.
        cut[bell & (step == shared)] = cut[bell & (step == shared)].max()
    size = np.where(short, cut, 2 * cut)
    points_below = np.ceil(np.where(short, short_below, below) / step).astype(np.int64) + count
    shift = (np.round(table.forecast)[terms].sum(axis=1) - mean) * exact

    alike: dict[tuple[float, int, int, bool], list[int]] = defaultdict(list)
    for at, grid in enumerate(zip(*(x.tolist() for x in (step, size, cut, exact)), strict=True)):
        alike[grid].append(at)
    for grid, positions in alike.items():
        for start in range(0, len(positions), _SUMS_AT_ONCE):
            some = positions[start : start + _SUMS_AT_ONCE]
            for at, mass in zip(some, _masses(table, terms[some], *grid), strict=True):
                points = np.arange(-points_below[at], min(size[at] - points_below[at], cut[at] + 1))
                mass, pitch = mass.take(points & (size[at] - 1)), step[at]
                if bell[at]:  # Rounding has widened it, and so it is drawn in to its true width.
                    pitch = deviation[at] / math.sqrt(mass @ points**2 + 1 / 12)
                yield at, points * pitch + (pitch / 2 + shift[at]), mass.cumsum()


def _masses(
    table: Demands, terms: Integers, step: float, size: int, cut: int, exact: bool
) -> Floats:
    """As [sum, point of the circle]."""
    spectrum = np.ones((len(terms), size // 2 + 1), dtype=np.complex128)
    at_once = max(1, _POINTS_AT_ONCE // (size * len(terms)))
    for start in range(0, terms.shape[1], at_once):
        which, places = np.unique(terms[:, start : start + at_once], return_inverse=True)
        spectra = table.spectra(which, step, size, cut, exact)
        for done, column in enumerate(places.reshape(len(terms), -1).T, start=start + 1):
            spectrum *= spectra[column, : spectrum.shape[1]]
            if done % 6 == 0:  # A sum is smoother than its terms, so high frequencies soon die out.
                alive = np.flatnonzero((np.abs(spectrum) > 1e-14).any(axis=0))
                spectrum = spectrum[:, : alive.max(initial=0) + 1]
    return np.asarray(np.maximum(np.fft.irfft(spectrum, size), 0))


def _sigma(mean: float, noise: float, drift: float) -> float:
    """Of the lognormal factor's logarithm."""
    return math.sqrt(math.log1p(drift / (mean**2 + noise)))


def _with_drift(
    cell_tops: Floats,
    cumulative: Floats,
    mean: float,
    noise: float,
    drift: float,
    probabilities: Floats,
) -> Floats:
    """On a logarithmic scale, multiplying by a lognormal is a convolution with a normal."""
    sigma = _sigma(mean, noise, drift)
    logs = _LOG_GRID * math.sqrt(math.log1p((noise + drift) / mean**2))
    step = logs[1] - logs[0]
    reach = math.ceil(5 * sigma / step)
    bell = np.exp(-((np.arange(-reach, reach + 1) * (step / sigma)) ** 2) / 2)
    wider = logs[0] + np.arange(-reach, len(logs) + reach) * step
    blurred = np.convolve(
        np.interp(mean * np.expm1(wider), cell_tops, cumulative), bell / bell.sum(), "valid"
    )
    return np.asarray(mean * np.expm1(np.interp(probabilities, blurred, logs) - sigma**2 / 2))

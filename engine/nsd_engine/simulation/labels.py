"""The row and column labels of results. They take longer to make than the results, so are kept."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from nsd_engine.numerics import Floats
from nsd_engine.problem import Timeline


class Labels:
    """Each use gets a view of its own, since a caller may rename an index in place."""

    def __init__(self, locations: tuple[str, ...], simulated: range, reported: range) -> None:
        self._locations = pd.Index(locations, name="location")
        self._dcs = self._locations[:-1]
        self._weeks: pd.Index = pd.Index(np.array(reported), name="week")
        weeks = pd.Index(np.array(simulated), name="week")
        self._both = pd.MultiIndex.from_product([self._locations, weeks])

    @property
    def dcs(self) -> pd.Index:
        return self._dcs.copy()

    @property
    def weeks(self) -> pd.Index:
        """The forecast's, or those that a settled chain is judged on."""
        return self._weeks.copy()

    def by_location(self, columns: Mapping[str, Floats]) -> pd.DataFrame:
        return _frame(columns, self._locations)

    def by_location_and_week(self, columns: Mapping[str, Floats]) -> pd.DataFrame:
        return _frame(columns, self._both)


def labels_of(timeline: Timeline) -> Labels:
    """Weeks are numbered as in the real forecast."""
    past, stop = timeline.judged.past, timeline.product.weeks + 1
    simulated, reported = (
        range(first - past, stop - past)
        for first in (timeline.first_week, max(1, timeline.judged.first))
    )
    return _labels(tuple(timeline.product.locations), simulated, reported)


_labels = lru_cache(maxsize=32)(Labels)
_headings = lru_cache(maxsize=8)(pd.Index)


def _frame(columns: Mapping[str, Floats], index: pd.Index) -> pd.DataFrame:
    values = np.array([column.ravel() for column in columns.values()]).T
    return pd.DataFrame(values, index.copy(), _headings(tuple(columns)).copy(), copy=False)

"""Learning from past forecasts and orders, and putting what was learned into a product."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nsd_engine.demand import DEFAULT_STRENGTH, LARGEST_STRENGTH, Persistence
from nsd_engine.learning.bias_and_cv import BiasAndCV, BiasTable, own_weight
from nsd_engine.learning.error_model import Corrections, ErrorModel, revision
from nsd_engine.learning.hindcast import HORIZON
from nsd_engine.learning.lumps import is_lumpy
from nsd_engine.learning.past_orders import PastOrders, past_orders
from nsd_engine.learning.sales_forecast import recent_sales, wants_stand_in, with_stand_ins
from nsd_engine.numerics import Floats
from nsd_engine.problem import DC, Product

_SMOOTHED = 0.25  # The least weight of the smooth views that is worth a mention.

_Units = TypeVar("_Units", float, Floats)


@dataclass(frozen=True)
class Blanks:
    """What a planner left for History to fill in, for one product.

    Attributes:
        cvs: The DCs whose CV is to be estimated. Only their forecasts are corrected for bias.
        persistent: Whether errors are to persist. If not, the product's own `persistence` stands.
        strength, weeks, shared: Figures of `Persistence` that were typed. The others come from
            History or, failing that, take their defaults.
    """

    cvs: Collection[str] = ()
    persistent: bool = False
    strength: float | None = None
    weeks: float | None = None
    shared: float | None = None

    @classmethod
    def everything(cls, product: Product, persistent: bool = True) -> "Blanks":
        return cls([dc.name for dc in product.dcs], persistent)


@dataclass(frozen=True, eq=False, kw_only=True)
class Lessons:
    """What History says of one product.

    Attributes:
        product: Ready to plan: with its CVs, corrected forecasts and persistence filled in.
        bias: Its total orders over its total forecast in History, less 1. NaN without any.
        recent_bias: The same for the correction made to the first month's forecast, at the DCs
            whose CV was estimated. NaN without any.
        above_sales: How far the first month's forecast lies above the last quarter's sales, at the
            DCs with sales alone. At 0.5, it is half as high again. NaN without any.
        persistence: With one strength for the whole product. None if errors are independent.
        estimated: Whether any figure of `persistence` came from History.
        smoothed: Whether the forecast's swings were toned down, since orders had not followed them.
        lumpy: Whether most of its orders came in a few huge lumps, which no target can cover.
        errors: For each DC whose CV was estimated: its `bias`, `cv`, `weeks` of history and the
            `distribution` that fits best.
    """

    product: Product
    bias: float
    recent_bias: float
    above_sales: float = math.nan
    persistence: Persistence | None
    estimated: bool
    smoothed: bool
    lumpy: bool = False
    errors: dict[str, BiasAndCV]

    @property
    def from_sales(self) -> bool:
        """Whether any DC's error is that of a statistical forecast, for want of stored ones."""
        return any(errors.from_sales for errors in self.errors.values())

    def cv_used(self, location: str) -> float:
        """The mean of a DC's weekly CVs in `product`, weighted by its forecast."""
        dc = self.product.dcs[self.product.locations.index(location)]
        forecast = np.asarray(dc.forecast)
        return float(np.average(np.asarray(dc.cv), weights=forecast if forecast.any() else None))


def learn(product: Product, history: pd.DataFrame, *, persistent: bool = True) -> Lessons:
    """Estimate every DC's bias and CV, and how errors persist, from past forecasts and orders.

    `history` has the columns product, location, week, forecast and actual. Week 0 is the one before
    the first forecast week. Other products' rows help where this one's are few. Where only
    sales were kept, give the forecast as NaN: a statistical one then stands in for it.
    """
    return Learned(history).lessons(product, Blanks.everything(product, persistent))


class Learned:
    """What the history of a whole portfolio says.

    `history` has the columns product, location, week, forecast and actual. Week 0 is the one before
    a product's first forecast week, and later weeks are ignored. A missing week has no row, or an
    actual of NaN. Before a DC's first forecast, a forecast of NaN marks a week of sales alone.
    """

    def __init__(self, history: pd.DataFrame | None) -> None:
        self._past = past_orders(history)
        self._table = BiasTable(self._past)
        self._sales_alone = np.asarray(wants_stand_in(self._past).any(axis=1))
        self._evidence: dict[int, _Evidence] = {}

    @property
    def usable(self) -> bool:
        """Whether there is enough to estimate a CV, and so to give every DC one."""
        return bool(self._evidence_at(HORIZON).table.known.any())

    def errors(self, product: str, location: str, lead_time: int = HORIZON) -> BiasAndCV:
        """`lead_time` is how far ahead any forecast that was not stored is to be made."""
        found = self._evidence_at(lead_time).table.errors(product, location)
        if not self._sales_alone.any():
            return found
        row = self._past.rows.get((product, location))
        return replace(
            found,
            own_bias=math.nan if row is None else float(self._table.ratio[row]) - 1,
            bias=self._believed(self._ratio(product, location), 1.0) - 1,
            from_sales=not self._has_pairs if row is None else bool(self._sales_alone[row]),
        )

    def apply(self, product: Product, blanks: Blanks) -> Product:
        """The product with its blanks filled in."""
        if unknown := [name for name in blanks.cvs if name not in product.locations[:-1]]:
            raise ValueError(f"{product.name} has no DC {', '.join(unknown)}.")
        evidence = self._evidence_at(_lead_time(product))
        cvs = {name: evidence.table.figures(product.name, name)[1] for name in blanks.cvs}
        dcs = [
            replace(dc, forecast=expected, cv=cvs[dc.name]) if dc.name in cvs else dc
            for dc, expected in zip(product.dcs, self._expected(product, blanks), strict=True)
        ]
        product = replace(product, dcs=dcs)
        return _persistent(product, blanks, evidence.model) if blanks.persistent else product

    def lessons(self, product: Product, blanks: Blanks) -> Lessons:
        """For the product as it was typed."""
        applied, rows = self.apply(product, blanks), self._past.of_product(product.name)
        before, after = (
            sum(np.asarray(dc.forecast)[:4].sum() for dc in version.dcs if dc.name in blanks.cvs)
            for version in (product, applied)
        )
        lead_time = _lead_time(product)
        fitted = blanks.persistent and self._evidence_at(lead_time).model.fitted
        weights = self._corrections.weights if fitted and blanks.cvs else None
        return Lessons(
            product=applied,
            bias=_bias(self._past.actual[rows].sum(), self._past.forecast[rows].sum()),
            recent_bias=_bias(after, before),
            above_sales=self._above_sales(applied),
            persistence=_with_one_strength(applied),
            estimated=fitted and None in (blanks.strength, blanks.weeks, blanks.shared),
            smoothed=bool(weights and weights.smooth + weights.level > _SMOOTHED),
            lumpy=is_lumpy(self._past, rows),
            errors={name: self.errors(product.name, name, lead_time) for name in blanks.cvs},
        )

    @cached_property
    def _corrections(self) -> Corrections:
        return Corrections(self._past, self._table)

    @cached_property
    def _has_pairs(self) -> bool:
        return bool(self._table.known.any())

    def _evidence_at(self, lead_time: int) -> "_Evidence":
        if not self._sales_alone.any():
            lead_time = 0
        if lead_time not in self._evidence:
            past, table = self._past, self._table
            if lead_time:
                past = with_stand_ins(past, table.ratio, lead_time)
                table = BiasTable(past)
            self._evidence[lead_time] = _Evidence(past, table, lambda: self._corrections)
        return self._evidence[lead_time]

    def _above_sales(self, product: Product) -> float:
        forecast = sales = 0.0
        for dc in product.dcs:
            row = self._past.rows.get((product.name, dc.name))
            if row is not None and (sold := recent_sales(self._past, row)) >= 0:
                forecast, sales = forecast + np.asarray(dc.forecast)[:4].mean(), sales + sold
        return _bias(forecast, sales)

    def _ratio(self, product: str, location: str) -> float:
        return self._table.figures(product, location)[0] if self._has_pairs else 1.0

    def _believed(self, corrected: _Units, given: _Units) -> _Units:
        """Where History began as sales alone, its first few forecasts are corrected in part."""
        if not self._sales_alone.any():
            return corrected
        weight = float(own_weight((self._past.forecast > 0).any(axis=0).sum()))
        return weight * corrected + (1 - weight) * given

    def _expected(self, product: Product, blanks: Blanks) -> Floats:
        """Orders as [DC, forecast week]. Where the CV was typed, they are the forecast."""
        given = np.array([dc.forecast for dc in product.dcs])
        if not blanks.cvs:
            return given
        if blanks.persistent and self._has_pairs:
            corrected = self._corrections.expected(product.name, product.locations[:-1], given)
        else:
            corrected = given * [[self._ratio(product.name, dc.name)] for dc in product.dcs]
        blank = [[dc.name in blanks.cvs] for dc in product.dcs]
        return np.where(blank, self._believed(corrected, given), given)


@dataclass(frozen=True, eq=False)
class _Evidence:
    """The history with any stand-in forecasts, from which errors are sized."""

    past: PastOrders
    table: BiasTable
    corrections: Callable[[], Corrections]

    @cached_property
    def model(self) -> ErrorModel:
        return ErrorModel(self.past, self.table, self.corrections())


def _persistent(product: Product, blanks: Blanks, model: ErrorModel) -> Product:
    dcs, strengths, surges = [], {}, []
    for dc in product.dcs:
        if dc.name in blanks.cvs:
            error = model.at_dc(product.name, dc.name, np.asarray(dc.forecast))
            strengths[dc.name] = error.strength
            surges.append(error.surge)
            dcs.append(replace(dc, cv=error.cv))
        else:
            cv = float(np.mean(np.asarray(dc.cv)))
            strengths[dc.name] = model.strength(cv) if model.fitted else DEFAULT_STRENGTH
            surges.append(0.0)
            dcs.append(dc)
    estimated = blanks.cvs and blanks.strength is None
    persistence = Persistence(
        strengths if blanks.strength is None else blanks.strength,
        model.spread.weeks if blanks.weeks is None else blanks.weeks,
        model.spread.shared if blanks.shared is None else blanks.shared,
        revision(_overall(strengths, dcs), product.weeks) if estimated else 0.0,
        min(*surges, LARGEST_STRENGTH),  # No DC has more of it than of all its noise.
    )
    return replace(product, dcs=dcs, persistence=persistence)


def _lead_time(product: Product) -> int:
    """From a factory order to the farthest DC."""
    voyages = (lane.lead_time for dc in product.dcs for lane in dc.lanes.values())
    return product.factory_lead_time + max(voyages)


def _with_one_strength(product: Product) -> Persistence | None:
    persistence = product.persistence
    if not (persistence and isinstance(persistence.strength, Mapping)):
        return persistence
    return replace(persistence, strength=_overall(persistence.strength, product.dcs))


def _overall(by_dc: Mapping[str, float], dcs: Sequence[DC]) -> float:
    """The DCs' strengths, weighted by their forecasts."""
    strengths = [by_dc[dc.name] for dc in dcs]
    volumes = [np.asarray(dc.forecast).sum() for dc in dcs]
    strength = np.average(strengths, weights=volumes if any(volumes) else None)
    return min(float(strength), max(strengths))


def _bias(actual: float, forecast: float) -> float:
    return float(max(0, actual) / forecast - 1) if forecast > 0 else math.nan


def series_cv(forecast: ArrayLike, actual: ArrayLike) -> float:
    """The CV of one DC's errors, with its bias taken out. NaN marks a missing week."""
    forecasts, actuals = (
        np.asarray(units, dtype=np.float64).ravel() for units in (forecast, actual)
    )
    if len(forecasts) != len(actuals):
        raise ValueError(f"There are {len(forecasts)} forecasts, but {len(actuals)} actuals.")
    weeks = np.arange(1 - len(actuals), 1)
    history = pd.DataFrame({"week": weeks, "forecast": forecasts, "actual": actuals}).dropna()
    return Learned(history.assign(product="", location="a DC")).errors("", "a DC").cv

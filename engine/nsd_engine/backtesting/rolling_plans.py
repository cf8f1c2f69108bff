"""Would the plans have kept their promise? Real orders, played week by week.

At each review, errors are estimated again from all the orders seen so far, and the weeks that
remain get new, settled targets. Stock and pipeline carry on under them. Estimates pool across
products, but do not depend on any plan. So `prepare_cases` makes them all first, and `play_case`
needs only one product.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nsd_engine.backtesting.replay import Replay, Replayer, remaining
from nsd_engine.learning import COLUMNS, Blanks, Learned, Lessons
from nsd_engine.numerics import Floats
from nsd_engine.planning import CommonTrials, Planner, planner_for
from nsd_engine.problem import (
    LOOK_BACK,
    Judged,
    Modes,
    Product,
    Settings,
    Timeline,
    modes_of,
    on_modes,
    require_whole,
)
from nsd_engine.simulation import Season, Simulator, draw_trials, read_levels, spread_of
from nsd_engine.targets import Targets

DEFAULT_REPLAN_EVERY = 4

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Case:
    """One product to backtest.

    Attributes:
        product: As typed, before History fills in anything.
        settings: How to plan it, at every review.
        blanks: What History is to fill in.
        actuals: Orders as [DC, week] from week 1, perhaps for fewer weeks than the forecast. A
            negative number is a return, and goes into stock. NaN is a missing week: it is played
            as no demand, and nothing is learned from it.
        replan_every: Weeks between reviews, or 0 to plan only once.
        current_targets, current_air_triggers: To compare with. They are played with the same
            corrected forecasts as the plans, so that only the targets differ.
        current_modes: The modes that those run on, if not the settings'.
    """

    product: Product
    settings: Settings
    blanks: Blanks
    actuals: ArrayLike
    replan_every: int = DEFAULT_REPLAN_EVERY
    current_targets: Targets | None = None
    current_air_triggers: Targets | None = None
    current_modes: Modes | None = None

    def __post_init__(self) -> None:
        actuals, product = np.array(self.actuals, dtype=np.float64, ndmin=2), self.product
        if actuals.shape[:-1] != (len(product.dcs),) or not 0 < actuals.shape[1] <= product.weeks:
            raise ValueError(
                f"{product.name}'s actuals need {len(product.dcs)} DCs by at most {product.weeks} "
                f"weeks, but they have shape {actuals.shape}."
            )
        if np.isinf(actuals).any():
            raise ValueError(f"{product.name}'s actuals must be finite.")
        require_whole("The number of weeks between plans", self.replan_every, least=0)
        object.__setattr__(self, "actuals", actuals)

    @property
    def weeks(self) -> int:
        return int(np.shape(self.actuals)[1])

    @property
    def reviews(self) -> list[int]:
        """How many weeks have passed when each plan is made."""
        # A product that lives on takes its look-ahead from its last weeks, so they stay together.
        last = self.product.weeks - (1 if self.product.end_of_life else LOOK_BACK)
        every = self.replan_every or self.weeks
        return [0, *range(every, min(self.weeks, last + 1), every)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest:
    """One product's promise, beside what was delivered.

    Attributes:
        product: Its name.
        weeks: How many forecast weeks were played.
        missing_weeks: How many of those, counted at each DC, had no actual.
        promised_service, promised_cost: The first plan's, over the weeks played.
        promised_units_filled: Its share of all units filled, whichever measure the goal has.
        promised_demand: The units that it expected.
        season: The range that it gave for a single season's service and cost.
        modes: What each DC shipped by. They are the first plan's throughout.
        feasible: Whether the first plan met the goal.
        delivered: What the plans gave.
        current: What the current targets gave, if there are any.
        current_promised_service, current_promised_cost: Theirs, on the first plan's trials.
        plans: By first week: each plan's dc_level, factory_level, service and feasible.
            The service is the standard plan's, on the search's trials.
        lessons: What History said before the first plan.
    """

    product: str
    weeks: int
    missing_weeks: int
    promised_service: float
    promised_cost: float
    promised_units_filled: float
    promised_demand: float
    season: Season
    modes: dict[str, str]
    feasible: bool
    delivered: Replay
    current: Replay | None
    current_promised_service: float | None
    current_promised_cost: float | None
    plans: pd.DataFrame
    lessons: Lessons

    @property
    def service_in_range(self) -> bool:
        return _within(self.delivered.service, self.season.service.p10, self.season.service.p90)

    @property
    def cost_in_range(self) -> bool:
        return _within(self.delivered.cost, self.season.cost.p10, self.season.cost.p90)


def _within(value: float, low: float, high: float) -> bool:
    return low * (1 - _ROUNDING) <= value <= high * (1 + _ROUNDING)


@dataclass(frozen=True, eq=False)
class Prepared:
    """A case with its estimates made. It can be pickled, and played anywhere.

    Attributes:
        case: What to play.
        lessons: What History said before the first plan, or why it could not.
        outlooks: The weeks that remain at each review, as estimated then.
    """

    case: Case
    lessons: Lessons | ValueError
    outlooks: list[Product]


def backtest(
    product: Product,
    settings: Settings,
    actuals: ArrayLike,
    *,
    history: pd.DataFrame | None = None,
    replan_every: int = DEFAULT_REPLAN_EVERY,
) -> Backtest:
    """Plan the product, play real orders through the plan, and plan again as they come in.

    Args:
        product: As it was known before week 1.
        settings: How to plan it, each time.
        actuals: Orders as [DC, week] from week 1. NaN is a missing week.
        history: As `learn` takes it. With it, the errors are learned anew for each plan.
        replan_every: Weeks between plans, or 0 to plan only once.
    """
    blanks = Blanks() if history is None else Blanks.everything(product)
    (prepared,) = prepare_cases([Case(product, settings, blanks, actuals, replan_every)], history)
    return play_case(prepared)


def prepare_cases(
    cases: Sequence[Case], history: pd.DataFrame | None, on_step: Callable[[], None] | None = None
) -> list[Prepared]:
    """Make every review's estimates, each from all products' orders up to its own week.

    `history` is as `Learned` takes it. `on_step` is called now and then, and may raise to cancel.
    A case that cannot be estimated does not stop the others: its error waits for `play_case`.
    """
    orders = _all_orders(cases, history)
    lessons: dict[Case, Lessons | ValueError] = {}
    outlooks: dict[Case, list[Product]] = {case: [] for case in cases}
    for elapsed in sorted({elapsed for case in cases for elapsed in case.reviews}):
        if on_step:
            on_step()
        learned = Learned(orders.assign(week=orders["week"] - elapsed))
        for case in outlooks:
            if elapsed not in case.reviews:
                continue
            try:
                if elapsed:
                    outlook = learned.apply(remaining(case.product, elapsed), case.blanks)
                else:
                    lessons[case] = first = learned.lessons(case.product, case.blanks)
                    outlook = first.product
                outlooks[case].append(outlook)
            except ValueError as error:
                lessons[case] = error
    return [Prepared(case, lessons[case], outlooks[case]) for case in cases]


def _all_orders(cases: Sequence[Case], history: pd.DataFrame | None) -> pd.DataFrame:
    """History and the actuals in one table."""
    tables = []
    if history is not None and len(history):
        tables.append(history[history["week"] <= 0])
    for case in cases:
        weeks, dcs = np.arange(1, case.weeks + 1), case.product.dcs
        columns = (
            case.product.name,
            np.repeat([dc.name for dc in dcs], case.weeks),
            np.tile(weeks, len(dcs)),
            np.ravel([np.asarray(dc.forecast)[: case.weeks] for dc in dcs]),
            np.ravel(case.actuals),
        )
        tables.append(pd.DataFrame(dict(zip(COLUMNS, columns, strict=True))))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=list(COLUMNS))


def play_case(prepared: Prepared, progress: Callable[[float], None] | None = None) -> Backtest:
    """Plan and play each period. `progress` gets the share done, and may raise to cancel."""
    case = prepared.case
    if isinstance(prepared.lessons, ValueError):
        raise prepared.lessons
    actuals: Floats = np.asarray(case.actuals)
    periods = np.hsplit(np.nan_to_num(actuals), case.reviews[1:])
    settings, first_outlook = case.settings, prepared.outlooks[0]
    first = planner_for(first_outlook, settings, with_frontier=False)
    # Lanes are contracts, which a planner does not change at every review.
    modes, today = modes_of(first.trials.product), case.current_modes or settings.modes
    ours = Replayer(on_modes(case.product, modes), settings.seed)
    theirs = Replayer(on_modes(case.product, today), settings.seed)
    plans = []
    for outlook, orders in zip(prepared.outlooks, periods, strict=True):
        planner = first
        if ours.elapsed:
            product = replace(on_modes(outlook, modes), inventory=ours.inventory)
            planner = Planner(CommonTrials(product, settings), settings)
        plans.append(_summed_up(planner))
        ours.play(planner.trials.product, *planner.levels, orders)
        if (current := case.current_targets) is not None:
            triggers = current if case.current_air_triggers is None else case.current_air_triggers
            current, triggers = (_after(levels, theirs.elapsed) for levels in (current, triggers))
            theirs.play(on_modes(outlook, today), current, triggers, orders)
        if progress:
            progress(len(plans) / len(periods))

    promise = _promise(case, first.trials.product, *first.levels)
    current_promise = None
    if case.current_targets is not None:
        product = on_modes(first_outlook, today)
        current_promise = _promise(case, product, case.current_targets, case.current_air_triggers)
    return Backtest(
        product=case.product.name,
        weeks=case.weeks,
        missing_weeks=int(np.isnan(actuals).sum()),
        promised_service=promise.service,
        promised_cost=promise.cost,
        promised_units_filled=promise.units_filled,
        promised_demand=promise.demand,
        season=promise.season,
        modes=modes,
        feasible=first.feasible,
        delivered=ours.replay(),
        current=None if case.current_targets is None else theirs.replay(),
        current_promised_service=current_promise and current_promise.service,
        current_promised_cost=current_promise and current_promise.cost,
        plans=pd.DataFrame(
            plans,
            index=pd.Index(np.add(case.reviews, 1), name="week"),
            columns=["dc_level", "factory_level", "service", "feasible"],
        ),
        lessons=prepared.lessons,
    )


def _after(targets: Targets, elapsed: int) -> Targets:
    """The same targets, with the week after `elapsed` as week 1."""
    if isinstance(targets, pd.DataFrame):
        return targets.set_axis(targets.index - elapsed)
    return targets


def _summed_up(planner: Planner) -> tuple[float, float, float, bool]:
    grid, point = planner.search.grid, planner.search.chosen
    levels = grid.dc_levels[point[0]], grid.factory_levels[point[1]]
    return *levels, grid.scores[point].service.mean, planner.reached


class _Promise(NamedTuple):
    service: float
    cost: float
    units_filled: float
    demand: float
    season: Season


def _promise(case: Case, product: Product, targets: Targets, triggers: Targets | None) -> _Promise:
    """Over the weeks played, on the trials that a plan reports."""
    timeline = Timeline(product, Judged(Timeline(product).first_week, case.weeks))
    settings = case.settings
    simulator = Simulator(timeline, draw_trials(timeline, settings.trials, settings.seed))
    outcome = simulator.outcome(*read_levels(timeline, targets, triggers))
    season = outcome.season
    if len(case.reviews) <= 1:  # No later plan will widen the range of cost.
        season = replace(season, cost=spread_of(outcome.cost_by_trial))
    return _Promise(
        outcome.served(settings.service_measure).mean,
        outcome.cost.mean,
        outcome.units_filled.mean,
        float(timeline.forecast[:, timeline.forecast_weeks][:, : case.weeks].sum()),
        season,
    )

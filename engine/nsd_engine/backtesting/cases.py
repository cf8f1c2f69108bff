"""What is to be backtested, and the estimates that each review will have.

Those pool across products, but do not depend on any plan, so they are all made first.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nsd_engine.backtesting.replay import remaining
from nsd_engine.learning import COLUMNS, Blanks, Learned, Lessons
from nsd_engine.problem import LOOK_BACK, Judged, Modes, Product, Settings, Timeline, require_whole
from nsd_engine.targets import Targets

DEFAULT_REPLAN_EVERY = 4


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

    def timeline_of(self, product: Product) -> Timeline:
        """On which only the weeks with actuals count."""
        return Timeline(product, Judged(Timeline(product).first_week, self.weeks))

    @property
    def reviews(self) -> list[int]:
        """How many weeks have passed when each plan is made."""
        # A product that lives on takes its look-ahead from its last weeks, so they stay together.
        last = self.product.weeks - (1 if self.product.end_of_life else LOOK_BACK)
        every = self.replan_every or self.weeks
        return [0, *range(every, min(self.weeks, last + 1), every)]


@dataclass(frozen=True, eq=False)
class Prepared:
    """A case with its estimates made. It can be pickled, and played anywhere.

    Attributes:
        case: What to play.
        lessons: What History said before the first plan, or why it could not.
        outlooks: The weeks that remain at each review, as estimated then.
        dealt: Under one goal for all, the settings at each review.
    """

    case: Case
    lessons: Lessons | ValueError
    outlooks: list[Product]
    dealt: Sequence[Settings] = ()


def prepare_cases(
    cases: Sequence[Case], history: pd.DataFrame | None, on_step: Callable[[], None] | None = None
) -> list[Prepared]:
    """Make every review's estimates, each from all products' orders up to its own week.

    `history` is as `Learned` takes it. `on_step` is called now and then, and may raise to cancel.
    A case that cannot be estimated does not stop the others: its error waits for its plans.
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

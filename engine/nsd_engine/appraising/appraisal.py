"""A plan, with all that a planner is told beside it."""

from dataclasses import dataclass, replace

import pandas as pd

from nsd_engine.appraising.actions import Action, this_week
from nsd_engine.appraising.chart_figures import Figures, figures_of
from nsd_engine.appraising.comparison import Comparison, compare_with
from nsd_engine.appraising.drift_cover import Cover, cover_of
from nsd_engine.appraising.limit_costs import LimitCost, limit_costs
from nsd_engine.appraising.lower_goal import LowerGoal, lower_goal
from nsd_engine.appraising.other_modes import OtherModes, other_modes
from nsd_engine.appraising.outlook import StockOutlook, stock_outlook
from nsd_engine.appraising.policy_frontiers import policy_frontier
from nsd_engine.planning import CommonTrials, Plan, Planner, Progress, part, planner_for
from nsd_engine.problem import Product, Settings, on_modes
from nsd_engine.simulation import Outcome
from nsd_engine.targets import Targets


@dataclass(frozen=True)
class Appraisal:
    """The plan and the rest.

    Attributes:
        compared: The plan's outcome that other modes, a lower goal and limits are set against.
        policy_frontier: None under the standard policy, whose frontier the plan has.
        service_ordering_first: The targets' settled service with orders at the start of the week.
            None if they are placed so already, or there is no opening stock.
    """

    plan: Plan
    compared: Outcome
    comparison: Comparison
    policy_frontier: pd.DataFrame | None
    other_modes: OtherModes | None
    lower_goal: LowerGoal | None
    limit_costs: list[LimitCost]
    cover: Cover | None
    service_ordering_first: float | None
    actions: list[Action]
    stock: StockOutlook
    figures: Figures


def appraise(
    product: Product,
    settings: Settings,
    current: tuple[Product, Targets, Targets | None] | None = None,
    progress: Progress | None = None,
) -> Appraisal:
    """`current` has today's lanes, targets and air triggers."""
    planner = planner_for(product, settings, part(progress, 0, 0.5))
    today, targets, triggers = current or (on_modes(product, settings.modes), None, None)
    comparison = compare_with(planner, today, targets, triggers)
    frontier = None
    if settings.policy != "standard":
        frontier = policy_frontier(planner, part(progress, 0.6, 0.9))
    return Appraisal(
        plan=planner.plan,
        compared=planner.found.compared,
        comparison=comparison,
        policy_frontier=frontier,
        other_modes=other_modes(product, planner),
        lower_goal=lower_goal(planner),
        limit_costs=limit_costs(planner),
        cover=cover_of(planner),
        service_ordering_first=_ordering_first(planner),
        actions=this_week(planner.plan),
        stock=stock_outlook(planner.plan, planner.trials.fresh),
        figures=figures_of(planner, comparison, frontier),
    )


def _ordering_first(planner: Planner) -> float | None:
    trials, settings = planner.trials, planner.settings
    if trials.product.inventory is None or trials.product.orders_first:
        return None
    early = CommonTrials(replace(trials.product, orders_placed="start of week"), settings, trials)
    return early.judging.outcome(*planner.found.levels).served(settings.service_measure).mean

"""A line's plans, with the promise that comes from playing them together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from nsd_engine.appraising import Action, StockOutlook, stock_outlook, this_week
from nsd_engine.numerics import Flags
from nsd_engine.planning import Plan, Progress, part
from nsd_engine.portfolio.joint_trials import fresh_trials
from nsd_engine.portfolio.line_fit import Fit, Member, fit_line
from nsd_engine.problem import FACTORY, Line, Timeline
from nsd_engine.simulation import Estimate, Levels, LinePlay, Outcome, Simulator, Trials, on_order
from nsd_engine.targets import to_frame
from nsd_engine.tuning import missed_floors


@dataclass(frozen=True, eq=False)
class LineLoad:
    """What a line does to its products' plans. Loads are in the units of its capacity.

    Attributes:
        line: As given.
        feasible: Whether it leaves every product the service that its goal needs.
        weekly: By the week in which orders come out: the `capacity`, the expected `load`, what is
            `wanted` with no limit, and how far `behind` that the line is at best.
        built_ahead: For each product that does, the most units that it builds ahead.
        cost: What the limit adds, on the same trials. It can be negative if service is lost.
        cost_without: The plans' cost with no limit.
    """

    line: Line
    feasible: bool
    weekly: pd.DataFrame
    built_ahead: dict[str, float]
    cost: float
    cost_without: float


class OnLine(NamedTuple):
    """A plan as the line changes it, with what a planner is told that changes too."""

    plan: Plan
    stock: StockOutlook
    actions: list[Action]


def share_line(
    job: tuple[Line, Sequence[Plan]], progress: Progress | None = None
) -> tuple[LineLoad, list[OnLine]]:
    """From plans that were made with no line."""
    line, plans = job
    fit = fit_line(line, list(map(Member.of, plans)), part(progress, 0, 0.6))
    timelines = [Timeline(plan.product) for plan in plans]
    this_weeks = _first_shares(line, timelines, fit.levels)
    trials = fresh_trials(line, timelines, fit.levels, [plan.settings for plan in plans])
    found = []
    for number, (timeline, own) in enumerate(zip(timelines, trials, strict=True)):
        if progress:
            progress(0.6 + 0.4 * number / len(plans))
        simulator = Simulator(timeline, own)
        plan = _revised(plans[number], simulator, fit, number)
        actions = this_week(plan, this_weeks[number])
        found.append(OnLine(plan, stock_outlook(plan, simulator), actions))
    names = [plan.product.name for plan in plans]
    load = LineLoad(
        line,
        bool(fit.kept.all()),
        _weekly(line, fit, [each.plan for each in found]),
        {name: units for name, units in zip(names, fit.ahead.tolist(), strict=True) if units >= 1},
        float(fit.extra_cost.sum()),
        sum(plan.compared.cost.mean for plan in plans),
    )
    return load, found


def _revised(plan: Plan, simulator: Simulator, fit: Fit, number: int) -> Plan:
    timeline, levels = simulator.timeline, fit.levels[number]
    outcome, settled, missed = simulator.outcome(*levels), plan.settled, plan.missed_floors
    if settled:
        settled = _moved(settled, -fit.lost_service[number], fit.extra_cost[number])
    else:
        missed = missed_floors(timeline, plan.settings, outcome)
    return replace(
        plan,
        targets=to_frame(timeline, levels[0]),
        air_triggers=to_frame(timeline, levels[1]),
        outcome=outcome,
        settled=settled,
        obstacle=plan.obstacle if fit.kept[number] else "shared capacity",
        missed_floors=missed,
        standard=None,
        _accepted=replace(plan.accept(), line_cover=float(fit.cover[number])),
    )


def _moved(outcome: Outcome, service: float, cost: float) -> Outcome:
    """Today's stock is the same with the line and without, so it moves settled figures as much."""

    def moved(estimate: Estimate, by: float, most: float) -> Estimate:
        return Estimate(*(float(np.clip(end + by, 0, most)) for end in vars(estimate).values()))

    total = moved(outcome.cost, cost, np.inf)
    return replace(
        outcome,
        service=moved(outcome.service, service, 1),
        units_filled=moved(outcome.units_filled, service, 1),
        cost=total,
        costs=outcome.costs * (total.mean / (outcome.cost.mean or 1)),
    )


def _first_shares(
    line: Line, timelines: Sequence[Timeline], levels: Sequence[Levels]
) -> list[float]:
    """What the line grants of each product's order in week 1, if demand is as forecast."""
    if not any(timeline.product.inventory for timeline in timelines):
        return [1.0] * len(timelines)
    exact = (Trials(t.forecast[None, :, t.forecast_weeks], _on_time(t)) for t in timelines)
    played = LinePlay(timelines, exact).play(line, levels)
    return [float(p.shares[0, t.index(1)]) for p, t in zip(played, timelines, strict=True)]


def _on_time(timeline: Timeline) -> Flags:
    return np.zeros((1, timeline.simulated.stop, 2, len(timeline.has_target)), np.bool_)


def _weekly(line: Line, fit: Fit, plans: Sequence[Plan]) -> pd.DataFrame:
    last = max(
        plan.product.weeks + (0 if plan.product.end_of_life else plan.product.factory_lead_time)
        for plan in plans
    )
    weeks = np.arange(min(1, fit.weeks[0]), last + 1)
    placed, new = np.zeros((2, len(weeks)))
    for plan in plans:
        product, orders = plan.product, plan.outcome.weekly["ordered"].loc[FACTORY]
        arrivals, per_unit = on_order(product), line.per_unit(product)
        placed += [per_unit * arrivals.get(week, 0) for week in weeks.tolist()]
        new += per_unit * orders.reindex(weeks - product.factory_lead_time, fill_value=0).to_numpy()
    behind = np.cumsum(fit.wanted - fit.room).clip(min=0)
    planned = pd.DataFrame({"wanted": fit.wanted, "behind": behind}, fit.weeks)
    planned = planned.reindex(weeks, fill_value=0.0)
    columns = {
        "capacity": line.capacities(weeks.tolist()),
        "load": placed + new,
        "wanted": placed + planned["wanted"].to_numpy(),
        "behind": planned["behind"].to_numpy(),
    }
    return pd.DataFrame(columns, pd.Index(weeks, name="week"))

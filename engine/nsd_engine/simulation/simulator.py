"""Running targets against demand (section 5.2)."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nsd_engine.demand import revised_costs
from nsd_engine.numerics import Floats
from nsd_engine.problem import DEFAULT_SEED, DEFAULT_TRIALS, Product, Timeline
from nsd_engine.simulation.charges import costs_by_kind, judged_charges
from nsd_engine.simulation.delays import draw_delays
from nsd_engine.simulation.demand_paths import Trials, checked_paths, draw_trials
from nsd_engine.simulation.kernel_inputs import UnderWay, build_limits, build_network
from nsd_engine.simulation.kernel_runner import KernelRunner
from nsd_engine.simulation.labels import labels_of
from nsd_engine.simulation.layout import FACTORY
from nsd_engine.simulation.outcome import (
    Estimate,
    Outcome,
    Season,
    estimate,
    service_estimates,
    share_filled,
    spread_of,
)
from nsd_engine.targets import Targets, from_frame


def simulate(
    product: Product,
    targets: Targets,
    *,
    air_triggers: Targets | None = None,
    demand: ArrayLike | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
) -> Outcome:
    """Play the planning system's shipments and orders under the given targets.

    Args:
        product: The supply chain.
        targets: Units for every location, laid out as `compute_targets` returns them, or as one
            constant for each location. They are used as given, negative or not.
        air_triggers: The levels below which DCs with two modes ship by air, laid out like
            `targets`. A DC that is left out, or has one mode, uses its target.
        demand: Demand to play in place of random draws, as [DC, week] or [trial, DC, week].
        trials: How many random demand paths to draw.
        seed: Fixes the draws, of delays too. `plan` reports its figures on these same draws.
    """
    timeline = Timeline(product)
    levels = read_levels(timeline, targets, air_triggers)
    if demand is None:
        return Simulator(timeline, draw_trials(timeline, trials, seed)).outcome(*levels)
    paths = checked_paths(product, demand)
    return Simulator(timeline, Trials(paths, draw_delays(timeline, len(paths), seed))).outcome(
        *levels
    )


def read_levels(
    timeline: Timeline, targets: Targets, air_triggers: Targets | None
) -> tuple[Floats, Floats]:
    """A caller's targets and air triggers, each as [location, week]."""
    levels = from_frame(timeline, targets)
    return levels, levels if air_triggers is None else from_frame(timeline, air_triggers, levels)


class Score(NamedTuple):
    """All that a search needs to know of a policy."""

    cost: float
    service: Estimate


class Simulator:
    """One product and one set of trials, ready to play any number of policies.

    Scores come from quantities in float32, which is quicker. All that is reported is float64.
    """

    def __init__(
        self, timeline: Timeline, trials: Trials, under_way: UnderWay | None = None
    ) -> None:
        self.timeline, self._trials = timeline, trials
        self.trials = len(trials.demand)
        self._charges = judged_charges(timeline)
        self._network = build_network(timeline, self._charges)
        self._limits = build_limits(timeline, under_way, always=trials.shares is not None)
        self._demand_by_dc = timeline.judged_demand(trials.demand)
        self._demand_by_trial = self._demand_by_dc.sum(axis=1)

    @cached_property
    def _quick(self) -> KernelRunner:
        return KernelRunner(self.timeline, self._network, self._limits, self._trials, np.float32)

    @cached_property
    def _exact(self) -> KernelRunner:
        return KernelRunner(self.timeline, self._network, self._limits, self._trials, np.float64)

    def scores(
        self, targets: Floats, triggers: Floats | None = None, measure: str = "season"
    ) -> list[Score]:
        """Cost and service for levels as [policy, location, week]. Triggers default to targets."""
        cost, unfilled = self._quick.totals(targets, triggers)
        timeline = self.timeline
        service = service_estimates(unfilled, self._demand_by_trial, timeline.measure(measure))
        return list(map(Score, (cost.mean(axis=1) * timeline.judged.share).tolist(), service))

    def outcome(self, targets: Floats, triggers: Floats) -> Outcome:
        """The full results of one policy, given as [location, week]."""
        timeline = self.timeline
        cost_by_trial, unfilled_by_dc, ledger = self._exact.ledger(targets, triggers)
        weekly = self._weekly(ledger)
        costs, share = costs_by_kind(self._charges, weekly), timeline.judged.share
        cost_by_trial = cost_by_trial * share
        weekly["cost"] = np.sum(list(costs.values()), axis=0)
        weekly |= {name: weekly.pop(name) for name in ("lost", "overdue")}  # Newer columns go last.
        by_week = share_filled(ledger["unfilled"].sum(axis=0), weekly["demand"].sum(axis=0), np.nan)
        held = (weekly["on_hand"] + weekly["in_transit"]).sum(axis=0)
        in_all, demand = unfilled_by_dc.sum(axis=1), self._demand_by_trial
        labels, measure = labels_of(timeline), timeline.measure("season")
        reported = slice(-len(labels.weeks), None)

        def by_dc(unfilled: Floats, demand: Floats) -> "pd.Series[float]":
            return pd.Series(
                share_filled(unfilled, demand).mean(axis=0), labels.dcs, name="service"
            )

        units_by_dc = by_dc(unfilled_by_dc.sum(axis=0)[None], self._demand_by_dc.sum(axis=0)[None])
        return Outcome(
            service=service_estimates(in_all[None], demand, measure)[0],
            units_filled=service_estimates(in_all[None], demand, "units")[0],
            cost=estimate(cost_by_trial),
            cost_by_trial=cost_by_trial,
            season=Season(
                spread_of(share_filled(in_all, demand)),
                spread_of(revised_costs(cost_by_trial, timeline.product.persistence)),
            ),
            costs=labels.by_location({kind: by.sum(axis=1) * share for kind, by in costs.items()}),
            service_by_location=by_dc(unfilled_by_dc, self._demand_by_dc)
            if measure == "season"
            else units_by_dc,
            units_filled_by_location=units_by_dc,
            service_by_week=pd.Series(by_week[reported], labels.weeks, name="service"),
            sea_share=self._sea_share(weekly["air"], weekly["sea"]),
            average_stock=float(held[reported].mean()),
            weekly=labels.by_location_and_week(weekly),
        )

    def stock_range(self, targets: Floats, triggers: Floats) -> Floats:
        """Stock less backlog and lost sales, as [10th or 90th percentile, location, week]."""
        stock = self._exact.stock(targets, triggers)[self.timeline.forecast_weeks]
        stock.sort()
        ranks = np.multiply((0.1, 0.9), stock.shape[2] - 1).round().astype(int)
        return stock[:, :, ranks].T

    @cached_property
    def _mean_demand(self) -> Floats:
        demand = np.zeros((len(self.timeline.has_target), self.timeline.simulated.stop))
        demand[:FACTORY, self.timeline.forecast_weeks] = self._trials.demand.mean(axis=0)
        return demand

    def _weekly(self, ledger: dict[str, Floats]) -> dict[str, Floats]:
        product = self.timeline.product
        # The kernel serves a DC with one mode in its fast step, whichever mode that is.
        sea_only = np.array([*(dc.air is None for dc in product.dcs), False])
        slow_only = ledger["fast"] * sea_only[:, None]
        return {
            "demand": self._mean_demand,
            "filled": ledger["filled"],
            "service": share_filled(ledger["unfilled"], self._mean_demand, np.nan),
            "on_hand": ledger["on_hand"],
            "backlog": ledger["backlog"],
            "in_transit": ledger["in_transit"],
            "air": ledger["fast"] - slow_only,
            "sea": ledger["sea"] + slow_only,
            "ordered": ledger["ordered"],
            "reserved": ledger["reserved"],
            "lost": ledger["short"] * product.costs.lost_sales,
            "overdue": ledger["overdue"],
        }

    def _sea_share(self, air: Floats, sea: Floats) -> float:
        timeline = self.timeline
        by_air = air[:FACTORY, timeline.judged_weeks][timeline.fast > 0].sum()
        by_sea = sea[:FACTORY, timeline.judged_weeks][timeline.slow > 0].sum()
        return float(by_sea / (by_air + by_sea)) if by_sea else 0.0

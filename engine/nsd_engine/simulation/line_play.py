"""A line's products played together, week by week.

All that passes between them is the share of each week's orders that the line grants. Given those
shares in its `Trials`, a product can be played again alone, with the very same results.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.problem import FACTORY, Inventory, Line, Product, Timeline
from nsd_engine.simulation.charges import judged_charges
from nsd_engine.simulation.compiling import entry
from nsd_engine.simulation.demand_paths import Trials
from nsd_engine.simulation.kernel import cut_order, order_of, play_week, start, start_under_way
from nsd_engine.simulation.kernel_inputs import UnderWay, build_limits, build_network
from nsd_engine.simulation.kernel_runner import KernelRunner
from nsd_engine.simulation.layout import Limits, Network, state_shape
from nsd_engine.simulation.trial_blocks import BLOCK, Blocks, aligned_zeros, per_trial, total

Levels = tuple[Floats, Floats]
"""Targets and air triggers, each as [location, week]."""


class Played(NamedTuple):
    """One product's part in a play."""

    cost: Floats  # [trial]
    unfilled: Floats  # [trial]
    shares: Floats  # [trial, simulated week]: of the order placed then
    asked: Floats  # [simulated week]: that order's mean before the cut, if trials fill their blocks


def on_order(product: Product) -> dict[int, float]:
    """By week, the factory's orders that were placed before week 1. They take the line first."""
    return dict((product.inventory or Inventory()).arrivals.get(FACTORY, {}))


class LinePlay:
    """Some products, each with as many trials, ready to play any levels on any line."""

    def __init__(
        self,
        timelines: Sequence[Timeline],
        trials: Iterable[Trials],
        under_way: Sequence[UnderWay | None] = (),
    ) -> None:
        late = under_way or [None] * len(timelines)
        self._seats = [_Seat(*each) for each in zip(timelines, trials, late, strict=True)]
        self.runners = [seat.runner for seat in self._seats]
        first = min(timeline.first_week for timeline in timelines)
        self._weeks = range(first, max(timeline.product.weeks for timeline in timelines) + 1)

    def play(self, line: Line, levels: Sequence[Levels]) -> list[Played]:
        required = [
            runner.required(targets[None], triggers[None])[0]
            for runner, (targets, triggers) in zip(self.runners, levels, strict=True)
        ]
        return self.play_required(line, required)

    def play_required(self, line: Line, required: Sequence[Blocks]) -> list[Played]:
        """From what each one's runner says that its levels require."""
        seats, weeks = self._seats, self._weeks
        shape = (len(seats[0].state), BLOCK)
        lead_times = sorted({seat.lead_time for seat in seats})
        # By the week in which it comes out.
        due = range(weeks.start, weeks.stop + lead_times[-1])
        left = np.repeat(line.capacities(due), np.prod(shape)).reshape(-1, *shape)
        shares = {lead: np.ones((len(weeks) + 1, *shape), np.float32) for lead in lead_times}
        for seat, own in zip(seats, required, strict=True):
            seat.begin(own, line.per_unit(seat.timeline.product))
            for week, units in seat.on_order.items():
                if week in due:
                    left[week - due.start] -= units * seat.per_unit
        for now, week in enumerate(weeks):
            asked = {lead: np.zeros(shape) for lead in lead_times}
            for seat in seats:
                lead = seat.lead_time
                seat.advance(week, shares[lead][now], left[now - 1 + lead], asked[lead])
            for lead, wanted in asked.items():
                room = np.maximum(left[now + lead], 0)
                shares[lead][now + 1] = np.divide(room, wanted, np.ones(shape), where=wanted > room)
        by_trial = {lead: each[1:].reshape(len(weeks), -1).T for lead, each in shares.items()}
        return [seat.played(by_trial[seat.lead_time], weeks.start) for seat in seats]


class _Seat:
    """One product's state, which is kept between weeks for all its trials."""

    def __init__(self, timeline: Timeline, trials: Trials, under_way: UnderWay | None) -> None:
        product, network = timeline.product, build_network(timeline, judged_charges(timeline))
        limits = build_limits(timeline, under_way, always=True)
        self.timeline, self.lead_time = timeline, product.factory_lead_time
        self.runner = runner = KernelRunner(timeline, network, limits, trials, np.float32)
        self._trials, self._delays = len(trials.demand), runner.delays_of(slice(None))
        self.state = aligned_zeros((len(runner.demand), 2, *state_shape(network)), np.float32)
        self.on_order = on_order(product)
        if under_way:
            for week, units in enumerate(under_way.due[:, -1].tolist(), start=1):
                self.on_order[week] = self.on_order.get(week, 0.0) + units

    def begin(self, required: Blocks, per_unit: float) -> None:
        self._required, self.per_unit = required, per_unit
        self._totals = np.zeros((len(self.state), 2, BLOCK))
        self._asked = np.zeros(len(self._required) + 1)

    def advance(self, week: int, share: Blocks, left: Blocks, asked: Blocks) -> None:
        runner, position = self.runner, self.timeline.index(week)
        if 0 <= position <= len(self._required):  # A week more, to cut the last order.
            assert runner.limits
            self._asked[position] = _advance(
                runner.network,
                runner.limits,
                self._required,
                runner.demand,
                self._delays,
                self.state,
                self._totals,
                share,
                left,
                asked,
                runner.unit * self.per_unit,
                position,
            )

    def played(self, shares: Blocks, first_week: int) -> Played:
        runner, start = self.runner, self.timeline.first_week - first_week
        cost, unfilled = self._totals.swapaxes(0, 1).reshape(2, -1)[:, : self._trials] * runner.unit
        asked = self._asked[:-1] * (runner.unit / (len(self.state) * BLOCK))
        own = shares[: self._trials, start : start + len(asked)]
        return Played(cost * runner.money, unfilled, own, asked)


@entry
def _advance(
    network: Network,
    limits: Limits,
    required: Blocks,
    demand: Blocks,
    delays: Blocks,
    states: Blocks,  # [block, 2, *`state_shape`]
    totals: Blocks,
    share: Blocks,  # [block]: what the line granted of last week's orders
    left: Blocks,  # [block]: its capacity in the week that those are due, from which they are taken
    asked: Blocks,  # [block]: this week's orders, to which this product's is added
    per_unit: float,
    week: int,
) -> float:
    """Cuts last week's order, and plays this week. Returns its orders' sum over the trials."""
    ordered = 0.0
    for block in range(len(demand)):
        trials, extra = per_trial(states)[block, 0], per_trial(states)[block, 1]
        if week == 0:
            start(network, trials)
            start_under_way(limits, trials, extra)
        else:
            granted = cut_order(network, limits, trials, extra, per_trial(share)[block], week - 1)
            per_trial(left)[block] -= granted * per_unit
        if week == len(required):
            continue
        wanted, delayed = per_trial(demand)[block], per_trial(delays)[block % len(delays)]
        results = per_trial(totals)[block]
        tape = trials[:0]
        play_week(network, limits, required, trials, extra, tape, wanted, delayed, results, week)
        order = order_of(network, extra, week)
        per_trial(asked)[block] += order * per_unit
        ordered += total(order)
    return ordered

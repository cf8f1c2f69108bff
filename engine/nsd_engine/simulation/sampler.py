"""Shortfalls on a few blocks of trials, and the slopes of their priced cost, in one compiled call.

A *shortfall* is 1 less a service. They come in one order: overall, each DC, each week.
"""

from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Floats, Integers
from nsd_engine.simulation.compiling import entry, step
from nsd_engine.simulation.gradient import find_peaks, undo_week
from nsd_engine.simulation.kernel import clear, copy, play_week, start, start_under_way
from nsd_engine.simulation.kernel_runner import KernelRunner
from nsd_engine.simulation.layout import UNFILLED, Limits, Network, state_shape, tape_shape
from nsd_engine.simulation.requirements import find_required
from nsd_engine.simulation.trial_blocks import (
    BLOCK,
    Blocks,
    aligned_zeros,
    in_blocks,
    per_trial,
    total,
)


class Shortfalls(NamedTuple):
    """Their means and variances over some trials."""

    mean: Floats
    variance: Floats


class Sampler:
    """For one thread at a time, since it keeps its scratch memory. The trials fill whole blocks.

    Args:
        runner: With the trials.
        per_trial_unit: What a unit unfilled adds to a shortfall, as [trial, overall or DC].
            Only the judged weeks' units are counted so, but all are priced.
        per_week_unit: The same, by week. The lead-in, or any first weeks, may be left out.
    """

    def __init__(self, runner: KernelRunner, per_trial_unit: Floats, per_week_unit: Floats) -> None:
        network, precision = runner.network, runner.demand.dtype
        self._runner = runner
        self._per_trial = in_blocks(per_trial_unit * runner.unit, precision)
        self._per_week = per_week_unit * runner.unit
        tape, totals = tape_shape(network, runner.limits), per_trial_unit.shape[1]
        self._scratch = (
            np.empty(tape, precision),
            aligned_zeros((3, *state_shape(network)), precision),
            aligned_zeros(tape, precision),
            aligned_zeros((max(2, totals),), precision),
            np.empty((2, len(network.fast), tape[0]), np.int64),
            aligned_zeros((2, totals + len(per_week_unit)), np.float64),
            aligned_zeros((2, *network.opening_arrivals.shape), precision),
        )
        self._moments = np.zeros((2, totals + len(per_week_unit)))
        self._slopes = np.zeros((2, *network.opening_arrivals.shape))

    def shortfalls(self, targets: Floats, triggers: Floats, blocks: range) -> Shortfalls:
        return self._sample(targets, triggers, np.empty(0), blocks)

    def slopes(
        self, targets: Floats, triggers: Floats, prices: Floats, blocks: range
    ) -> tuple[Shortfalls, Floats]:
        """The mean slope of cost plus priced shortfalls, as [target or trigger, location, week].

        A DC with one mode ships on its trigger, which is its target, so the caller adds those two.
        """
        runner = self._runner
        shortfalls = self._sample(targets, triggers, prices / (runner.money * runner.unit), blocks)
        return shortfalls, self._slopes * (runner.money / (len(blocks) * BLOCK))

    def _sample(
        self, targets: Floats, triggers: Floats, prices: Floats, blocks: range
    ) -> Shortfalls:
        runner, some = self._runner, slice(blocks.start, blocks.stop)
        _sample(
            runner.network,
            runner.limits,
            *runner.levels(targets, triggers),
            runner.demand[some],
            runner.delays_of(some),
            runner.lead_in,
            self._per_trial[some],
            self._per_week,
            prices,
            *self._scratch,
            self._moments,
            self._slopes,
        )
        mean, square = self._moments / (len(blocks) * BLOCK)
        return Shortfalls(mean, np.maximum(square - mean**2, 0))


@entry
def _sample(
    network: Network,
    limits: Limits | None,
    targets: Floats,
    triggers: Floats,
    demand: Blocks,
    delays: Blocks,
    lead_in: int,  # the weeks in which all trials are alike, which are played and taped only once
    per_trial_unit: Blocks,
    per_week_unit: Floats,
    prices: Floats,  # empty if no slopes are wanted
    required: Blocks,  # scratch, as are the next six
    states: Blocks,
    one_tape: Blocks,
    by_dc: Blocks,
    peaks: Integers,
    moments: Blocks,  # these two are zero, and are left so
    found: Blocks,
    summed_moments: Floats,  # out: [sum or sum of squares, shortfall]
    slopes: Floats,  # out
) -> None:
    state, extra, tape = per_trial(states)[0], per_trial(states)[1], per_trial(one_tape)
    scratch, by_target, by_trigger = per_trial(by_dc), per_trial(found)[0], per_trial(found)[1]
    saved = per_trial(states)[2]
    start(network, saved)
    find_required(network, targets, triggers, required)
    find_peaks(network, targets, peaks)
    for block in range(len(demand)):
        wanted, delayed = per_trial(demand)[block], per_trial(delays)[block % len(delays)]
        weights = per_trial(per_trial_unit)[block]
        copy(saved, state)
        start_under_way(limits, state, extra)
        for week in range(lead_in if block else 0, len(required)):
            if block == 0 and week == lead_in > 0:
                copy(state, saved)
            play_week(
                network, limits, required, state, extra, tape[week], wanted, delayed, scratch, week
            )
        _add_shortfalls(network, tape, weights, per_week_unit, per_trial(moments))
        if len(prices):
            clear(state)
            clear(extra)
            for dc in range(len(network.fast)):
                scratch[dc] = weights[0] * prices[0] + weights[1 + dc] * prices[1 + dc]
            for week in range(len(required) - 1, -1, -1):
                left = len(required) - week
                price = prices[-left] * per_week_unit[-left] if left <= len(per_week_unit) else 0.0
                undo_week(
                    network,
                    limits,
                    peaks,
                    state,
                    extra,
                    tape[week],
                    wanted[week],
                    delayed,
                    scratch,
                    price,
                    by_target,
                    by_trigger,
                    week,
                )
    _collect(per_trial(moments), summed_moments)
    _collect(by_target, slopes[0])
    _collect(by_trigger, slopes[1])


@step
def _collect(by_trial: Blocks, sums: Floats) -> None:
    for row in range(len(sums)):
        for column in range(sums.shape[1]):
            sums[row, column] = total(by_trial[row, column])
            by_trial[row, column] = 0.0


@step
def _add_shortfalls(
    network: Network, tape: Blocks, weights: Blocks, per_week_unit: Floats, moments: Blocks
) -> None:
    dcs, overall = len(weights) - 1, 0.0
    for dc in range(dcs):
        unfilled = 0.0
        for week in range(len(tape)):
            unfilled += tape[week, UNFILLED, dc] * network.judged[week]
        overall += unfilled
        _add(moments, 1 + dc, unfilled * weights[1 + dc])
    _add(moments, 0, overall * weights[0])
    for week in range(len(per_week_unit)):
        unfilled = 0.0
        for dc in range(dcs):
            unfilled += tape[week - len(per_week_unit), UNFILLED, dc]
        _add(moments, 1 + dcs + week, unfilled * per_week_unit[week])


@step
def _add(moments: Blocks, shortfall: int, value: float) -> None:
    moments[0, shortfall] += value
    moments[1, shortfall] += value * value

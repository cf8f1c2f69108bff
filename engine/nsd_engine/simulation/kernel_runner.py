"""Feeding the kernel: demand in blocks at one precision, scratch memory, and the split over cores.

Trials share nothing, and sums are always cut at the same blocks. So no result depends on the
number of threads.
"""

import math
from functools import partial
from itertools import pairwise, product

import numpy as np

from nsd_engine.numerics import Floats, core_count, spread
from nsd_engine.problem import Timeline
from nsd_engine.simulation import kernel
from nsd_engine.simulation.demand_paths import Trials
from nsd_engine.simulation.layout import Limits, Network, state_shape, tape_shape
from nsd_engine.simulation.ledger import MEASURES, Ledger, add_up
from nsd_engine.simulation.requirements import find_all_required
from nsd_engine.simulation.trial_blocks import BLOCK, Blocks, aligned_zeros, fill_blocks, in_blocks

_WORK_PER_THREAD = 2_000_000  # Location-weeks. Less would not repay starting a thread.
_BLOCKS_PER_BATCH = 32  # The first batch is enough for a chart of stock, and bounds its memory.
_CHARGES = ("fast_cost", "sea_cost", "stock_cost", "transit_cost", "backlog_cost", "lost_sale_cost")
_LARGEST_STOCK = 1e20  # In units. Far enough from overflow.


class KernelRunner:
    """Plays policies on one set of demand paths. Any number of threads may share it.

    Float32 has a narrow range, so the kernel counts in a `unit` near the largest demand, and
    in `money` near the largest charge. Both are powers of two, which lose nothing to rounding.
    """

    def __init__(
        self,
        timeline: Timeline,
        network: Network,
        limits: Limits | None,
        trials: Trials,
        precision: type[np.floating],
    ) -> None:
        paths = trials.demand
        opening = np.abs(network.opening_stock).max() + network.opening_arrivals.max()
        self.unit = _power_of_two(max(paths.max() or 1.0, opening / _LARGEST_STOCK))
        self.money = _power_of_two(max(getattr(network, name).max() for name in _CHARGES))
        self.network = _rescaled(network, self.unit, self.money, precision)
        self.limits = limits and _rescaled_limits(limits, self.unit, trials.shares is not None)
        self._precision = precision
        self._has_target = timeline.has_target
        self._has_trigger = timeline.has_target & timeline.two_modes
        delays = _with_shares(trials)
        self.lead_in = int(timeline.forecast_weeks.start) if delays is None else 0
        self._trials = len(paths)
        self._state_shape = (3, *state_shape(network))
        self._tape_shape = tape_shape(network, limits)
        blocks, weeks = -(-len(paths) // BLOCK), timeline.simulated.stop
        self.demand = aligned_zeros((blocks, weeks, paths.shape[1]), precision)
        fill_blocks(self.demand[:, timeline.forecast_weeks], paths.swapaxes(1, 2) / self.unit)
        self._delays = (
            aligned_zeros((1, 1, 2, 1), precision)
            if delays is None
            else in_blocks(delays, precision)
        )

    def totals(self, targets: Floats, triggers: Floats | None) -> tuple[Floats, Floats]:
        """Cost and units unfilled as [policy, trial], for levels as [policy, location, week]."""
        levels = self.levels(targets, triggers)
        policies, blocks = len(targets), len(self.demand)
        totals = np.empty((2, policies, blocks, BLOCK))

        def play(task: tuple[slice, slice]) -> None:
            some = task[0]
            played = self._play(levels[0][some], levels[1][some], task[1])
            totals[:, some, task[1]] = played.transpose(2, 0, 1, 3)

        work = policies * self._trials * self._tape_shape[0] * self._tape_shape[2]
        threads = max(1, min(core_count(), work // _WORK_PER_THREAD))
        by_policy = _split(policies, threads)
        spread(play, list(product(by_policy, _split(blocks, threads // len(by_policy)))))
        cost, unfilled = totals.reshape(2, policies, -1)[:, :, : self._trials]
        return cost * (self.unit * self.money), unfilled * self.unit

    def required(
        self, targets: Floats, triggers: Floats | None, network: Network | None = None
    ) -> Blocks:
        """What each policy's weeks top up to. Another `network` can have another forecast."""
        own = (
            _rescaled(network, self.unit, self.money, self._precision) if network else self.network
        )
        required = np.empty((len(targets), *self._tape_shape), self._precision)
        find_all_required(own, *self.levels(targets, triggers), required)
        return required

    def play_required(self, required: Blocks) -> tuple[Floats, Floats]:
        """Units unfilled and cost by trial, for one policy's part of that."""
        none = np.empty((0, 0, 0))
        played = self._play(none, none, slice(None), required)
        cost, unfilled = played[0].swapaxes(0, 1).reshape(2, -1)[:, : self._trials] * self.unit
        return unfilled, cost * self.money

    def ledger(self, targets: Floats, triggers: Floats) -> Ledger:
        """For one policy, with levels as [location, week]."""
        starts = range(0, len(self.demand), _BLOCKS_PER_BATCH)
        batches = spread(partial(self._add_up, *self.levels(targets, triggers)), starts)
        cost, unfilled, sums = zip(*batches, strict=True)
        by_trial = np.concatenate(unfilled).swapaxes(1, 2).reshape(-1, self.demand.shape[2])
        return Ledger(
            np.concatenate(cost).ravel()[: self._trials] * (self.unit * self.money),
            by_trial[: self._trials] * self.unit,
            dict(zip(MEASURES, np.sum(sums, axis=0).T * self.unit / self._trials, strict=True)),
        )

    def stock(self, targets: Floats, triggers: Floats) -> Floats:
        """Less backlog and lost sales, as [week, location, trial], in the first batch of trials."""
        weeks, _, locations = self._tape_shape
        blocks = min(len(self.demand), _BLOCKS_PER_BATCH)
        stock = np.empty((weeks, locations, blocks, BLOCK), self._precision)
        self._add_up(*self.levels(targets, triggers), 0, stock)
        stock *= self.unit
        return stock.reshape(weeks, locations, -1)[:, :, : self._trials]

    def levels(self, targets: Floats, triggers: Floats | None) -> tuple[Floats, Floats]:
        """Targets and triggers as the kernel takes them. Only a DC with two modes has a trigger."""
        targets = np.ascontiguousarray(np.where(self._has_target, targets / self.unit, -np.inf))
        if triggers is None:
            return targets, targets
        triggers = np.where(self._has_trigger, triggers / self.unit, targets)
        return targets, np.ascontiguousarray(triggers)

    def delays_of(self, blocks: slice) -> Blocks:
        return self._delays[blocks] if len(self._delays) > 1 else self._delays

    def _play(
        self, targets: Floats, triggers: Floats, blocks: slice, required: Blocks | None = None
    ) -> Blocks:
        demand, (scratch, state) = self.demand[blocks], self._scratch()
        totals = np.empty((max(1, len(targets)), len(demand), 2, BLOCK))
        kernel.play(
            self.network,
            self.limits,
            targets,
            triggers,
            demand,
            self.delays_of(blocks),
            self.lead_in,
            scratch if required is None else required,
            state,
            totals,
        )
        return totals

    def _add_up(
        self, targets: Floats, triggers: Floats, first: int, stock: Blocks | None = None
    ) -> tuple[Blocks, Blocks, Floats]:
        """Cost, units unfilled and sums, for the batch that starts at the `first` block."""
        blocks = slice(first, first + _BLOCKS_PER_BATCH)
        demand, (weeks, rows, locations) = self.demand[blocks], self._tape_shape
        numbers = first * BLOCK + np.arange(len(demand) * BLOCK).reshape(-1, BLOCK)
        totals, unfilled = (np.zeros((len(demand), each, BLOCK)) for each in (2, locations - 1))
        sums = np.zeros((weeks, locations, len(MEASURES)))
        add_up(
            self.network,
            self.limits,
            targets,
            triggers,
            demand,
            self.delays_of(blocks),
            (numbers < self._trials).astype(self._precision),
            *self._scratch(),
            aligned_zeros((rows, locations), self._precision),
            totals,
            unfilled,
            sums,
            np.empty((0, 0, 0, BLOCK), self._precision) if stock is None else stock,
        )
        return totals[:, 0], unfilled, sums

    def _scratch(self) -> tuple[Blocks, Blocks]:
        """For what each step requires, and for the state."""
        precision = self._precision
        return np.empty(self._tape_shape, precision), aligned_zeros(self._state_shape, precision)


def _with_shares(trials: Trials) -> Blocks | None:
    """The delays as the kernel takes them, with a line's shares as one more draw."""
    if trials.shares is None:
        return trials.delays
    delays = np.zeros((*trials.shares.shape, 2, 1)) if trials.delays is None else trials.delays
    shares = np.broadcast_to(trials.shares[:, :, None, None], delays[:, :, :1].shape)
    return np.concatenate([delays, shares], axis=2, dtype=np.float32)


def _power_of_two(size: float) -> float:
    return math.ldexp(1.0, math.frexp(size)[1])


def _rescaled(network: Network, unit: float, money: float, precision: type[np.floating]) -> Network:
    """Charges are converted once, and not in every week of every block."""
    return network._replace(
        opening_stock=network.opening_stock / unit,
        opening_arrivals=network.opening_arrivals / unit,
        opening_pipeline=network.opening_pipeline / unit,
        drawdown=network.drawdown / unit,
        yet_to_come=network.yet_to_come / unit,
        judged=network.judged.astype(precision),
        **{name: (getattr(network, name) / money).astype(precision) for name in _CHARGES},
    )


def _rescaled_limits(limits: Limits, unit: float, on_line: bool) -> Limits:
    return limits._replace(
        on_line=on_line,
        lots=limits.lots / unit,
        capacity=limits.capacity / unit,
        under_way=limits.under_way / unit,
        opening_overdue=limits.opening_overdue / unit,
    )


def _split(count: int, parts: int) -> list[slice]:
    parts = min(parts, count)
    return [slice(*ends) for ends in pairwise(count * part // parts for part in range(parts + 1))]

"""The compiled simulation of the planning system's week (sections 2.5 and 5.2).

`_play_weeks` gives the order of events, and docs/model.md the rules. Trials run in blocks of
`BLOCK`, and every innermost loop goes over a block without a branch, so that it compiles to vector
instructions. Blocks share nothing, so results do not depend on the number of threads.

Weeks here are positions on the timeline. A target of minus infinity means that the week has none.
Numba's disk cache watches this file alone, so all compiled code stays in it.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numba
import numpy as np

from nsd_engine.arrays import Floats, Integers

BLOCK = 128
FACTORY = -1

MEASURES = 8
ON_HAND, BACKLOG, IN_TRANSIT, FILLED, FAST, SEA, ORDERED, RESERVED = range(MEASURES)

_Function = TypeVar("_Function", bound=Callable[..., object])


def _compiled(**options: bool) -> Callable[[_Function], _Function]:
    return cast("Callable[[_Function], _Function]", numba.njit(error_model="numpy", **options))


# Steps allocate nothing. Counting references to their arrays would cost more than their arithmetic.
_step = _compiled(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


class Network(NamedTuple):
    """All that is the same in every trial. Locations are the DCs, then the factory."""

    fast: Integers  # [DC] lead times, equal at a DC with one mode
    slow: Integers
    factory_lead_time: int
    reserve_span: int  # the longest sea lead time among DCs with two modes
    last_planned_week: int
    last_order_week: int
    opening_stock: Floats  # [location]
    opening_arrivals: Floats  # [location, week]
    opening_pipeline: Floats  # [location, week] opening arrivals still due after the week
    drawdown: Floats  # [DC, week] running total of forecast less opening arrivals
    fast_cost: Floats  # [DC] per unit shipped
    sea_cost: Floats
    stock_cost: Floats  # [location, week] per unit on hand
    transit_cost: Floats  # [week]
    backlog_cost: float


class _Trials(NamedTuple):
    """The state of one block. The trial is the last axis of every array."""

    stock: Floats  # [location] net of backlog
    pipeline: Floats  # [location, slot] a ring of what is due, by week
    on_order: Floats  # at the factory, opening arrivals apart
    projected: Floats  # [DC] stock plus pipeline, out to the week that the current step looks at
    planned: Floats  # [DC] fast shipments foreseen for the coming weeks
    reserve: Floats
    request: Floats  # [DC] asked for, then granted
    total: Floats  # scratch: a sum over DCs
    share: Floats  # scratch: the part of each request that is granted
    receipts: Floats  # scratch: what the factory is about to receive
    cost: Floats
    filled: Floats  # [DC]


class _Ledger(NamedTuple):
    """Weekly totals over a block's first `trials` trials. With none, nothing is recorded."""

    totals: Floats  # [measure, location, week]
    trials: int


@_compiled(parallel=True, cache=True)
def simulate_blocks(
    network: Network,
    targets: Floats,  # [policy, location, week]
    triggers: Floats,  # [policy, location, week]
    demand: Floats,  # [block, week, DC, trial]
    recorded_trials: int,
    cost: Floats,  # out: [policy, block, trial]
    filled: Floats,  # out: [policy, block, DC, trial]
    totals: Floats,  # out: [policy, block, measure, location, week]
) -> None:
    """Play every policy on every block of demand, adding to outputs that start at zero."""
    blocks = len(demand)
    for job in numba.prange(len(targets) * blocks):
        policy, block = divmod(int(np.int64(job)), blocks)  # prange counts unsigned
        _play(
            network,
            targets[policy],
            triggers[policy],
            demand[block],
            cost[policy, block],
            filled[policy, block],
            totals[policy, block],
            max(0, min(BLOCK, recorded_trials - block * BLOCK)),
        )


@_compiled(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _play(
    network: Network,
    targets: Floats,
    triggers: Floats,
    demand: Floats,
    cost: Floats,
    filled: Floats,
    totals: Floats,
    recorded_trials: int,
) -> None:
    trials = _start(network, cost, filled)
    ledger = _Ledger(totals, recorded_trials)
    _play_weeks(network, trials, ledger, targets, triggers, demand)


@_compiled(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _play_weeks(
    network: Network,
    trials: _Trials,
    ledger: _Ledger,
    targets: Floats,
    triggers: Floats,
    demand: Floats,
) -> None:
    for week in range(len(demand)):
        _receive(network, trials, week)
        _take_demand(trials, demand[week])
        _ship_fast(network, trials, ledger, triggers, week)
        _reserve(network, trials, ledger, triggers, week)
        _ship_by_sea(network, trials, ledger, targets, week)
        _order(network, trials, ledger, targets, week)
        _count(network, trials, ledger, demand[week], week)


@_compiled(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _start(network: Network, cost: Floats, filled: Floats) -> _Trials:
    dcs = len(network.fast)
    longest = network.factory_lead_time
    stock = np.empty((dcs + 1, BLOCK))
    for location in range(dcs + 1):
        for j in range(BLOCK):
            stock[location, j] = network.opening_stock[location]
    for dc in range(dcs):
        longest = max(longest, network.slow[dc])
    return _Trials(
        stock=stock,
        pipeline=np.zeros((dcs + 1, longest + 1, BLOCK)),
        on_order=np.zeros(BLOCK),
        projected=np.zeros((dcs, BLOCK)),
        planned=np.zeros((dcs, BLOCK)),
        reserve=np.zeros(BLOCK),
        request=np.zeros((dcs, BLOCK)),
        total=np.zeros(BLOCK),
        share=np.zeros(BLOCK),
        receipts=np.zeros(BLOCK),
        cost=cost,
        filled=filled,
    )


@_step
def _receive(network: Network, trials: _Trials, week: int) -> None:
    _add(trials.on_order, trials.pipeline[FACTORY, _slot(trials, week)], -1.0)
    for location in range(len(trials.stock)):
        stock, due = trials.stock[location], trials.pipeline[location, _slot(trials, week)]
        opening_arrival = network.opening_arrivals[location, week]
        for j in range(BLOCK):
            stock[j] += due[j] + opening_arrival
            due[j] = 0.0


@_step
def _take_demand(trials: _Trials, demand: Floats) -> None:
    for dc in range(len(demand)):
        _add(trials.stock[dc], demand[dc], -1.0)


@_step
def _ship_fast(
    network: Network, trials: _Trials, ledger: _Ledger, triggers: Floats, week: int
) -> None:
    """Each DC's faster or only mode tops it up to its air trigger."""
    _clear(trials.total)
    _clear(trials.reserve)
    for dc in range(len(network.fast)):
        arrival = week + network.fast[dc]
        stock, projected = trials.stock[dc], trials.projected[dc]
        for j in range(BLOCK):
            projected[j] = stock[j]
        for coming in range(week + 1, arrival + 1):
            _add(projected, trials.pipeline[dc, _slot(trials, coming)], 1.0)
        _clear(trials.planned[dc])
        _request(trials, dc, _required(network, triggers, dc, week, arrival))
    _ration(trials)
    for dc in range(len(network.fast)):
        _dispatch(trials, dc, week, network.fast[dc], network.fast_cost[dc])
        _record(ledger, FAST, dc, week, trials.request[dc])


@_step
def _reserve(
    network: Network, trials: _Trials, ledger: _Ledger, triggers: Floats, week: int
) -> None:
    """Hold back what later fast shipments need, if they would land before a ship sent now."""
    total, receipts, reserve = trials.total, trials.receipts, trials.reserve
    _clear(receipts)
    for ahead in range(1, network.reserve_span):
        _clear(total)
        for dc in range(len(network.fast)):
            planned, projected = trials.planned[dc], trials.projected[dc]
            fast, slow = network.fast[dc], network.slow[dc]
            if fast + ahead < (slow if fast < slow else network.reserve_span):
                arrival = week + ahead + fast
                if fast < slow:
                    _add(projected, trials.pipeline[dc, _slot(trials, arrival)], 1.0)
                required = _required(network, triggers, dc, week, arrival)
                for j in range(BLOCK):
                    planned[j] = max(planned[j], required - projected[j])
            _add(total, planned, 1.0)
        if ahead < network.factory_lead_time:
            _add(receipts, trials.pipeline[FACTORY, _slot(trials, week + ahead)], 1.0)
        opening = network.opening_pipeline[FACTORY]
        opening_receipts = opening[week] - opening[week + ahead]
        for j in range(BLOCK):
            reserve[j] = max(reserve[j], total[j] - receipts[j] - opening_receipts)
    _record(ledger, RESERVED, FACTORY, week, reserve)


@_step
def _ship_by_sea(
    network: Network, trials: _Trials, ledger: _Ledger, targets: Floats, week: int
) -> None:
    """Ships top up each DC with two modes to its target, from the stock that is not reserved."""
    _clear(trials.total)
    for dc in range(len(network.fast)):
        if network.fast[dc] < network.slow[dc]:
            _request(trials, dc, _required(network, targets, dc, week, week + network.slow[dc]))
    _ration(trials)
    for dc in range(len(network.fast)):
        if network.fast[dc] < network.slow[dc]:
            _dispatch(trials, dc, week, network.slow[dc], network.sea_cost[dc])
            _record(ledger, SEA, dc, week, trials.request[dc])


@_step
def _order(network: Network, trials: _Trials, ledger: _Ledger, targets: Floats, week: int) -> None:
    """The factory orders up to its own target plus what each DC will come to need."""
    if week > network.last_order_week:
        return
    need, lead_time = trials.total, network.factory_lead_time
    _clear(need)
    for dc in range(len(network.fast)):
        first = min(week + network.slow[dc], network.last_planned_week)
        last = min(first + lead_time, network.last_planned_week)
        # All that was shipped has landed by the first of these weeks, so one maximum serves.
        required = -np.inf
        for coming in range(first, last + 1):
            required = max(required, _required(network, targets, dc, week, coming))
        projected = trials.projected[dc]
        for j in range(BLOCK):
            need[j] += max(0.0, required - projected[j])
    target = targets[FACTORY, week + lead_time] - network.opening_pipeline[FACTORY, week]
    stock, on_order = trials.stock[FACTORY], trials.on_order
    order = trials.pipeline[FACTORY, _slot(trials, week + lead_time)]
    for j in range(BLOCK):
        order[j] = max(0.0, target + need[j] - stock[j] - on_order[j])
    _add(on_order, order, 1.0)
    _record(ledger, ORDERED, FACTORY, week, order)


@_step
def _count(network: Network, trials: _Trials, ledger: _Ledger, demand: Floats, week: int) -> None:
    """Charge for the end-of-week stock and count the demand filled. Backlog is served first."""
    cost, transit_cost = trials.cost, network.transit_cost[week]
    _add(cost, trials.stock[FACTORY], network.stock_cost[FACTORY, week])
    _record(ledger, ON_HAND, FACTORY, week, trials.stock[FACTORY])
    for dc in range(len(demand)):
        stock, projected, filled = trials.stock[dc], trials.projected[dc], trials.filled[dc]
        wanted, stock_cost = demand[dc], network.stock_cost[dc, week]
        opening_pipeline = network.opening_pipeline[dc, week]
        for j in range(BLOCK):
            on_hand, backlog = max(0.0, stock[j]), max(0.0, -stock[j])
            in_transit = projected[j] - stock[j] + opening_pipeline
            cost[j] += (
                on_hand * stock_cost + in_transit * transit_cost + backlog * network.backlog_cost
            )
            filled[j] += max(0.0, wanted[j] - backlog)
        for j in range(ledger.trials):
            backlog = max(0.0, -stock[j])
            ledger.totals[ON_HAND, dc, week] += max(0.0, stock[j])
            ledger.totals[BACKLOG, dc, week] += backlog
            ledger.totals[IN_TRANSIT, dc, week] += projected[j] - stock[j] + opening_pipeline
            ledger.totals[FILLED, dc, week] += max(0.0, wanted[j] - backlog)


@_step
def _required(network: Network, levels: Floats, dc: int, week: int, arrival: int) -> float:
    """The stock plus pipeline that would leave a DC at its level in the week of arrival."""
    required: float = levels[dc, arrival] + (
        network.drawdown[dc, arrival] - network.drawdown[dc, week]
    )
    return required


@_step
def _request(trials: _Trials, dc: int, required: float) -> None:
    request, projected, planned = trials.request[dc], trials.projected[dc], trials.planned[dc]
    for j in range(BLOCK):
        request[j] = max(0.0, required - projected[j] - planned[j])
        trials.total[j] += request[j]


@_step
def _ration(trials: _Trials) -> None:
    """Take the requests out of the factory's free stock, all cut alike if it falls short."""
    stock, total = trials.stock[FACTORY], trials.total
    for j in range(BLOCK):
        granted = min(total[j], max(0.0, stock[j] - trials.reserve[j]))
        trials.share[j] = granted / max(total[j], 1e-300)
        stock[j] -= granted


@_step
def _dispatch(trials: _Trials, dc: int, week: int, lead_time: int, unit_freight: float) -> None:
    shipment, projected = trials.request[dc], trials.projected[dc]
    destination = (
        trials.pipeline[dc, _slot(trials, week + lead_time)] if lead_time else trials.stock[dc]
    )
    for j in range(BLOCK):
        units = shipment[j] * trials.share[j]
        shipment[j] = units
        destination[j] += units
        projected[j] += units
        trials.cost[j] += units * unit_freight


@_step
def _slot(trials: _Trials, week: int) -> int:
    slots: int = trials.pipeline.shape[1]
    return week % slots


@_step
def _record(ledger: _Ledger, measure: int, location: int, week: int, units: Floats) -> None:
    for j in range(ledger.trials):
        ledger.totals[measure, location, week] += units[j]


@_step
def _add(total: Floats, units: Floats, factor: float) -> None:
    for j in range(BLOCK):
        total[j] += factor * units[j]


@_step
def _clear(units: Floats) -> None:
    for j in range(BLOCK):
        units[j] = 0.0

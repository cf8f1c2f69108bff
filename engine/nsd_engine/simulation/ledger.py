"""One policy played in full, with each week's tape added up while it is still in the cache."""

from typing import NamedTuple

from nsd_engine.numerics import Floats
from nsd_engine.simulation.compiling import entry, step
from nsd_engine.simulation.kernel import play_week, start, start_under_way
from nsd_engine.simulation.layout import (
    FACTORY,
    FAST,
    FORESEEN,
    IN_TRANSIT,
    NEED,
    NET_STOCK,
    SEA,
    SENT_BY_SEA,
    SENT_FAST,
    STILL_OVERDUE,
    UNFILLED,
    Limits,
    Network,
)
from nsd_engine.simulation.requirements import find_required
from nsd_engine.simulation.trial_blocks import Blocks, PerTrial, per_trial, total

MEASURES = (
    "on_hand",
    "backlog",
    "in_transit",
    "unfilled",
    "filled",
    "short",
    "fast",
    "sea",
    "ordered",
    "reserved",
    "overdue",
)
"""`short` is `unfilled` without the returns, which count as negative there."""

(
    _ON_HAND,
    _BACKLOG,
    _IN_TRANSIT,
    _UNFILLED,
    _FILLED,
    _SHORT,
    _FAST,
    _SEA,
    _ORDERED,
    _RESERVED,
    _OVERDUE,
) = range(len(MEASURES))


class Ledger(NamedTuple):
    cost: Floats  # [trial]
    unfilled: Floats  # [trial, DC]
    means: dict[str, Floats]  # by measure: [location, week]


@entry
def add_up(
    network: Network,
    limits: Limits | None,
    targets: Floats,  # [location, week]
    triggers: Floats,
    demand: Blocks,  # [block, week, DC]
    delays: Blocks,
    counted: Blocks,  # [block]: 1 for a real trial, and 0 for one that fills up the last block
    required: Blocks,  # scratch, as are the next two
    state: Blocks,
    one_week: Blocks,  # of a tape
    totals: Blocks,  # out, from zero: [block, cost or units unfilled]
    unfilled: Blocks,  # out, from zero: [block, DC]
    sums: Floats,  # out, from zero: [week, location, measure]
    stock: Blocks,  # out, unless empty: [week, location, block], less backlog and lost sales
) -> None:
    trials, extra, tape = per_trial(state)[0], per_trial(state)[1], per_trial(one_week)
    find_required(network, targets, triggers, required)
    for block in range(len(demand)):
        wanted, delayed = per_trial(demand)[block], per_trial(delays)[block % len(delays)]
        results = per_trial(totals)[block]
        start(network, trials)
        start_under_way(limits, trials, extra)
        for week in range(len(required)):
            play_week(
                network, limits, required, trials, extra, tape, wanted, delayed, results, week
            )
            _add_week(network, limits, tape, wanted[week], per_trial(counted)[block], sums[week])
            for dc in range(len(network.fast)):
                per_trial(unfilled)[block, dc] += tape[UNFILLED, dc] * network.judged[week]
            if len(stock):
                for location in range(tape.shape[1]):
                    per_trial(stock)[week, location, block] = _left(limits, tape, location)


@step
def _add_week(
    network: Network,
    limits: Limits | None,
    tape: Blocks,
    demand: Blocks,
    real: PerTrial,
    sums: Floats,
) -> None:
    for dc in range(len(demand)):
        stock, unfilled = tape[NET_STOCK, dc], tape[UNFILLED, dc]
        fast, sea = tape[FAST, dc] * tape[FAST, FACTORY], tape[SEA, dc] * tape[SEA, FACTORY]
        if limits is not None:
            fast, sea = tape[SENT_FAST, dc], tape[SENT_BY_SEA, dc]
            sums[dc, _OVERDUE] += total(tape[STILL_OVERDUE, dc] * real)
        sums[dc, _ON_HAND] += total(max(stock, 0.0) * real)
        sums[dc, _BACKLOG] += total(max(0.0 - stock, 0.0) * real)
        sums[dc, _IN_TRANSIT] += total(max(tape[IN_TRANSIT, dc], 0.0) * real)
        sums[dc, _UNFILLED] += total(unfilled * real)
        sums[dc, _FILLED] += total((demand[dc] - unfilled) * real)
        sums[dc, _SHORT] += total(max(unfilled, 0.0) * real)
        sums[dc, _FAST] += total(fast * real)
        sums[dc, _SEA] += total(sea * real)
    sums[FACTORY, _ON_HAND] += total(max(tape[NET_STOCK, FACTORY], 0.0) * real)
    sums[FACTORY, _ORDERED] += total(tape[NEED, FACTORY] * real)
    if network.reserve_span > 1:
        sums[FACTORY, _RESERVED] += total(tape[FORESEEN + network.reserve_span - 2, FACTORY] * real)
    if limits is not None:
        sums[FACTORY, _OVERDUE] += total(tape[STILL_OVERDUE, FACTORY] * real)


@step
def _left(limits: Limits | None, tape: Blocks, location: int) -> PerTrial:
    stock: PerTrial = tape[NET_STOCK, location]
    if limits is not None:
        stock -= tape[UNFILLED, location] * limits.lost_share
    return stock

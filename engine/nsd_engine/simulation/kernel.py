"""The compiled simulation of the planning system's week (sections 2.5 and 5.2).

`play_week` gives the order of events, and docs/background/model.md the rules. Every quantity that
depends on demand is `PerTrial`: it reads as one trial's number and holds a block of them.
Quantities have the precision of the demand given, and totals over the weeks are always float64.

Where `limits` is None, Numba compiles a version without them, so they cost nothing unless used.
"""

from nsd_engine.numerics import Floats
from nsd_engine.simulation.compiling import entry, step
from nsd_engine.simulation.layout import (
    AFTER_FAST,
    AFTER_ORDERING,
    BEFORE_SHIPPING,
    FACTORY,
    FAST,
    FASTER,
    FORESEEN,
    GRANTED,
    HELD_UP,
    IN_TRANSIT,
    LINE_SHARE,
    LOST,
    NEED,
    NET_STOCK,
    NEXT_TO_NOTHING,
    OVERDUE,
    PLANNED,
    PROJECTED,
    REQUEST,
    SEA,
    SENT_BY_SEA,
    SENT_FAST,
    SLOWER,
    STAYS_OVERDUE,
    STILL_OVERDUE,
    STOCK,
    UNFILLED,
    Limits,
    Network,
    due,
    filled_when,
)
from nsd_engine.simulation.lots import round_down, round_up
from nsd_engine.simulation.requirements import find_required
from nsd_engine.simulation.trial_blocks import Blocks, PerTrial, per_trial


@entry
def play(
    network: Network,
    limits: Limits | None,
    targets: Floats,  # [policy, location, week], or empty for one whose `required` is given
    triggers: Floats,  # [policy, location, week]
    demand: Blocks,  # [block, week, DC]
    delays: Blocks,  # [block, week, draw, location], or one block if nothing is late
    lead_in: int,  # the weeks in which all trials are alike, or 0 to play them in every block
    required: Blocks,  # scratch: `tape_shape`, without trials
    state: Blocks,  # scratch: [3, *`state_shape`]
    totals: Blocks,  # out: [policy, block, cost or units unfilled]
) -> None:
    """Play every policy on every block of demand."""
    trials, saved, extra = per_trial(state)[0], per_trial(state)[1], per_trial(state)[2]
    tape = trials[:0]  # With None, every step would be compiled once more.
    for policy in range(len(totals)):
        if len(targets):
            find_required(network, targets[policy], triggers[policy], required)
        start(network, saved)
        first_week, cost_so_far = 0, 0.0
        for block in range(len(demand)):
            wanted, results = per_trial(demand)[block], per_trial(totals)[policy, block]
            delayed = per_trial(delays)[block % len(delays)]
            results[0], results[1] = cost_so_far, 0.0
            copy(saved, trials)
            start_under_way(limits, trials, extra)
            for week in range(first_week, len(required)):
                if block == 0 and week == lead_in > 0:
                    copy(trials, saved)  # The other blocks start from here.
                    first_week, cost_so_far = week, results[0]
                play_week(
                    network, limits, required, trials, extra, tape, wanted, delayed, results, week
                )


@step
def play_week(
    network: Network,
    limits: Limits | None,
    required: Blocks,
    trials: Blocks,
    extra: Blocks,
    tape: Blocks,
    demand: Blocks,
    delays: Blocks,
    totals: Blocks,
    week: int,
) -> None:
    """`tape` is this week's part of one, to be written on, or empty."""
    _hold_up(limits, trials, extra, tape, delays, week)
    _receive(network, trials, week)
    if not network.orders_first:
        _sell(network, trials, demand, week)
    _lose_sales(network, limits, trials, extra, demand, week, BEFORE_SHIPPING)
    freight = _ship_fast(network, limits, required, trials, extra, tape, week)
    _lose_sales(network, limits, trials, extra, demand, week, AFTER_FAST)
    reserve = _reserve(network, required, trials, tape, week)
    freight += _ship_by_sea(network, limits, required, trials, extra, tape, reserve, week)
    _order(network, limits, required, trials, extra, tape, week)
    if limits is not None:  # noqa: SIM102  # Numba prunes only the plain test.
        if limits.on_line:
            share = delays[week, LINE_SHARE, FACTORY]
            _record(tape, NEED, FACTORY, cut_order(network, limits, trials, extra, share, week))
    if network.orders_first:
        _sell(network, trials, demand, week)
    _lose_sales(network, limits, trials, extra, demand, week, AFTER_ORDERING)
    _count(network, limits, trials, extra, tape, demand, freight, totals, week)


@step
def _hold_up(
    limits: Limits | None,
    trials: Blocks,
    extra: Blocks,
    tape: Blocks,
    delays: Blocks,
    week: int,
) -> None:
    """What does not come this week is counted as due next week."""
    if limits is None:
        return
    now = due(trials, week)
    for location in range(trials.shape[1]):
        if limits.may_be_late[location]:
            overdue = (
                extra[OVERDUE, location] * delays[week, STAYS_OVERDUE, location]
                + extra[now, location] * delays[week, HELD_UP, location]
            )
            extra[OVERDUE, location], extra[now, location] = overdue, 0.0
            trials[now, location] -= overdue
            trials[due(trials, week + 1), location] += overdue
            _record(tape, STILL_OVERDUE, location, overdue)


@step
def _receive(network: Network, trials: Blocks, week: int) -> None:
    trials[PROJECTED, FACTORY] -= trials[due(trials, week), FACTORY]
    now = due(trials, week)
    for location in range(trials.shape[1]):
        trials[STOCK, location] += trials[now, location] + network.opening_arrivals[location, week]
        trials[now, location] = 0.0


@step
def _sell(network: Network, trials: Blocks, demand: Blocks, week: int) -> None:
    for dc in range(len(network.fast)):
        trials[STOCK, dc] -= demand[week, dc]
        if network.orders_first:  # Otherwise it is yet to be projected.
            trials[PROJECTED, dc] -= demand[week, dc]


@step
def _lose_sales(
    network: Network,
    limits: Limits | None,
    trials: Blocks,
    extra: Blocks,
    demand: Blocks,
    week: int,
    moment: int,
) -> None:
    """A share of unfilled demand leaves."""
    if limits is None:
        return
    for dc in range(len(network.fast)):
        if limits.lost_share and filled_when(network, dc) == moment:
            lost = max(min(0.0 - trials[STOCK, dc], demand[week, dc]), 0.0) * limits.lost_share
            extra[LOST, dc] = lost
            trials[STOCK, dc] += lost
            trials[PROJECTED, dc] += lost


@step
def _ship_fast(
    network: Network,
    limits: Limits | None,
    required: Blocks,
    trials: Blocks,
    extra: Blocks,
    tape: Blocks,
    week: int,
) -> PerTrial:
    """Each DC's faster or only mode tops it up to its air trigger. Returns the freight."""
    requested = freight = 0.0
    for dc in range(len(network.fast)):
        projected = trials[STOCK, dc]
        for coming in range(week + 1, week + network.fast[dc] + 1):
            projected += trials[due(trials, coming), dc]
        request = _in_lots(limits, max(required[week, FAST, dc] - projected, 0.0), FASTER, dc)
        trials[PROJECTED, dc], trials[PLANNED, dc], trials[REQUEST, dc] = projected, 0.0, request
        requested += request
        _record(tape, FAST, dc, request)
    share = _ration(limits, trials, extra, requested, 0.0, FASTER)
    _record(tape, FAST, FACTORY, share)
    for dc in range(len(network.fast)):
        units = _granted(limits, trials, extra, tape, SENT_FAST, dc, share)
        _dispatch(trials, dc, units, week, network.fast[dc])
        if network.fast[dc] == network.slow[dc]:
            _risk_delay(limits, extra, dc, units, week + network.slow[dc])
        freight += units * network.fast_cost[dc, week]
    return freight


@step
def _reserve(
    network: Network, required: Blocks, trials: Blocks, tape: Blocks, week: int
) -> PerTrial:
    """What later fast shipments need, if they would land before a ship sent now."""
    reserve = receipts = 0.0
    for ahead in range(1, network.reserve_span):
        row, foreseen = FORESEEN + ahead - 1, 0.0
        for dc in range(len(network.fast)):
            projected = trials[PROJECTED, dc]
            if network.fast[dc] + ahead < network.slow[dc]:
                projected += trials[due(trials, week + ahead + network.fast[dc]), dc]
                trials[PROJECTED, dc] = projected
            planned = max(required[week, row, dc] - projected, trials[PLANNED, dc])
            trials[PLANNED, dc] = planned
            foreseen += planned
            _record(tape, row, dc, planned)
        if ahead < network.factory_lead_time:  # Later needs are met by orders still to be placed.
            receipts += trials[due(trials, week + ahead), FACTORY]
            reserve = max(foreseen - receipts + required[week, row, FACTORY], reserve)
        _record(tape, row, FACTORY, reserve)
    return reserve


@step
def _ship_by_sea(
    network: Network,
    limits: Limits | None,
    required: Blocks,
    trials: Blocks,
    extra: Blocks,
    tape: Blocks,
    reserve: PerTrial,
    week: int,
) -> PerTrial:
    """Ships top up each DC with two modes to its target, from the stock that is not reserved."""
    requested = freight = 0.0
    for dc in range(len(network.fast)):
        request = 0.0
        if network.fast[dc] < network.slow[dc]:
            if limits is not None:  # noqa: SIM102  # Numba prunes only the plain test.
                if network.slow[dc] == 1:  # Only overdue units can be due as late as this ship.
                    trials[PROJECTED, dc] += trials[due(trials, week + 1), dc]
            short = required[week, SEA, dc] - trials[PROJECTED, dc]
            request = _in_lots(limits, max(short - trials[PLANNED, dc], 0.0), SLOWER, dc)
            requested += request
            _record(tape, SEA, dc, request)
        trials[REQUEST, dc] = request
    share = _ration(limits, trials, extra, requested, reserve, SLOWER)
    _record(tape, SEA, FACTORY, share)
    for dc in range(len(network.fast)):
        if network.fast[dc] < network.slow[dc]:
            units = _granted(limits, trials, extra, tape, SENT_BY_SEA, dc, share)
            _dispatch(trials, dc, units, week, network.slow[dc])
            _risk_delay(limits, extra, dc, units, week + network.slow[dc])
            freight += units * network.sea_cost[dc, week]
    return freight


@step
def _order(
    network: Network,
    limits: Limits | None,
    required: Blocks,
    trials: Blocks,
    extra: Blocks,
    tape: Blocks,
    week: int,
) -> None:
    """The factory orders up to its own target plus what each DC will come to need."""
    if week > network.last_order_week:
        _record(tape, NEED, FACTORY, 0.0)
        return
    needed, arrival = 0.0, week + network.factory_lead_time
    for dc in range(len(network.fast)):
        need = _in_lots(
            limits, max(required[week, NEED, dc] - trials[PROJECTED, dc], 0.0), SLOWER, dc
        )
        needed += need
        _record(tape, NEED, dc, need)
    position = trials[STOCK, FACTORY] + trials[PROJECTED, FACTORY]
    order = max(required[week, NEED, FACTORY] + needed - position, 0.0)
    if limits is not None:
        order = min(_in_lots(limits, order, SLOWER, FACTORY), limits.capacity[arrival])
    trials[due(trials, arrival), FACTORY] += order
    trials[PROJECTED, FACTORY] += order
    _risk_delay(limits, extra, FACTORY, order, arrival)
    _record(tape, NEED, FACTORY, order)


@step
def order_of(network: Network, extra: Blocks, week: int) -> PerTrial:
    """Under limits, what the factory has just ordered."""
    placed = 0.0 if week > network.last_order_week else 1.0
    order: PerTrial = extra[due(extra, week + network.factory_lead_time), FACTORY] * placed
    return order


@step
def cut_order(
    network: Network, limits: Limits, trials: Blocks, extra: Blocks, share: PerTrial, week: int
) -> PerTrial:
    """A shared line grants this share of that order, in whole lots. Returns what it comes to."""
    asked, arrival = order_of(network, extra, week), due(trials, week + network.factory_lead_time)
    granted = round_down(asked * share, limits.lots[SLOWER, FACTORY])
    trials[arrival, FACTORY] -= asked - granted
    trials[PROJECTED, FACTORY] -= asked - granted
    extra[arrival, FACTORY] -= asked - granted
    return granted


@step
def _count(
    network: Network,
    limits: Limits | None,
    trials: Blocks,
    extra: Blocks,
    tape: Blocks,
    demand: Blocks,
    freight: PerTrial,
    totals: Blocks,
    week: int,
) -> None:
    """Charge for the end-of-week stock and count the demand unfilled. Backlog is served first."""
    cost = freight + trials[STOCK, FACTORY] * network.stock_cost[FACTORY, week]
    _record(tape, NET_STOCK, FACTORY, trials[STOCK, FACTORY])
    all_unfilled = 0.0
    for dc in range(len(network.fast)):
        stock = trials[STOCK, dc]
        on_hand = max(stock, 0.0)
        backlog = unserved = on_hand - stock
        in_transit = trials[PROJECTED, dc] - stock + network.opening_pipeline[dc, week]
        cost += (
            on_hand * network.stock_cost[dc, week]
            + in_transit * network.transit_cost[week]
            + backlog * network.backlog_cost[week]
        )
        if limits is not None:
            unserved = backlog + extra[LOST, dc]
            cost += extra[LOST, dc] * network.lost_sale_cost[week]
        unfilled = min(unserved, demand[week, dc])
        all_unfilled += unfilled
        _record(tape, NET_STOCK, dc, stock)
        _record(tape, IN_TRANSIT, dc, in_transit)
        _record(tape, UNFILLED, dc, unfilled)
    totals[0] += cost
    totals[1] += all_unfilled * network.judged[week]


@step
def _in_lots(limits: Limits | None, units: PerTrial, mode: int, location: int) -> PerTrial:
    if limits is None:
        return units
    return round_up(units, limits.lots[mode, location])


@step
def _ration(
    limits: Limits | None,
    trials: Blocks,
    extra: Blocks,
    requested: PerTrial,
    reserve: PerTrial,
    mode: int,
) -> PerTrial:
    """Take the requests out of the factory's free stock. Returns the share of each that it met.

    Under limits, shares are cut to whole lots, and the largest DCs take what lots are left.
    """
    free: PerTrial = max(trials[STOCK, FACTORY] - reserve, 0.0)
    granted: PerTrial = min(requested, free)
    share = granted / max(requested, NEXT_TO_NOTHING)
    if limits is not None:
        left = free
        for dc in limits.largest_first:
            extra[GRANTED, dc] = round_down(trials[REQUEST, dc] * share, limits.lots[mode, dc])
            left -= extra[GRANTED, dc]
        granted = 0.0
        for dc in limits.largest_first:
            left += extra[GRANTED, dc]
            units = round_down(min(trials[REQUEST, dc], max(left, 0.0)), limits.lots[mode, dc])
            extra[GRANTED, dc] = units
            left -= units
            granted += units
    trials[STOCK, FACTORY] -= granted
    return share


@step
def _granted(
    limits: Limits | None,
    trials: Blocks,
    extra: Blocks,
    tape: Blocks,
    row: int,
    dc: int,
    share: PerTrial,
) -> PerTrial:
    units: PerTrial = trials[REQUEST, dc] * share
    if limits is not None:
        units = extra[GRANTED, dc]
        _record(tape, row, dc, units)
    return units


@step
def _dispatch(trials: Blocks, dc: int, units: PerTrial, week: int, lead_time: int) -> None:
    trials[due(trials, week + lead_time) if lead_time else STOCK, dc] += units
    trials[PROJECTED, dc] += units


@step
def _risk_delay(
    limits: Limits | None, extra: Blocks, location: int, units: PerTrial, arrival: int
) -> None:
    if limits is not None:
        extra[due(extra, arrival), location] = units


@step
def start(network: Network, trials: Blocks) -> None:
    clear(trials)
    for location in range(trials.shape[1]):
        trials[STOCK, location] = network.opening_stock[location]


@step
def start_under_way(limits: Limits | None, trials: Blocks, extra: Blocks) -> None:
    """Units that an earlier stretch of a replay sent, and that may yet be late."""
    if limits is None:
        return
    clear(extra)
    for location in range(trials.shape[1]):
        extra[OVERDUE, location] = limits.opening_overdue[location]
        trials[due(trials, 0), location] += limits.opening_overdue[location]
        for week in range(len(limits.under_way)):
            extra[due(extra, week), location] = limits.under_way[week, location]
            trials[due(trials, week), location] += limits.under_way[week, location]
    trials[PROJECTED, FACTORY] += limits.opening_overdue[FACTORY]
    for week in range(len(limits.under_way)):
        trials[PROJECTED, FACTORY] += limits.under_way[week, FACTORY]


@step
def clear(trials: Blocks) -> None:
    for row in range(len(trials)):
        for location in range(trials.shape[1]):
            trials[row, location] = 0.0


@step
def copy(source: Blocks, trials: Blocks) -> None:
    for row in range(len(trials)):
        for location in range(trials.shape[1]):
            trials[row, location] = source[row, location]


@step
def _record(tape: Blocks, row: int, location: int, units: PerTrial) -> None:
    if len(tape):
        tape[row, location] = units

"""How cost and shortage move with every target and trigger, by one reverse pass over a tape.

What is differentiated is a trial's cost plus a price on each unit unfilled. `slope` has the layout
of the kernel's state, and holds that sum's derivative with respect to each entry. Each function
here undoes the kernel's step of the same name. None decides anything: the tape says which side of
each maximum was taken.

Rounding to lots has no slope of its own. But a higher target calls for the same lots sooner, and so
raises the mean stock just as it would without them. So slopes pass through rounding unchanged.
"""

from nsd_engine.numerics import Floats, Integers
from nsd_engine.simulation.compiling import step
from nsd_engine.simulation.layout import (
    AFTER_FAST,
    AFTER_ORDERING,
    BEFORE_SHIPPING,
    FACTORY,
    FAST,
    FORESEEN,
    HELD_UP,
    NEED,
    NET_STOCK,
    NEXT_TO_NOTHING,
    OVERDUE,
    PLANNED,
    PROJECTED,
    REQUEST,
    SEA,
    STAYS_OVERDUE,
    STOCK,
    UNFILLED,
    Limits,
    Network,
    due,
    filled_when,
)
from nsd_engine.simulation.requirements import order_peak, sailing_peak
from nsd_engine.simulation.trial_blocks import Blocks, PerTrial

_SAILING, _ORDER = 0, 1  # The rows of `peaks`.


@step
def find_peaks(network: Network, targets: Floats, peaks: Integers) -> None:
    """The weeks whose targets count, as [sailing or order, DC, week]."""
    for dc in range(peaks.shape[1]):
        for week in range(peaks.shape[2]):
            peaks[_SAILING, dc, week] = sailing_peak(network, targets, dc, week)
            peaks[_ORDER, dc, week] = order_peak(network, targets, dc, week)


@step
def undo_week(
    network: Network,
    limits: Limits | None,
    peaks: Integers,
    slope: Blocks,
    extra: Blocks,
    tape: Blocks,
    wanted: Blocks,
    delays: Blocks,
    dc_prices: Blocks,
    week_price: float,
    by_target: Blocks,
    by_trigger: Blocks,
    week: int,
) -> None:
    """Adds to the slopes `by_target` and `by_trigger`, which are [location, week]."""
    _count(network, slope, tape, week)
    _go_unfilled(network, limits, slope, tape, wanted, dc_prices, week_price, week, AFTER_ORDERING)
    _order(network, limits, slope, extra, tape, peaks, by_target, week)
    reserve = _ship_by_sea(network, limits, slope, extra, tape, peaks, by_target, week)
    _reserve(network, slope, tape, reserve, by_trigger, week)
    _go_unfilled(network, limits, slope, tape, wanted, dc_prices, week_price, week, AFTER_FAST)
    _ship_fast(network, limits, slope, extra, tape, peaks, by_trigger, week)
    _go_unfilled(network, limits, slope, tape, wanted, dc_prices, week_price, week, BEFORE_SHIPPING)
    _receive(slope, week)
    _hold_up(limits, slope, extra, delays, week)


@step
def _count(network: Network, slope: Blocks, tape: Blocks, week: int) -> None:
    slope[STOCK, FACTORY] += network.stock_cost[FACTORY, week]
    for dc in range(len(network.fast)):
        in_stock = tape[NET_STOCK, dc] > 0.0
        slope[STOCK, dc] += (
            in_stock * network.stock_cost[dc, week]
            - (1.0 - in_stock) * network.backlog_cost[week]
            - network.transit_cost[week]
        )
        slope[PROJECTED, dc] = network.transit_cost[week]
        slope[PLANNED, dc] = 0.0


@step
def _go_unfilled(
    network: Network,
    limits: Limits | None,
    slope: Blocks,
    tape: Blocks,
    wanted: Blocks,
    dc_prices: Blocks,
    week_price: float,
    week: int,
    moment: int,
) -> None:
    """Charges the price of unfilled demand where it is settled, and undoes the loss of sales."""
    for dc in range(len(network.fast)):
        if filled_when(network, dc) == moment:
            stock, charge = tape[NET_STOCK, dc], dc_prices[dc] + week_price
            if limits is not None:
                stock -= tape[UNFILLED, dc] * limits.lost_share
                kept = slope[STOCK, dc]
                if moment != BEFORE_SHIPPING:
                    kept += slope[PROJECTED, dc]
                charge += (kept + network.lost_sale_cost[week]) * limits.lost_share
            partly_filled = (1.0 - (stock > 0.0)) * (stock + wanted[dc] > 0.0)
            slope[STOCK, dc] -= partly_filled * charge


@step
def _order(
    network: Network,
    limits: Limits | None,
    slope: Blocks,
    extra: Blocks,
    tape: Blocks,
    peaks: Integers,
    by_target: Blocks,
    week: int,
) -> None:
    if week > network.last_order_week:
        return
    arrival = week + network.factory_lead_time
    free_to_move = tape[NEED, FACTORY] > 0.0
    order = slope[due(slope, arrival), FACTORY] + slope[PROJECTED, FACTORY]
    if limits is not None:
        free_to_move = free_to_move * (limits.capacity[arrival] > tape[NEED, FACTORY])
        order += extra[due(extra, arrival), FACTORY]
    order = order * free_to_move
    by_target[FACTORY, arrival] += order
    slope[STOCK, FACTORY] -= order
    slope[PROJECTED, FACTORY] -= order
    for dc in range(len(network.fast)):
        need = (tape[NEED, dc] > 0.0) * order
        by_target[dc, peaks[_ORDER, dc, week]] += need
        slope[PROJECTED, dc] -= need


@step
def _ship_by_sea(
    network: Network,
    limits: Limits | None,
    slope: Blocks,
    extra: Blocks,
    tape: Blocks,
    peaks: Integers,
    by_target: Blocks,
    week: int,
) -> PerTrial:
    """Returns the reserve's slope."""
    free_stock = _ration(
        network, limits, slope, extra, tape[SEA], network.slow, network.sea_cost, week
    )
    for dc in range(len(network.fast)):
        by_target[dc, peaks[_SAILING, dc, week]] += slope[REQUEST, dc]
        slope[PROJECTED, dc] -= slope[REQUEST, dc]
        slope[PLANNED, dc] -= slope[REQUEST, dc]
        if limits is not None:  # noqa: SIM102  # Numba prunes only the plain test.
            if network.fast[dc] < network.slow[dc] == 1:
                slope[due(slope, week + 1), dc] += slope[PROJECTED, dc]
    return 0.0 - free_stock


@step
def _reserve(
    network: Network, slope: Blocks, tape: Blocks, reserve: PerTrial, by_trigger: Blocks, week: int
) -> None:
    receipts = 0.0
    for ahead in range(network.reserve_span - 1, 0, -1):
        foreseen = _rose(tape, ahead, FACTORY) * reserve
        reserve -= foreseen
        receipts -= foreseen
        if ahead < network.factory_lead_time:
            slope[due(slope, week + ahead), FACTORY] += receipts
        for dc in range(len(network.fast)):
            arrival = week + ahead + network.fast[dc]
            planned = slope[PLANNED, dc] + foreseen
            short = _rose(tape, ahead, dc) * planned
            slope[PLANNED, dc] = planned - short
            slope[PROJECTED, dc] -= short
            if arrival < by_trigger.shape[1]:
                by_trigger[dc, arrival] += short
            if arrival < week + network.slow[dc]:
                slope[due(slope, arrival), dc] += slope[PROJECTED, dc]


@step
def _ship_fast(
    network: Network,
    limits: Limits | None,
    slope: Blocks,
    extra: Blocks,
    tape: Blocks,
    peaks: Integers,
    by_trigger: Blocks,
    week: int,
) -> None:
    _ration(network, limits, slope, extra, tape[FAST], network.fast, network.fast_cost, week)
    for dc in range(len(network.fast)):
        one_mode = network.fast[dc] == network.slow[dc]
        aimed_at = peaks[_SAILING, dc, week] if one_mode else week + network.fast[dc]
        by_trigger[dc, aimed_at] += slope[REQUEST, dc]
        projected = slope[PROJECTED, dc] - slope[REQUEST, dc]
        slope[STOCK, dc] += projected
        for coming in range(week + 1, week + network.fast[dc] + 1):
            slope[due(slope, coming), dc] += projected


@step
def _receive(slope: Blocks, week: int) -> None:
    for location in range(slope.shape[1]):
        slope[due(slope, week), location] = slope[STOCK, location]
    slope[due(slope, week), FACTORY] -= slope[PROJECTED, FACTORY]


@step
def _hold_up(
    limits: Limits | None, slope: Blocks, extra: Blocks, delays: Blocks, week: int
) -> None:
    if limits is None:
        return
    now = due(slope, week)
    for location in range(slope.shape[1]):
        if limits.may_be_late[location]:
            overdue = slope[due(slope, week + 1), location] - slope[now, location]
            overdue += extra[OVERDUE, location]
            extra[OVERDUE, location] = overdue * delays[week, STAYS_OVERDUE, location]
            extra[now, location] = overdue * delays[week, HELD_UP, location]


@step
def _ration(
    network: Network,
    limits: Limits | None,
    slope: Blocks,
    extra: Blocks,
    requests: Blocks,
    lead_times: Integers,
    freight: Floats,
    week: int,
) -> PerTrial:
    """Undoes the dispatch too. Sets each request's slope, and returns that of the free stock."""
    requested = worth = 0.0
    for dc in range(len(network.fast)):
        row = due(slope, week + lead_times[dc]) if lead_times[dc] else STOCK
        slope[REQUEST, dc] = slope[row, dc] + slope[PROJECTED, dc] + freight[dc, week]
        if limits is not None:  # noqa: SIM102
            if lead_times[dc] == network.slow[dc] > 0:
                slope[REQUEST, dc] += extra[row, dc]
        requested += requests[dc]
        worth += requests[dc] * slope[REQUEST, dc]
    # A unit more for one DC comes out of the factory's stock, or if that is short, from all DCs.
    share, stock = requests[FACTORY], slope[STOCK, FACTORY]
    rationed = (share > 0.0) * (1.0 - share > 0.0)
    free_stock: PerTrial = rationed * (worth / max(requested, NEXT_TO_NOTHING) - stock)
    stock += free_stock
    slope[STOCK, FACTORY] = stock
    for dc in range(len(network.fast)):
        slope[REQUEST, dc] = (requests[dc] > 0.0) * share * (slope[REQUEST, dc] - stock)
    return free_stock


@step
def _rose(tape: Blocks, ahead: int, location: int) -> PerTrial:
    """1 where a running maximum of the reserve step took its value so many weeks ahead."""
    row = FORESEEN + ahead - 1
    rose: PerTrial = tape[row, location] > (tape[row - 1, location] if ahead > 1 else 0.0)
    return rose

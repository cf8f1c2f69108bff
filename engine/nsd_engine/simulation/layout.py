"""What the compiled week works on: its inputs, its state and its tape.

Weeks here are positions on the timeline. Locations are the DCs, then the factory.
"""

from typing import NamedTuple

import numpy as np

from nsd_engine.numerics import Floats, Integers
from nsd_engine.simulation.compiling import step
from nsd_engine.simulation.trial_blocks import Blocks

FACTORY = -1
NEXT_TO_NOTHING = 1e-30

# The state of a block is [row, location]. From PIPELINE on, its rows are a ring of what is due.
STOCK = 0  # net of backlog
PROJECTED = 1  # stock plus pipeline, out to the week that a step looks at; the factory's on order
PLANNED = 2  # fast shipments foreseen for the coming weeks
REQUEST = 3
PIPELINE = 4

# Under limits, a second state has the same shape. Its ring holds the part that may come late.
OVERDUE = 0
LOST = 1  # this week
GRANTED = 2

# A tape is [week, row, location]. After a semicolon stands what the factory's column holds.
NET_STOCK = 0
IN_TRANSIT = 1
UNFILLED = 2
FAST = 3  # units requested; the share of them granted
SEA = 4  # likewise
NEED = 5  # what a DC will come to need; the order
FORESEEN = 6  # a row for each week ahead, from 1: fast shipments so far; the reserve so far
# Under limits, these rows follow.
SENT_FAST = -3
SENT_BY_SEA = -2
STILL_OVERDUE = -1

# Delays are [week, draw, location], with 1 for yes and 0 for no.
HELD_UP = 0  # what is due this week
STAYS_OVERDUE = 1  # what was overdue already
LINE_SHARE = 2  # on a shared line only: the share that it grants of the factory's order

# When in the week a DC's demand is found filled or not.
BEFORE_SHIPPING, AFTER_FAST, AFTER_ORDERING = 0, 1, 2

# Tables of lots are by [mode, location]. The factory's own lot stands under both modes.
FASTER, SLOWER = 0, 1


class Network(NamedTuple):
    """All that is the same in every trial."""

    fast: Integers  # [DC] lead times, equal at a DC with one mode
    slow: Integers
    factory_lead_time: int
    orders_first: bool  # before the week's demand
    reserve_span: int  # the longest sea lead time among DCs with two modes
    last_order_week: int
    sailing_covers: (
        Integers  # [DC, week] the last week that the slower mode is sent for; -1 if none
    )
    order_covers: Integers  # [DC, week] the last week that a factory order looks at
    last_planned_week: int
    opening_stock: Floats  # [location]
    opening_arrivals: Floats  # [location, week]
    opening_pipeline: Floats  # [location, week] opening arrivals still due after the week
    drawdown: Floats  # [DC, week] running total of forecast less opening arrivals
    yet_to_come: Floats  # [DC, week] the forecast, if orders are placed first, or else 0
    judged: Floats  # [week] 1 where units unfilled count toward service, or else 0
    fast_cost: Floats  # [DC, week] per unit shipped
    sea_cost: Floats
    stock_cost: Floats  # [location, week] per unit on hand
    transit_cost: Floats  # [week]
    backlog_cost: Floats  # [week]
    lost_sale_cost: Floats  # [week]


class Limits(NamedTuple):
    """Late arrivals, lots, capacity and lost sales. Without any, the kernel is given None."""

    may_be_late: Integers  # [location] 1 or 0
    lots: Floats  # [mode, location, figure]
    largest_first: Integers  # the DCs, by total forecast
    capacity: Floats  # [week] in whole lots
    on_line: bool  # whether the delays have a line's shares
    lost_share: float
    under_way: Floats  # [week, location] due at the start, and not sure to be on time
    opening_overdue: Floats  # [location]


def state_shape(network: Network) -> tuple[int, int]:
    """The ring's length is a power of two, since a mask is far quicker than a remainder."""
    longest = max(network.factory_lead_time, int(network.slow.max()))
    return PIPELINE + 2 ** longest.bit_length(), len(network.opening_stock)


def tape_shape(network: Network, limits: Limits | None) -> tuple[int, int, int]:
    rows = FORESEEN + max(0, network.reserve_span - 1) + (-SENT_FAST if limits else 0)
    return len(network.transit_cost), rows, len(network.opening_stock)


@step
def filled_when(network: Network, dc: int) -> int:
    """With a lead time of 0, demand waits for this week's units."""
    if network.orders_first:
        return AFTER_ORDERING
    return BEFORE_SHIPPING if network.fast[dc] else AFTER_FAST


@step
def due(trials: Blocks, week: int) -> int:
    """The row that holds what is due in a week."""
    slot = np.uint32(week & (len(trials) - PIPELINE - 1))  # Unsigned, to index without a test.
    return PIPELINE + int(slot)

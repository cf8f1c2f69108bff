"""What stock and freight cost (section 4.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.problem import Lane, Timeline, obsolescence_rates, rate_table
from nsd_engine.simulation.layout import FACTORY

WEEKS_PER_YEAR = 52


@dataclass(frozen=True)
class Charges:
    """What one unit on hand or sent costs, as [location, simulated week] (section 4.3).

    `paid_freight` is on stock that is on hand as a settled chain's judged weeks start or end.
    """

    holding: Floats
    depreciation: Floats
    obsolescence: Floats
    air: Floats
    sea: Floats
    backlog: Floats
    lost_sale: Floats
    paid_freight: Floats


def unit_charges(timeline: Timeline) -> Charges:
    product, costs = timeline.product, timeline.product.costs
    holding, depreciation = (
        timeline.extend(rate_table(product, rate))[:, timeline.simulated]
        * (costs.unit_cost / WEEKS_PER_YEAR)
        for rate in (costs.holding_rate, costs.depreciation_rate)
    )
    obsolescence = np.zeros_like(holding)
    if product.end_of_life:
        obsolescence[:, -1] = costs.unit_cost * obsolescence_rates(product)
    air, sea = (
        _freight_rates(timeline, [*(dc.lanes.get(mode) for dc in product.dcs), None])
        for mode in ("air", "sea")
    )
    backlog, lost_sale = (
        np.full((1, holding.shape[1]), float(each))
        for each in (costs.backlog_cost, costs.lost_sale_cost)
    )
    nothing = np.zeros_like(holding)
    return Charges(holding, depreciation, obsolescence, air, sea, backlog, lost_sale, nothing)


def judged_charges(timeline: Timeline) -> Charges:
    """Only the judged weeks are costed. On a settled chain they pay the freight of what they use.

    A shipment then counts in the week that it is due, and stock that was there before at its DC's
    lowest rate. What is left for later weeks is credited. So an emptied pipeline saves nothing.
    """
    full, flags = unit_charges(timeline), timeline.judged_flags()
    charges = Charges(*(each * flags for each in vars(full).values()))
    if not timeline.settled:
        return charges
    product, judged = timeline.product, timeline.judged_weeks
    air, sea, paid = (np.zeros_like(full.air) for _ in range(3))
    for row, dc in enumerate(product.dcs):
        for lane, rates, counted in (dc.air, full.air, air), (dc.sea, full.sea, sea):
            if lane:
                stop = judged.stop - (0 if product.end_of_life else lane.lead_time)
                sent = slice(judged.start - lane.lead_time, stop)
                counted[row, sent] = rates[row, sent]
        paid[row, judged.start - 1] = lowest = min(np.min(lane.cost) for lane in dc.lanes.values())
        paid[row, judged.stop - 1] = 0 if product.end_of_life else -lowest
    return replace(charges, air=air, sea=sea, paid_freight=paid)


def _freight_rates(timeline: Timeline, lanes: Sequence[Lane | None]) -> Floats:
    """As [lane, simulated week]."""
    return np.array(
        [timeline.extend(lane.cost if lane else 0)[timeline.simulated] for lane in lanes]
    )


def costs_by_kind(charges: Charges, weekly: Mapping[str, Floats]) -> dict[str, Floats]:
    """What a ledger's units cost, as [location, week]. The ledger may stop before the last week.

    All costs are linear, so mean units give mean cost.
    """
    on_hand = weekly["on_hand"]
    weeks = on_hand.shape[1]

    def carrying(rate: Floats) -> Floats:
        return on_hand * rate[:, :weeks] + weekly["in_transit"] * rate[FACTORY, :weeks]

    return {
        "holding": carrying(charges.holding),
        "depreciation": carrying(charges.depreciation),
        "freight": weekly["air"] * charges.air[:, :weeks]
        + weekly["sea"] * charges.sea[:, :weeks]
        + on_hand * charges.paid_freight[:, :weeks],
        "obsolescence": on_hand * charges.obsolescence[:, :weeks],
        "backlog": weekly["backlog"] * charges.backlog[:, :weeks],
        "lost_sales": weekly["lost"] * charges.lost_sale[:, :weeks],
    }

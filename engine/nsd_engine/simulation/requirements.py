"""What each step of the week tops up to. It is the same in every trial, so it is found once.

A target of minus infinity means that the week has none.
"""

import numpy as np

from nsd_engine.numerics import Floats
from nsd_engine.simulation.compiling import entry, step
from nsd_engine.simulation.layout import FACTORY, FAST, FORESEEN, NEED, SEA, Network
from nsd_engine.simulation.trial_blocks import Blocks


@entry
def find_all_required(
    network: Network, targets: Floats, triggers: Floats, required: Blocks
) -> None:
    """With one more axis in front, for the policy."""
    for policy in range(len(targets)):
        find_required(network, targets[policy], triggers[policy], required[policy])


@step
def find_required(network: Network, targets: Floats, triggers: Floats, required: Blocks) -> None:
    """The stock plus pipeline that each step tops up to, laid out like a tape.

    All that hangs on the forecast and the opening arrivals is worked out here, in float64.
    """
    opening = network.opening_pipeline[FACTORY]
    for week in range(len(required)):
        for dc in range(len(network.fast)):
            fast, slow = network.fast[dc], network.slow[dc]
            sailing = _required(
                network, targets, dc, week, sailing_peak(network, targets, dc, week)
            )
            required[week, SEA, dc] = sailing if network.sailing_covers[dc, week] >= 0 else -np.inf
            required[week, FAST, dc] = (
                _required(network, triggers, dc, week, week + fast)
                if fast < slow
                else required[week, SEA, dc]
            )
            peak = order_peak(network, targets, dc, week)
            required[week, NEED, dc] = _required(network, targets, dc, week, peak)
            for ahead in range(1, network.reserve_span):
                in_time = fast + ahead < (slow if fast < slow else network.reserve_span)
                required[week, FORESEEN + ahead - 1, dc] = (
                    _required(network, triggers, dc, week, week + ahead + fast)
                    if in_time
                    else -np.inf
                )
        target = targets[FACTORY, week + network.factory_lead_time]
        required[week, NEED, FACTORY] = target - opening[week]
        for ahead in range(1, network.reserve_span):
            required[week, FORESEEN + ahead - 1, FACTORY] = opening[week + ahead] - opening[week]


@step
def sailing_peak(network: Network, targets: Floats, dc: int, week: int) -> int:
    """The week of a DC's largest shortfall, among those that this week's sailing covers."""
    first = week + network.slow[dc]
    return _peak(network, targets, dc, first, network.sailing_covers[dc, week])


@step
def order_peak(network: Network, targets: Floats, dc: int, week: int) -> int:
    """The same, among those that this week's factory order looks at."""
    first = min(week + network.slow[dc], network.last_planned_week)
    return _peak(network, targets, dc, first, network.order_covers[dc, week])


@step
def _peak(network: Network, targets: Floats, dc: int, first: int, last: int) -> int:
    """All that was shipped is counted by the first week, so the peak is the same in every trial."""
    peak, highest = first, -np.inf
    for coming in range(first, last + 1):
        required = _required(network, targets, dc, first, coming)
        if required > highest:
            peak, highest = coming, required
    return peak


@step
def _required(network: Network, levels: Floats, dc: int, week: int, arrival: int) -> float:
    """The stock plus pipeline that would leave a DC at its level in the week of arrival."""
    required: float = levels[dc, arrival] + (
        network.drawdown[dc, arrival] - network.drawdown[dc, week] + network.yet_to_come[dc, week]
    )
    return required

"""Rounding to whole lots, in compiled code."""

from nsd_engine.numerics import Floats
from nsd_engine.simulation.compiling import step
from nsd_engine.simulation.trial_blocks import PerTrial, floor

# A table of lots is [..., figure].
MINIMUM = 0
MULTIPLE = 1  # 0 allows any fraction
NOISE = 2  # what neither calls for a lot nor loses one; 0 where there are no lots


@step
def round_up(units: PerTrial, lot: Floats) -> PerTrial:
    """A positive quantity, raised to the minimum and then to the next multiple."""
    if not lot[NOISE]:
        return units
    raised: PerTrial = max(units, lot[MINIMUM])
    if lot[MULTIPLE]:
        raised = floor((lot[NOISE] - raised) / lot[MULTIPLE]) * -lot[MULTIPLE]
    rounded: PerTrial = raised * (units > lot[NOISE])
    return rounded


@step
def round_down(units: PerTrial, lot: Floats) -> PerTrial:
    """Cut to a multiple, and to nothing if that is below the minimum."""
    if not lot[NOISE]:
        return units
    if lot[MULTIPLE]:
        units = floor((units + lot[NOISE]) / lot[MULTIPLE]) * lot[MULTIPLE]
    rounded: PerTrial = units * (units + lot[NOISE] > lot[MINIMUM])
    return rounded

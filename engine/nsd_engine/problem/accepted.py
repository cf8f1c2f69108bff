"""What a plan in force hands on to the next one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from nsd_engine.numerics import Floats, Integers


@dataclass(frozen=True, kw_only=True)
class Accepted:
    """A plan's modes and levels. They hold no units, so that targets can follow a new forecast.

    Attributes:
        modes: By DC.
        policy: The one that was asked for.
        goal: The product's own, or its part of a shared one.
        seed: That of the trials which chose them. On others, chance alone could overturn them.
        dc_level, factory_level: The standard plan's.
        multiples: A tuned plan's, by location: the air trigger in spreads of demand, week by week,
            and under two levels what the target adds. The first and last weeks' are held.
        first_week: Of the multiples.
        line_cover: The spreads that a shared line added at the DCs.
    """

    modes: Mapping[str, str]
    policy: str
    goal: float
    seed: int
    dc_level: float
    factory_level: float
    multiples: Mapping[str, Sequence[Sequence[float]]] = field(default_factory=dict)
    first_week: int = 1
    line_cover: float = 0.0

    def after(self, weeks: int) -> "Accepted":
        """For a forecast that starts so many weeks later."""
        return replace(self, first_week=self.first_week - weeks)

    def multiples_in(self, locations: Sequence[str], weeks: Integers) -> Floats:
        """As [layer, location, week]."""
        table = np.array([self.multiples[at] for at in locations], np.float64).swapaxes(0, 1)
        return table[..., np.clip(weeks - self.first_week, 0, table.shape[-1] - 1)]

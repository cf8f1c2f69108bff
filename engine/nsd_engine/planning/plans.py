"""What planning gives."""

from dataclasses import dataclass

import pandas as pd

from nsd_engine.planning.keeping import Review
from nsd_engine.planning.shortages import Shortage
from nsd_engine.problem import Accepted, Product, Settings, modes_of
from nsd_engine.search import Obstacle
from nsd_engine.simulation import Estimate, Outcome
from nsd_engine.tuning import MissedFloor


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """The cheapest targets found for a goal, or the best in reach if none meets it.

    Attributes:
        product: What was planned, with only the lanes that the plan uses.
        settings: How it was planned.
        policy: The settings' policy, or "standard" if that plan proved as good.
        dc_level: The standard plan's level for all DCs, the paper's delta DC.
        factory_level: The standard plan's level for the factory, the paper's delta WH.
        targets: Units, with a row per week and a column per location.
        air_triggers: The levels below which DCs ship by air, laid out like `targets`. They equal
            the targets, except at DCs with two modes under the two-level policy.
        outcome: What those targets give on fresh trials, which the search never saw.
        settled: With opening stock, what they give once that no longer matters. The goal, the
            floors and `points` then go by this. Its cost is for as many units as the forecast has.
        shortages: With opening stock, each DC's that no plan can prevent, as a named tuple of
            location, weeks and units.
        obstacle: What most keeps the goal out of reach, or None if it is met.
        missed_floors: Each DC and week whose service is below its floor, as a named tuple of
            location, week, floor and service. One of the first two is None.
        standard: The standard plan, on the same fresh trials, if the settings ask for another.
        points_evaluated: How many different sets of targets the standard search simulated.
        points: Those, and the ones tried for the frontier, in order of service on the search's
            trials: dc_level, factory_level, cost, service, service_low, and the flags feasible,
            efficient and chosen.
        review: What became of the product's accepted plan, if it has one, as a named tuple of
            reason, service, saving and modes_saving. The reason is None if its levels were kept.
        spare_service: What it has beyond its goal, which a shared line may use up.
    """

    product: Product
    settings: Settings
    policy: str
    dc_level: float
    factory_level: float
    targets: pd.DataFrame
    air_triggers: pd.DataFrame
    outcome: Outcome
    settled: Outcome | None
    shortages: tuple[Shortage, ...]
    obstacle: Obstacle | None
    missed_floors: tuple[MissedFloor, ...]
    standard: "Plan | None"
    points_evaluated: int
    points: pd.DataFrame
    review: Review | None
    _accepted: Accepted
    spare_service: float

    def accept(self) -> Accepted:
        """What the next plan starts from. Give its `after(weeks)` to the product as `accepted`."""
        return self._accepted

    @property
    def feasible(self) -> bool:
        """Whether the search found targets that meet the goal."""
        return self.obstacle is None

    @property
    def service(self) -> Estimate:
        """The outcome's, by the measure that the goal is in."""
        return self.outcome.served(self.settings.service_measure)

    @property
    def judged(self) -> Outcome:
        """The outcome that the goal is held against."""
        return self.settled or self.outcome

    @property
    def compared(self) -> Outcome:
        """The outcome whose cost can be set beside another plan's.

        From its opening stock, a product that lives on could save by leaving its pipeline empty.
        """
        return self.outcome if self.product.end_of_life else self.judged

    @property
    def modes(self) -> dict[str, str]:
        """What each DC ships by: "air", "sea" or "both"."""
        return modes_of(self.product)

    @property
    def frontier(self) -> pd.DataFrame:
        """The efficient rows of `points`, which are the standard policy's."""
        return self.points[self.points["efficient"]]

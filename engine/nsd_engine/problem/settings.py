"""The goal, and how to search for the cheapest way to it."""

from dataclasses import KW_ONLY, dataclass

from nsd_engine.problem.checks import require_share, require_whole

DEFAULT_TRIALS = 1024
DEFAULT_SEED = 1
SEARCHES = ("fast", "walk", "full")
MODES = ("both", "air", "sea", "best")
SERVICE_MEASURES = ("season", "units")
GOALS_FOR = ("each product", "all products")
POLICIES = ("standard", "tuned", "two-level")

_PRODUCT_ALLOWANCE = 0.10


@dataclass(frozen=True)
class Settings:
    """How to plan a product.

    Attributes:
        service_goal: The share of demand to fill from stock, such as 0.95.
        search: "full" tries the whole grid, and "fast" only the points that may be best. "walk" is
            the paper's search.
        grid_steps: The DC level and the factory level each move in steps of 1 / `grid_steps`.
        trials: How many demand paths the search uses. As many fresh ones check its winner.
        seed: Fixes all random draws.
        negative_targets: Keep targets below zero, instead of raising them to zero.
        policy: "standard" is the paper's, where two levels set all targets. "tuned" lets every
            location's target move week by week. "two-level" also gives air its own trigger.
        dc_floor: The least service for each DC. None is the goal less 2 points, and 0 is no floor.
        week_floor: The least service for each week, before it is multiplied by the service shape.
            None is the goal less 5 points, and spares a life's last weeks if errors persist. The
            standard policy only reports the floors it misses.
        modes: For DCs with two lanes and no pin: "both", "air", "sea", or the "best" for each.
        service_measure: What the goal and the DC floor mean. "season" is the mean of each season's
            share filled, as in the paper. "units" is all units filled over all units ordered.
        goal_for: In `plan_together`, "all products" makes the goal one for the whole: the share of
            all orders filled, valued at unit cost. Beside those, "each product" keeps its own.
        product_floor: Under one goal for all, this product's least service. None is the goal less
            10 points.
        change_if_it_saves: The least share of cost for which an accepted plan's modes, or its
            levels, are given up. 0 plans afresh.
    """

    service_goal: float
    _: KW_ONLY
    search: str = "fast"
    grid_steps: int = 100
    trials: int = DEFAULT_TRIALS
    seed: int = DEFAULT_SEED
    negative_targets: bool = False
    policy: str = "standard"
    dc_floor: float | None = None
    week_floor: float | None = None
    modes: str = "both"
    service_measure: str = "season"
    goal_for: str = "each product"
    product_floor: float | None = None
    change_if_it_saves: float = 0.01

    def __post_init__(self) -> None:
        if not 0 < self.service_goal < 1:
            raise ValueError(
                f"The service goal is {self.service_goal!r}. It must lie between 0 and 1."
            )
        for name, choices in (
            ("search", SEARCHES),
            ("policy", POLICIES),
            ("modes", MODES),
            ("service_measure", SERVICE_MEASURES),
            ("goal_for", GOALS_FOR),
        ):
            if (chosen := getattr(self, name)) not in choices:
                raise ValueError(f"The {name} is {chosen!r}. Choose from {', '.join(choices)}.")
        floors = {"DC": self.dc_floor, "week": self.week_floor, "product": self.product_floor}
        for name, floor in floors.items():
            if floor is not None and not 0 <= floor < 1:
                raise ValueError(f"The {name} floor is {floor!r}. It must be from 0 to below 1.")
        require_share("The saving that is worth a change", self.change_if_it_saves)
        require_whole("The number of grid steps", self.grid_steps, least=2)
        require_whole("The number of trials", self.trials, least=2)
        require_whole("The seed", self.seed, least=0)

    @property
    def shares_goal(self) -> bool:
        return self.goal_for == "all products"

    @property
    def least_service(self) -> float:
        """The product's own goal, or under one for all, its floor."""
        if not self.shares_goal:
            return self.service_goal
        if self.product_floor is None:
            return max(0.0, round(self.service_goal - _PRODUCT_ALLOWANCE, 12))
        return self.product_floor

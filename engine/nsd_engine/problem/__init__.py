"""What is to be planned: a product, its settings, and its axis of weeks."""

from nsd_engine.problem.accepted import Accepted
from nsd_engine.problem.checks import require_whole
from nsd_engine.problem.horizon import over_weeks
from nsd_engine.problem.line import Line
from nsd_engine.problem.modes import Modes, free_dcs, modes_of, on_modes
from nsd_engine.problem.product import (
    DC,
    FACTORY,
    ORDERS_PLACED,
    Costs,
    Inventory,
    Product,
    obsolescence_rates,
    rate_table,
    weekly_distributions,
)
from nsd_engine.problem.settings import (
    DEFAULT_SEED,
    DEFAULT_TRIALS,
    GOALS_FOR,
    MODES,
    POLICIES,
    SEARCHES,
    SERVICE_MEASURES,
    Settings,
)
from nsd_engine.problem.settling import SETTLED_WEEKS, carried, chain_for, levelled
from nsd_engine.problem.supply import ROUNDING_NOISE, Factory, Lane, Source
from nsd_engine.problem.timeline import LOOK_BACK, WEEKS_PER_MONTH, Judged, Timeline

__all__ = [
    "DC",
    "DEFAULT_SEED",
    "DEFAULT_TRIALS",
    "FACTORY",
    "GOALS_FOR",
    "LOOK_BACK",
    "MODES",
    "ORDERS_PLACED",
    "POLICIES",
    "ROUNDING_NOISE",
    "SEARCHES",
    "SERVICE_MEASURES",
    "SETTLED_WEEKS",
    "WEEKS_PER_MONTH",
    "Accepted",
    "Costs",
    "Factory",
    "Inventory",
    "Judged",
    "Lane",
    "Line",
    "Modes",
    "Product",
    "Settings",
    "Source",
    "Timeline",
    "carried",
    "chain_for",
    "free_dcs",
    "levelled",
    "modes_of",
    "obsolescence_rates",
    "on_modes",
    "over_weeks",
    "rate_table",
    "require_whole",
    "weekly_distributions",
]

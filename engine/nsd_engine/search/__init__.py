"""The cheapest pair of levels that meets a goal, and the frontier around it (section 5.3)."""

from nsd_engine.search.choice import NEAR_BEST, SAME_SERVICE, choose, fallback, meets
from nsd_engine.search.fast import coarse_lattice
from nsd_engine.search.frontier import SERVICE_SPAN, lattice
from nsd_engine.search.grid import Grid, Point
from nsd_engine.search.matching import cheapest_at
from nsd_engine.search.obstacle import Obstacle, find_obstacle, weeks_at_capacity
from nsd_engine.search.standard import StandardSearch

__all__ = [
    "NEAR_BEST",
    "SAME_SERVICE",
    "SERVICE_SPAN",
    "Grid",
    "Obstacle",
    "Point",
    "StandardSearch",
    "cheapest_at",
    "choose",
    "coarse_lattice",
    "fallback",
    "find_obstacle",
    "lattice",
    "meets",
    "weeks_at_capacity",
]

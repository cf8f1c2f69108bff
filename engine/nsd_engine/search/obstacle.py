"""Why a goal is out of reach, found by lifting each obstacle in turn."""

from dataclasses import replace
from typing import Literal

import numpy as np

from nsd_engine.problem import FACTORY, Product, Settings, Timeline, chain_for
from nsd_engine.search.choice import SAME_SERVICE
from nsd_engine.simulation import Outcome, Simulator, draw_trials
from nsd_engine.targets import HIGHEST_PROBABILITY, dc_targets, factory_targets

Obstacle = Literal[
    "capacity", "shared capacity", "service shape", "most target", "grid steps", "trials"
]
"""With "grid steps", nothing that can be lifted is in the way: the highest levels fall short."""

_FLAT_OUT = 0.98  # Of capacity, on average.


def find_obstacle(product: Product, settings: Settings, best_service: float) -> Obstacle:
    """What holds service back most, given the best mean service that the search saw."""
    if best_service >= settings.service_goal:
        return "trials"  # Only the width of the confidence interval is in the way.

    def service(variant: Product) -> float:
        chain, top = chain_for(variant), np.array([HIGHEST_PROBABILITY])
        targets = np.vstack([dc_targets(chain, top, False)[0], factory_targets(chain, top, False)])
        simulator = Simulator(chain, draw_trials(chain, settings.trials, settings.seed))
        return simulator.outcome(targets, targets).served(settings.service_measure).mean

    lifted: dict[Obstacle, float] = {"grid steps": service(product) + SAME_SERVICE}
    if product.factory.limited:
        lifted["capacity"] = service(replace(product, factory=product.factory.unlimited))
    if np.min(product.service_shape) < 1:
        lifted["service shape"] = service(replace(product, service_shape=1.0))
    if product.most_target:
        lifted["most target"] = service(replace(product, most_target={}))
    return max(lifted, key=lambda obstacle: lifted[obstacle])


def weeks_at_capacity(product: Product, outcome: Outcome) -> list[int]:
    """The weeks in which the factory puts out all that it can, in time to reach a DC."""
    timeline, lead_time = Timeline(product), product.factory_lead_time
    ordered = outcome.weekly["ordered"].loc[FACTORY].to_numpy()
    coming_out = slice(lead_time, lead_time + len(ordered))
    weeks, flat_out = (
        timeline.weeks[coming_out],
        ordered >= _FLAT_OUT * timeline.capacity()[coming_out],
    )
    return list(weeks[flat_out & (weeks + timeline.fast.min() <= product.weeks)].tolist())

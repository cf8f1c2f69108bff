"""What service costs under a tuned policy, each of whose plans takes a descent of its own."""

import pandas as pd

from nsd_engine.appraising.lower_goal import goal_in_reach
from nsd_engine.planning import Planner, Progress
from nsd_engine.search import SERVICE_SPAN

_SHORTFALLS = (1, 1.4, 2, 0.55, 0.25)  # Times the goal's.


def policy_frontier(planner: Planner, progress: Progress | None = None) -> pd.DataFrame:
    """The policy's plan at a few goals, the settings' own among them, on the fresh trials.

    The columns are goal, cost, service and feasible. Floors that the settings leave at their
    defaults follow the goal.
    """
    grid, own, middle = planner.search.grid, planner.settings.service_goal, goal_in_reach(planner)
    reach = min(SERVICE_SPAN, middle / 2) / (max(_SHORTFALLS) - 1)
    goals = [middle - min(1 - middle, reach) * (times - 1) for times in _SHORTFALLS]
    goals[1:] = [round(1 - float(f"{1 - goal:.2g}"), 9) for goal in goals[1:]]  # to be typed in
    if own != middle:
        goals = [own, *goals[:3]]
    rows = []
    for number, goal in enumerate(goals):
        if progress:
            progress(number / len(goals))
        found = planner.at_goal(goal)
        service = found.judged.served(grid.measure).mean
        rows.append((goal, found.judged.cost.mean, service, found.reached))
    if progress:
        progress(1.0)
    return pd.DataFrame(sorted(rows), columns=["goal", "cost", "service", "feasible"])

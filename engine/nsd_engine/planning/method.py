"""The whole method: settle the modes, and plan on them."""

from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.mode_choice import ModeChoice, quickly
from nsd_engine.planning.planner import Planner
from nsd_engine.planning.plans import Plan
from nsd_engine.planning.progress import Progress, part, steps
from nsd_engine.problem import Product, Settings, free_dcs, on_modes

_CHOOSING_SHARE = 0.8


def plan(product: Product, settings: Settings, *, progress: Progress | None = None) -> Plan:
    """Find the cheapest weekly targets that meet the service goal, and the frontier around them.

    `progress` is called now and then with the share of the work done, from 0 to 1. It may raise an
    exception to cancel.
    """
    return planner_for(product, settings, progress).plan


def planner_for(
    product: Product,
    settings: Settings,
    progress: Progress | None = None,
    with_frontier: bool = True,
    earlier: Planner | None = None,
) -> Planner:
    """`earlier` lends its trials, if it is for the very same product and the settings agree.

    That saves time when only the goal, policy or floors differ, and changes no result.
    """
    today = on_modes(product, settings.modes)
    if earlier and earlier.trials.serve(today, settings):
        trials = earlier.trials
    else:
        trials = CommonTrials(today, settings)
    start = 0.0
    if settings.modes == "best" and free_dcs(product):
        start = _CHOOSING_SHARE
        choice = ModeChoice(
            product, Planner(trials, quickly(settings)), steps(part(progress, 0, start))
        )
        choice.foretell()
        choice.improve()
        trials = choice.best.trials
    planner = Planner(trials, settings, part(progress, start, 1), with_frontier, today)
    if progress:
        progress(1.0)
    return planner

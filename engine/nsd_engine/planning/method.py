"""The whole method: settle the modes, and plan on them."""

from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.mode_choice import WORTH_CHANGING, ModeChoice, quickly
from nsd_engine.planning.planner import Planner
from nsd_engine.planning.plans import Plan
from nsd_engine.planning.progress import Progress, part, steps
from nsd_engine.problem import Product, Settings, free_dcs, levelled, modes_of, on_modes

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
        trials = _on_best_modes(trials, quickly(settings), part(progress, 0, start))
    planner = Planner(trials, settings, part(progress, start, 1), with_frontier, today)
    if progress:
        progress(1.0)
    return planner


def _on_best_modes(
    trials: CommonTrials, settings: Settings, progress: Progress | None
) -> CommonTrials:
    """A product that is planned every week must not change modes as the seasons roll by.

    Each time that air is dropped, its DCs run short for a voyage. So it gets the modes that suit
    its mean week, unless its forecast clearly calls for others.
    """
    product, level, on_plan = trials.product, levelled(trials.product), steps(progress)
    start = trials if level is product else CommonTrials(level, settings)
    choice = ModeChoice(level, Planner(start, settings), on_plan)
    choice.foretell()
    choice.improve()
    if level is product:
        return choice.best.trials
    usual = on_modes(product, modes_of(choice.best.trials.product))
    kept = Planner(CommonTrials(usual, settings, trials), settings)
    choice = ModeChoice(product, kept, on_plan)
    choice.foretell()
    least = choice.best.found.judged.cost.mean
    if kept.reached and least >= (1 - WORTH_CHANGING) * kept.found.judged.cost.mean:
        return kept.trials
    choice.improve()
    return choice.best.trials

"""The whole method: settle the modes, plan on them, and keep what was accepted where it holds."""

from dataclasses import replace

from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.keeping import in_force, saving_on
from nsd_engine.planning.mode_choice import WORTH_CHANGING, choose_modes, is_better, quickly
from nsd_engine.planning.planner import Planner
from nsd_engine.planning.plans import Plan
from nsd_engine.planning.progress import Progress, part, steps
from nsd_engine.problem import Modes, Product, Settings, free_dcs, levelled, modes_of, on_modes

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
    today, accepted = on_modes(product, settings.modes), in_force(product, settings)
    choosing = for_choosing(product, settings)
    if earlier and earlier.trials.serve(today, choosing):
        trials = earlier.trials
    else:
        trials = CommonTrials(today, choosing)
    start = saving = 0.0
    if settings.modes == "best" and free_dcs(product):
        start, on_modes_part = _CHOOSING_SHARE, part(progress, 0, _CHOOSING_SHARE)
        if accepted:
            trials, saving = _on_kept_modes(accepted.modes, trials, choosing, on_modes_part)
        else:
            trials = _best_modes(trials, quickly(choosing), on_modes_part).trials
    planner = Planner(trials, choosing, part(progress, start, 1), with_frontier, today)
    if accepted:
        planner.keep(accepted, saving)
        planner.report_on(settings.seed)
    if progress:
        progress(1.0)
    return planner


def for_choosing(product: Product, settings: Settings) -> Settings:
    """An accepted plan meets its rivals on the trials that chose it. A new seed only checks it."""
    accepted = in_force(product, settings)
    return replace(settings, seed=accepted.seed) if accepted else settings


def _best_modes(trials: CommonTrials, settings: Settings, progress: Progress | None) -> Planner:
    """A product that is planned every week must not change modes as the seasons roll by.

    Each time that air is dropped, its DCs run short for a voyage. So it gets the modes that suit
    its mean week, unless its forecast clearly calls for others.
    """
    product, level, on_plan = trials.product, levelled(trials.product), steps(progress)
    start = trials if level is product else CommonTrials(level, settings)
    best = choose_modes(level, start, settings, on_plan)
    if level is product:
        return best
    usual = _planned_on(modes_of(best.trials.product), trials, settings)
    rival = choose_modes(product, usual.trials, settings, on_plan, in_full=False)
    if usual.reached and saving_on(usual.found, rival.found) <= WORTH_CHANGING:
        return usual
    return choose_modes(product, usual.trials, settings, on_plan)


def _on_kept_modes(
    modes: Modes, trials: CommonTrials, settings: Settings, progress: Progress | None
) -> tuple[CommonTrials, float]:
    """With what other modes would save. They are sought in full only if a short look finds some."""
    settings = quickly(settings)
    kept = _planned_on(modes, trials, settings)

    if kept.reached and settings.change_if_it_saves == 1:
        return kept.trials, 0.0

    def pays(rival: Planner) -> bool:
        enough = saving_on(kept.found, rival.found) >= settings.change_if_it_saves
        serves_more = not kept.reached and rival.found.judged.units_filled.low > (
            kept.found.judged.units_filled.high
        )
        return is_better(rival, kept) and (enough or serves_more or rival.reached > kept.reached)

    on_plan = steps(part(progress, 0, 0.3))
    rival = choose_modes(trials.product, kept.trials, settings, on_plan, in_full=False)
    if pays(rival):
        rival = _best_modes(trials, settings, part(progress, 0.3, 1))
    return (rival if pays(rival) else kept).trials, saving_on(kept.found, rival.found)


def _planned_on(modes: Modes, trials: CommonTrials, settings: Settings) -> Planner:
    return Planner(CommonTrials(on_modes(trials.product, modes), settings, trials), settings)

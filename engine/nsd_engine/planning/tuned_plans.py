"""One product's tuned plans. Those for other goals start where the plan's own descent ended."""

from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.policy_choice import Candidate, better
from nsd_engine.planning.progress import Progress
from nsd_engine.problem import Settings
from nsd_engine.tuning import Tuning


class TunedPlans:
    """Each method gives the policy's plan for the settings, or `standard` if that is better."""

    def __init__(
        self,
        trials: CommonTrials,
        settings: Settings,
        standard: Candidate,
        progress: Progress | None,
    ) -> None:
        self.trials = trials
        first = trials.tuning(settings, standard.levels[0], progress)
        self._tunings = {first.goal: first}
        self.week_floor_charge = trials.tuner.week_floor_charge(first)

    def for_goal(self, settings: Settings, standard: Candidate) -> Candidate:
        goal, known = settings.service_goal, self._tunings
        if goal not in known:
            start = known[min(known, key=lambda other: abs(other - goal))]
            known[goal] = self.trials.tuner.tune(settings, standard.levels[0], start)
        return self._better(settings, known[goal], standard)

    def for_service(self, settings: Settings, standard: Candidate) -> Candidate:
        """With no margin for chance. It starts afresh, whatever was asked before."""
        tuning = self.trials.tuner.tune(settings, standard.levels[0], exact=True)
        return self._better(settings, tuning, standard)

    def _better(self, settings: Settings, tuning: Tuning, standard: Candidate) -> Candidate:
        trials = self.trials
        tuned = trials.tuned(settings.policy, tuning.multiples, tuning.reached)
        return better(trials.chain, settings, tuned, standard)

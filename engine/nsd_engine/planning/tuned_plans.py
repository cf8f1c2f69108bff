"""One product's tuned plans. Each descent starts from where the nearest earlier one ended."""

from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.policy_choice import Candidate, better
from nsd_engine.planning.progress import Progress
from nsd_engine.problem import Settings
from nsd_engine.tuning import Tuning


class TunedPlans:
    """Each method gives the policy's plan for the settings, or `standard` if that is better."""

    def __init__(self, trials: CommonTrials) -> None:
        self.trials = trials
        self._tunings: dict[str, dict[float, Tuning]] = {}  # by policy and goal

    def for_goal(
        self, settings: Settings, standard: Candidate, progress: Progress | None = None
    ) -> Candidate:
        goal, known = settings.service_goal, self._tunings.setdefault(settings.policy, {})
        if goal not in known:
            nearest = min(known, key=lambda other: abs(other - goal), default=None)
            start = None if nearest is None else known[nearest]
            tuner = self.trials.tuner
            known[goal] = tuner.tune(settings, standard.levels[0], start, progress=progress)
        return self._better(settings, known[goal], standard)

    def for_service(self, settings: Settings, standard: Candidate) -> Candidate:
        """With no margin for chance. It starts afresh, whatever was asked before."""
        tuning = self.trials.tuner.tune(settings, standard.levels[0], exact=True)
        return self._better(settings, tuning, standard)

    def _better(self, settings: Settings, tuning: Tuning, standard: Candidate) -> Candidate:
        trials = self.trials
        tuned = trials.tuned(settings.policy, tuning.multiples, tuning.reached)
        return better(trials.chain, settings, tuned, standard)

"""The steps joined into one product's plan (section 6.1)."""

from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.keeping import Review, in_force, misfit, tried_again
from nsd_engine.planning.method import for_choosing, plan, planner_for
from nsd_engine.planning.mode_choice import WORTH_CHANGING, choose_modes, is_better, quickly
from nsd_engine.planning.planner import Planner, spare_service
from nsd_engine.planning.plans import Plan
from nsd_engine.planning.policy_choice import Candidate
from nsd_engine.planning.progress import Progress, part
from nsd_engine.planning.shortages import FAR_BELOW

__all__ = [
    "FAR_BELOW",
    "WORTH_CHANGING",
    "Candidate",
    "CommonTrials",
    "Plan",
    "Planner",
    "Progress",
    "Review",
    "choose_modes",
    "for_choosing",
    "in_force",
    "is_better",
    "misfit",
    "part",
    "plan",
    "planner_for",
    "quickly",
    "spare_service",
    "tried_again",
]

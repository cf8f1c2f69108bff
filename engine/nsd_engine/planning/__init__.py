"""The steps joined into a plan (section 6.1), and what is worked out beside one."""

from nsd_engine.planning.appraisal import Appraisal, appraise
from nsd_engine.planning.chart_figures import Curve
from nsd_engine.planning.common_trials import CommonTrials
from nsd_engine.planning.comparison import Comparison, at_service, compare, compare_with
from nsd_engine.planning.drift_cover import Cover
from nsd_engine.planning.limit_costs import LimitCost
from nsd_engine.planning.method import plan, planner_for
from nsd_engine.planning.options import Option, options_for, stress_for
from nsd_engine.planning.planner import Planner
from nsd_engine.planning.plans import Plan
from nsd_engine.planning.policy_frontiers import policy_frontier
from nsd_engine.planning.shortages import FAR_BELOW
from nsd_engine.planning.this_week import Action

__all__ = [
    "FAR_BELOW",
    "Action",
    "Appraisal",
    "CommonTrials",
    "Comparison",
    "Cover",
    "Curve",
    "LimitCost",
    "Option",
    "Plan",
    "Planner",
    "appraise",
    "at_service",
    "compare",
    "compare_with",
    "options_for",
    "plan",
    "planner_for",
    "policy_frontier",
    "stress_for",
]

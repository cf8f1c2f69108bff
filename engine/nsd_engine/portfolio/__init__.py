"""Products planned together: on shared lines, and for one service goal."""

from nsd_engine.portfolio.joint_trials import outcomes, simulate_together
from nsd_engine.portfolio.line_fit import Member, fit_line
from nsd_engine.portfolio.method import (
    Portfolio,
    plan_together,
    plans_together,
    together,
)
from nsd_engine.portfolio.service_costs import (
    ServiceCosts,
    frontier_needed,
    service_costs_of,
    usual_settings,
)
from nsd_engine.portfolio.shared_goal import Deal, SharedGoal
from nsd_engine.portfolio.shared_line import LineLoad, OnLine
from nsd_engine.portfolio.steps import Each, in_turn

__all__ = [
    "Deal",
    "Each",
    "LineLoad",
    "Member",
    "OnLine",
    "Portfolio",
    "ServiceCosts",
    "SharedGoal",
    "fit_line",
    "frontier_needed",
    "in_turn",
    "outcomes",
    "plan_together",
    "plans_together",
    "service_costs_of",
    "simulate_together",
    "together",
    "usual_settings",
]

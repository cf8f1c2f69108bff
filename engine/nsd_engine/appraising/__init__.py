"""What is told beside a plan: savings, alternatives, this week's orders and the charts' figures."""

from nsd_engine.appraising.actions import AIR, ORDER, Action, this_week
from nsd_engine.appraising.alerts import Alert, Excess, LastOrder, Short, alerts_for
from nsd_engine.appraising.appraisal import Appraisal, appraise
from nsd_engine.appraising.buffers import Buffer, buffers_of
from nsd_engine.appraising.chart_figures import Curve
from nsd_engine.appraising.comparison import Comparison, at_service, compare, compare_with
from nsd_engine.appraising.drift_cover import Cover
from nsd_engine.appraising.limit_costs import LimitCost
from nsd_engine.appraising.options import Option, options_for, stress_for
from nsd_engine.appraising.outlook import StockOutlook, stock_outlook
from nsd_engine.appraising.policy_frontiers import policy_frontier
from nsd_engine.appraising.reasons import Reason, reasons_for

__all__ = [
    "AIR",
    "ORDER",
    "Action",
    "Alert",
    "Appraisal",
    "Buffer",
    "Comparison",
    "Cover",
    "Curve",
    "Excess",
    "LastOrder",
    "LimitCost",
    "Option",
    "Reason",
    "Short",
    "StockOutlook",
    "alerts_for",
    "appraise",
    "at_service",
    "buffers_of",
    "compare",
    "compare_with",
    "options_for",
    "policy_frontier",
    "reasons_for",
    "stock_outlook",
    "stress_for",
    "this_week",
]

"""What the products share: one goal, and factory lines."""

import math
from collections.abc import Sequence
from dataclasses import asdict

from nsd_engine import LineLoad, SharedGoal
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.results.together import goal_in_words, line_in_words
from xl_nsd.json_report.common import Json


def shared(goal: SharedGoal | None, lines: Sequence[LineLoad], calendar: Calendar) -> Json:
    """Empty if nothing is."""
    report: Json = {"all_products": _goal(goal)} if goal else {}
    return report | ({"lines": [_line(load, calendar) for load in lines]} if lines else {})


def _goal(whole: SharedGoal) -> Json:
    return {
        "service_goal": whole.service_goal,
        "feasible": whole.feasible,
        "service": asdict(whole.service),
        "cost_each": whole.cost_each,
        "saving": whole.saving,
        "products": whole.products.reset_index().to_dict("records"),
        "frontier": whole.frontier.to_dict("records"),
        "text": goal_in_words(whole),
    }


def _line(load: LineLoad, calendar: Calendar) -> Json:
    weeks = load.weekly.reset_index().to_dict("records")
    for figures in weeks:
        start = calendar.start(figures["week"])
        figures["week_start"] = start.isoformat() if start else None
        figures["capacity"] = None if math.isinf(figures["capacity"]) else figures["capacity"]
    return {
        "line": load.line.name,
        "products": list(load.line.products),
        "feasible": load.feasible,
        "cost": load.cost,
        "cost_without": load.cost_without,
        "built_ahead": load.built_ahead,
        "weeks": weeks,
        "text": line_in_words(load, calendar),
    }

"""Real orders played through the plans, with a new plan every few weeks."""

from nsd_engine.backtesting.cases import DEFAULT_REPLAN_EVERY, Case, prepare_cases
from nsd_engine.backtesting.replay import Replay
from nsd_engine.backtesting.result import Backtest
from nsd_engine.backtesting.rolling_plans import (
    backtest,
    backtest_together,
    play_case,
    play_together,
)
from nsd_engine.backtesting.scores import Scoreboard, scoreboard

__all__ = [
    "DEFAULT_REPLAN_EVERY",
    "Backtest",
    "Case",
    "Replay",
    "Scoreboard",
    "backtest",
    "backtest_together",
    "play_case",
    "play_together",
    "prepare_cases",
    "scoreboard",
]

"""What targets cost and deliver, by playing the planning system's weeks (section 5.2).

A shipment rule goes in `kernel`, and its slope in `gradient`.
"""

from nsd_engine.simulation.charges import costs_by_kind, judged_charges, unit_charges
from nsd_engine.simulation.compiling import entry, step
from nsd_engine.simulation.delays import draw_delays
from nsd_engine.simulation.demand_paths import Trials, draw_paths, draw_trials
from nsd_engine.simulation.kernel_inputs import UnderWay, build_limits, build_network
from nsd_engine.simulation.kernel_runner import KernelRunner
from nsd_engine.simulation.line_play import Levels, LinePlay, Played, on_order
from nsd_engine.simulation.outcome import Estimate, Outcome, Season, estimate, spread_of
from nsd_engine.simulation.sampler import Sampler, Shortfalls
from nsd_engine.simulation.simulator import Score, Simulator, read_levels, simulate
from nsd_engine.simulation.trial_blocks import BLOCK

__all__ = [
    "BLOCK",
    "Estimate",
    "KernelRunner",
    "Levels",
    "LinePlay",
    "Outcome",
    "Played",
    "Sampler",
    "Score",
    "Season",
    "Shortfalls",
    "Simulator",
    "Trials",
    "UnderWay",
    "build_limits",
    "build_network",
    "costs_by_kind",
    "draw_delays",
    "draw_paths",
    "draw_trials",
    "entry",
    "estimate",
    "judged_charges",
    "on_order",
    "read_levels",
    "simulate",
    "spread_of",
    "step",
    "unit_charges",
]

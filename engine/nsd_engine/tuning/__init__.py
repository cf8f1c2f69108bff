"""Targets that are free to move week by week, found by descent through the simulation."""

from nsd_engine.tuning.descent import Tuner, Tuning
from nsd_engine.tuning.floors import MissedFloor, missed_floors, week_floors

__all__ = ["MissedFloor", "Tuner", "Tuning", "missed_floors", "week_floors"]

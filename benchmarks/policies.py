"""The tuned and two-level policies against the standard one.

    python benchmarks/policies.py BOOK              every product of a workbook
    python benchmarks/policies.py BOOK --seeds 20   each of them under 20 seeds
    python benchmarks/policies.py --networks 20     made-up networks, from networks.py
    python benchmarks/policies.py BOOK --time       CPU time, beside the full grid's

Figures are those that a plan reports, on its fresh trials, and settled if it has opening stock. The
rows marked "checked" come from 16 times as many other trials.
"""

import argparse
import time
from dataclasses import replace
from itertools import product as every_pair
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from networks import random_network

from nsd_engine import Plan, Product, Settings, plan, planner_for
from nsd_engine.numerics import Floats, cores
from nsd_engine.planning import CommonTrials
from nsd_engine.problem.settings import POLICIES
from nsd_engine.tuning.floors import MissedFloor, missed_floors
from nsd_workbook.run import read_workbook

Case = tuple[Product, Settings]


def measure(found: Plan, levels: tuple[Floats, Floats], standard: Plan) -> dict[str, float]:
    product, settings, outcome = found.product, found.settings, found.judged
    others = replace(settings, trials=16 * settings.trials, seed=settings.seed + 1000)
    trials = CommonTrials(product, others)
    check = trials.judging.outcome(*levels)
    return {
        "cost": outcome.cost.mean,
        "% saved": 100 * (1 - outcome.cost.mean / standard.judged.cost.mean),
        "% service": 100 * outcome.service.mean,
        "% worst DC": 100 * outcome.service_by_location.min(),
        "% by sea": 100 * outcome.sea_share,
        "fell back": found.policy != settings.policy,
        "goal out of reach": not found.feasible,
        "below the goal": outcome.service.mean < settings.service_goal,
        "below the goal, checked": check.service.mean < settings.service_goal,
        "miss a floor": bool(found.missed_floors),
        "miss a floor, checked": bool(missed_floors(trials.chain, settings, check)),
    }


def report_miss(found: Plan, missed: MissedFloor) -> None:
    """With what the paper's highest targets would give there, to show if it was in reach."""
    product, settings = found.product, found.settings
    trials = CommonTrials(product, settings)
    highest = trials.grid.extended().targets((-1, -1))
    ample = trials.judging.outcome(highest, highest)
    if missed.location is None:
        where, most = f"week {missed.week}", ample.service_by_week[missed.week or 0]
    else:
        where, most = missed.location, ample.service_by_location[missed.location]
    print(
        f"{product.name}, seed {settings.seed}, {settings.policy}: {where} gets "
        f"{missed.service:.2%} for a floor of {missed.floor:.1%}. Ample stock gives {most:.1%}."
    )


def compare(cases: list[Case]) -> None:
    rows: dict[str, list[dict[str, float]]] = {policy: [] for policy in POLICIES}
    for product, settings in cases:
        for policy in POLICIES[1:]:
            planner = planner_for(product, replace(settings, policy=policy))
            found = planner.plan
            standard = found.standard or found
            rows[policy].append(measure(found, planner.found.levels, standard))
            for missed in found.missed_floors:
                report_miss(found, missed)
        rows["standard"].append(measure(standard, planner.standard.levels, standard))

    summary = {}
    for policy, measured in rows.items():
        table = pd.DataFrame(measured)
        savings = table["% saved"]
        summary[policy] = {
            **table.select_dtypes(float).mean(),
            "least % saved": savings.min(),
            "most % saved": savings.max(),
            "dearer": (savings < 0).sum(),
            **table.select_dtypes(bool).sum(),
        }
    print(f"Means and counts over {len(cases)} plan(s)")
    print(pd.DataFrame(summary).to_string(float_format="{:,.2f}".format))


def time_plans(cases: list[Case]) -> None:
    variants: dict[str, dict[str, Any]] = {policy: {"policy": policy} for policy in POLICIES}
    variants["standard, full grid"] = {"search": "full"}
    variants["standard, full grid, negative targets"] = {"search": "full", "negative_targets": True}
    seconds: dict[str, list[float]] = {name: [] for name in variants}
    with cores.one_core():
        # Taking turns spreads any other load on the machine evenly. The median drops the compile.
        for _, (name, changes) in every_pair(range(7), variants.items()):
            started = time.process_time()
            for product, settings in cases:
                plan(product, replace(settings, **changes))
            seconds[name].append((time.process_time() - started) / len(cases))
    for name, times in seconds.items():
        print(f"{name}: {np.median(times):.2f} s of CPU for a whole plan")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("book", nargs="?", type=Path)
    source.add_argument("--networks", type=int)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--time", action="store_true")
    arguments = parser.parse_args()
    if arguments.book:
        cases = [(job.product, job.settings) for job in read_workbook(arguments.book).jobs]
    else:
        cases = [random_network(seed) for seed in range(arguments.networks)]
    cases = [
        (product, replace(settings, seed=settings.seed + more))
        for product, settings in cases
        for more in range(arguments.seeds)
    ]
    (time_plans if arguments.time else compare)(cases)


if __name__ == "__main__":
    main()

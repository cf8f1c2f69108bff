"""A shared line, and one goal for all products, on made-up data.

python benchmarks/together.py line              tests/cases/one_line.xlsx, at two capacities
python benchmarks/together.py goal              against every mix of goals, and a goal for each
python benchmarks/together.py time [--products 100]     whole runs, beside a plain one
"""

import argparse
import statistics
import tempfile
from dataclasses import replace
from itertools import product as every
from pathlib import Path

import numpy as np
from measure import measure
from portfolio import write_portfolio

from nsd_engine import (
    DC,
    POLICIES,
    Costs,
    Lane,
    Plan,
    Product,
    Settings,
    plan,
    plan_together,
    simulate_together,
)
from nsd_workbook.results.together import lines_of
from nsd_workbook.run import read_workbook

ONE_LINE = Path(__file__).parents[1] / "tests" / "cases" / "one_line.xlsx"
EACH = Settings(0.95, service_measure="units")


def cost(plans: list[Plan]) -> float:
    return sum(each.outcome.cost.mean for each in plans)


def on_a_line() -> None:
    jobs = read_workbook(ONE_LINE).jobs
    products, (given,) = [job.product for job in jobs], lines_of(jobs)
    for policy, share in every(POLICIES, (1, 0.85)):
        line = replace(given, capacity=round(share * given.capacity))
        settings = replace(jobs[0].settings, policy=policy)
        plans = plan_together(products, settings, [line]).plans
        others = simulate_together(
            line,
            [each.product for each in plans],
            [each.targets for each in plans],
            air_triggers=[each.air_triggers for each in plans],
            trials=8192,
            seed=2027,
        )
        given_service = np.array([each.service.mean for each in others])
        gap = np.abs(given_service - [each.service.mean for each in plans]).max()
        dearer = cost(plans) / cost(plan_together(products, settings).plans) - 1
        print(
            f"{policy:10}{line.capacity:6,}  {dearer:+.1%} on no limit. Other trials give "
            f"{given_service.min():.2%} to {given_service.max():.2%}, within {100 * gap:.2f} "
            f"points of the promise. Goals met: {sum(each.feasible for each in plans)}."
        )


def made_up(seed: int, count: int, cvs: tuple[float, float]) -> list[Product]:
    rng, life = np.random.default_rng(seed), np.sin(np.linspace(0.3, 2.8, 26))
    products = []
    for number in range(count):
        unit_cost, size, cv = (
            float(np.exp(rng.uniform(*np.log(ends)))) for ends in ((50, 1000), (50, 500), cvs)
        )
        air, sea = Lane(1, 0.08 * unit_cost), Lane(5, 0.01 * unit_cost)
        dcs = [DC(name, size * life, cv, air=air, sea=sea) for name in ("East", "West")]
        costs = Costs(unit_cost, holding_rate=0.3, obsolescence_rate=0.6)
        products.append(Product(f"P{number}", dcs, costs, factory_lead_time=6))
    return products


def for_one_goal() -> None:
    goals = [*np.arange(0.85, 0.97, 0.01), *np.arange(0.97, 0.999, 0.004)]
    for policy in POLICIES:
        each, gaps = replace(EACH, policy=policy), []
        for seed in range(4):
            products = made_up(seed, 3, (0.2, 1.5))
            ours = plan_together(products, replace(each, goal_for="all products"))
            assert ours.goal
            mixes = [[plan(own, replace(each, service_goal=g)) for g in goals] for own in products]
            values = np.array([own.value for own in products]) / sum(p.value for p in products)
            filled, spent = (
                np.add.outer(np.add.outer(*figures[:2]), figures[2])
                for figures in (
                    values[:, None] * [[p.outcome.units_filled.mean for p in own] for own in mixes],
                    np.array([[p.outcome.cost.mean for p in own] for own in mixes]),
                )
            )
            gaps.append(cost(ours.plans) / spent[filled >= ours.goal.service.mean].min() - 1)
        print(f"{policy}: {min(gaps):+.2%} to {max(gaps):+.2%} on the best mix with its service")
    for cvs in (0.4, 0.5), (0.2, 2.0):
        wholes = (
            plan_together(made_up(seed, 10, cvs), replace(EACH, goal_for="all products")).goal
            for seed in range(8)
        )
        low, middle, high = np.percentile(
            [w.saving / w.cost_each for w in wholes if w], [0, 50, 100]
        )
        print(f"CVs of {cvs[0]} to {cvs[1]} save {low:.1%} to {high:.1%}, median {middle:.1%}")


def timed(products: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        book = write_portfolio(Path(folder, "book.xlsx"), products)
        forecasts = [dc.forecast for job in read_workbook(book).jobs for dc in job.product.dcs]
        capacity = round(0.85 * np.array(forecasts).sum(axis=0).max())
        ways = {
            "Plain": (),
            "Shared line": ("--set", f"Shared capacity={capacity}"),
            "One goal": ("--set", "Goal for=all products"),
        }
        run = ("run", "-o", Path(folder, "out.xlsx"))
        measure(*run, ONE_LINE)  # This compiles whatever is not yet compiled.
        runs: dict[str, list[tuple[float, float]]] = {name: [] for name in ways}
        for _, (name, flags) in every(range(3 if products <= 100 else 1), ways.items()):
            runs[name].append(measure(*run, book, *flags))
    plain = statistics.median(seconds for seconds, _ in runs["Plain"])
    for name, measured in runs.items():
        seconds, memory = np.transpose(measured)
        print(
            f"{name}: {seconds.min():.1f} to {seconds.max():.1f} s, "
            f"{np.median(seconds) / plain:.2f} times a plain run, {memory.max():,.0f} MB"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("line", "goal", "time"))
    parser.add_argument("--products", type=int, default=100)
    options = parser.parse_args()
    if options.what == "line":
        on_a_line()
    elif options.what == "goal":
        for_one_goal()
    else:
        timed(options.products)


if __name__ == "__main__":
    main()

"""The planner's real loop, on made-up products: plan, ship and order, meet demand, plan again.

    python benchmarks/weekly_loop.py [PRODUCT...] [--policies ...] [--modes M] [--paths N] [--drift]
                                     [--accept]

The books are kept here, apart from the engine's simulation. Each path ships what `this_week` says
from its own stock. A week's plan is made twice, from the leanest path's stock and from the richest.
Only if the two are the very same does it serve for all paths.
"""

import argparse
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import optimize

from nsd_engine import (
    DC,
    FACTORY,
    POLICIES,
    Costs,
    Floats,
    Inventory,
    Lane,
    Persistence,
    Plan,
    Product,
    Settings,
    on_modes,
    plan,
    simulate,
)
from nsd_engine.appraising.actions import AIR, ORDER, this_week
from nsd_engine.simulation import draw_paths

GOAL, FACTORY_LEAD_TIME, WARM_UP = 0.95, 4, 13
COSTS = Costs(200, holding_rate=0.15, depreciation_rate=0.1, obsolescence_rate=0.5)
SITES = {
    "East": (100, 0.4, Lane(1, 14), Lane(6, 6)),
    "West": (60, 0.5, Lane(1, 16), Lane(5, 7)),
}
LOCATIONS = [*SITES, FACTORY]


class Life(NamedTuple):
    """`course` scales the forecast. The first weeks played, to warm up, are not counted."""

    course: Floats
    horizon: int | None = None  # of a rolling forecast. None if the product ends.

    @property
    def weeks(self) -> int:
        return len(self.course) - (self.horizon or 0)


def season(weeks: int) -> Floats:
    return np.asarray(1 + 0.5 * np.sin(np.arange(weeks) * 2 * np.pi / 52))


LIVES = {
    "level": Life(np.ones(WARM_UP + 52 + 13), 13),
    "seasonal": Life(season(WARM_UP + 52 + 26), 26),
    "fading": Life(np.append(np.ones(WARM_UP + 10), np.linspace(1, 0.1, 30))),
    "cut-off": Life(np.ones(WARM_UP + 30)),
}


def product_of(course: Floats, ends: bool, drift: Persistence | None) -> Product:
    dcs = [
        DC(name, size * course, cv, air=air, sea=sea)
        for name, (size, cv, air, sea) in SITES.items()
    ]
    return Product(
        "Made up",
        dcs,
        COSTS,
        factory_lead_time=FACTORY_LEAD_TIME,
        end_of_life=ends,
        persistence=drift,
        orders_placed="start of week",
    )


class Books:
    """Every path's stock as [path, location], and what is due as [path, location, weeks ahead]."""

    def __init__(self, paths: int) -> None:
        sizes = [size for size, *_ in SITES.values()]
        self.stock = np.tile([*sizes, 0.0], (paths, 1))
        self.due = np.zeros((paths, len(LOCATIONS), 8))
        for row, (size, _, _, sea) in enumerate(SITES.values()):
            self.due[:, row, : sea.lead_time] = size
        self.due[:, -1, :FACTORY_LEAD_TIME] = sum(sizes)

    def inventory(self, path: int) -> Inventory:
        arrivals = (dict(enumerate(due, start=1)) for due in self.due[path].tolist())
        on_hand = np.append(self.stock[path, :-1], max(0, self.stock[path, -1]))
        return Inventory(
            dict(zip(LOCATIONS, on_hand.tolist(), strict=True)),
            dict(zip(LOCATIONS, arrivals, strict=True)),
        )

    def play(self, planned: Plan, demand: Floats) -> tuple[float, float]:
        """One week's mean cost and units unfilled."""
        freight = 0.0
        for path in range(len(demand)):
            product = replace(planned.product, inventory=self.inventory(path))
            for action in this_week(replace(planned, product=product)):
                self.due[path, LOCATIONS.index(action.location), action.arrives - 1] += action.units
                if action.action != ORDER:
                    self.stock[path, -1] -= action.units
                    _, _, air, sea = SITES[action.location]
                    lane = air if action.action == AIR else sea
                    freight += action.units * float(np.max(lane.cost))
        self.stock += self.due[:, :, 0]
        self.due = np.pad(self.due[:, :, 1:], ((0, 0), (0, 0), (0, 1)))
        self.stock[:, :-1] -= demand
        held = self.stock.clip(min=0).sum() + self.due[:, :-1].sum()
        unfilled = np.minimum(demand, (-self.stock[:, :-1]).clip(min=0)).sum()
        return (freight + held * COSTS.unit_cost * 0.25 / 52) / len(demand), unfilled / len(demand)


class Result(NamedTuple):
    service: float
    cost: float
    modes: list[dict[str, str]]  # by week
    kept: int  # weeks, in which the accepted levels were


def loop(
    life: Life, settings: Settings, demand: Floats, drift: Persistence | None, accept: bool = False
) -> Result:
    books, weekly, modes, accepted, kept = Books(len(demand)), [], [], None, 0
    for week in range(life.weeks):
        course = life.course[week : life.horizon and week + life.horizon]
        product = replace(product_of(course, life.horizon is None, drift), accepted=accepted)
        position = books.stock.sum(axis=1)
        lean, rich = (
            plan(replace(product, inventory=books.inventory(int(path))), settings)
            for path in (position.argmin(), position.argmax())
        )
        if not (lean.targets.equals(rich.targets) and lean.air_triggers.equals(rich.air_triggers)):
            raise SystemExit(f"In week {week + 1}, the targets depend on the day's stock.")
        modes.append(lean.modes)
        kept += bool(lean.review and not lean.review.reason)
        accepted = lean.accept().after(1) if accept else None
        weekly.append(books.play(lean, demand[:, :, week]))
    cost, unfilled = np.sum(weekly[WARM_UP:], axis=0)
    if life.horizon is None:
        cost += books.stock[:, :-1].clip(min=0).sum(axis=1).mean() * COSTS.unit_cost * 0.5
    return Result(1 - unfilled / demand[:, :, WARM_UP:].sum() * len(demand), cost, modes, kept)


def best_fixed(product: Product, demand: Floats, service: float, with_triggers: bool) -> float:
    """The least cost of constant targets with that service, fitted in hindsight to this demand."""
    product = replace(product, inventory=Books(1).inventory(0))

    def played(levels: Floats) -> tuple[float, float]:
        targets = dict(zip(LOCATIONS, levels[:3].tolist(), strict=True))
        triggers = dict(zip(SITES, levels[3:].tolist(), strict=False))
        weekly = simulate(product, targets, air_triggers=triggers, demand=demand).weekly
        sums = weekly.query(f"week > {WARM_UP}").sum()
        return sums["cost"], sums["filled"] / sums["demand"]

    def cost(levels: Floats) -> float:
        levels = np.abs(levels)
        spent, served = played(levels)
        return spent * (1 + 20 * max(0, service - served))

    def descend(start: Floats) -> float:
        for _ in range(2):  # A simplex can collapse too soon.
            simplex = np.vstack([start, start + 30 * np.eye(len(start))])
            options = {"initial_simplex": simplex, "xatol": 0.5, "fatol": 1}
            start = optimize.minimize(cost, start, method="Nelder-Mead", options=options).x
        return cost(start)

    starts = np.array([[150, 100, 50, 50, 30], [60, 50, 100, 30, 20], [250, 170, 20, 5, 5]], float)
    return min(map(descend, starts[:, : 3 + 2 * with_triggers]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("products", nargs="*", default=list(LIVES), help=", ".join(LIVES))
    parser.add_argument("--policies", nargs="+", choices=POLICIES, default=POLICIES)
    parser.add_argument("--modes", default="both")
    parser.add_argument("--paths", type=int, default=200)
    parser.add_argument("--drift", action="store_true", help="with errors that persist")
    parser.add_argument("--accept", action="store_true", help="start from each week's plan")
    options = parser.parse_args()
    drift = Persistence(0.3) if options.drift else None
    for name in options.products:
        life = LIVES[name]
        whole = product_of(life.course[: life.weeks], life.horizon is None, drift)
        demand = draw_paths(whole, options.paths, seed=2027)
        for policy in options.policies:
            settings = Settings(GOAL, policy=policy, modes=options.modes, service_measure="units")
            result = loop(life, settings, demand, drift, options.accept)
            line = f"{name:9}{policy:10}{result.service:7.2%}{result.cost:10,.0f}"
            line += f"{sum(a != b for a, b in pairwise(result.modes)):3} changes of modes"
            line += f", levels kept in {result.kept} of {life.weeks - 1} weeks" * options.accept
            if name == "level":
                lanes = on_modes(whole, result.modes[0])
                fixed = best_fixed(lanes, demand, result.service, policy == "two-level")
                line += f"  {result.cost / fixed - 1:+.2%} on the best fixed targets"
            print(line, flush=True)


if __name__ == "__main__":
    main()

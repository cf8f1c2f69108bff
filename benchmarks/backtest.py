"""Promised against delivered service and cost, on real orders.

    python benchmarks/backtest.py SHARED [WINDOW...] [--methods ...] [--trials N] [--one-in N]

Savings are against weeks of supply at the same service, and against the best rule of
cases/rule_curves.json where that has the window.

SHARED is the folder with the workbooks in cases/, and data/intel_forecasts_orders.csv (Manary and
Willems, 2022). The window "workbook" is intel_backtest.xlsx, and six more are named for their
files. The others are cut from Intel's data, and take that workbook's made-up lead times and costs.
"made-up" has independent errors, and needs no data.
"""

import argparse
import json
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nsd_engine import DC, Costs, Lane, Product, Settings
from nsd_engine.backtesting import Backtest, Case, play_together, prepare_cases, scoreboard
from nsd_engine.learning.learned import Blanks
from nsd_workbook.run import read_workbook


class Window(NamedTuple):
    """Weeks of the calendar or of each product's life. The scored orders are scaled by `shift`."""

    axis: str
    first: int
    last_of_history: int
    last: int
    shift: float = 1.0


WINDOWS = {
    "launch": Window("life", 1, 8, 52),
    "early": Window("life", 1, 26, 52),
    "late": Window("life", 48, 99, 140),
    "early-up": Window("life", 1, 26, 52, shift=1.5),
    "early-down": Window("life", 1, 26, 52, shift=0.6),
    "short": Window("life", 40, 52, 99),
    "calendar-1": Window("week", 1, 52, 99),
    "calendar-2": Window("week", 53, 104, 151),
    "calendar-3": Window("week", 89, 140, 187),
}
WORKBOOKS = ("dell_launch", "dell_mid", "vn2", "giftware", "juice", "juice_early")


class Method(NamedTuple):
    """The defaults are the product's."""

    persistent: bool = True
    replan_every: int = 4
    sales_alone: bool = False
    policy: str = "standard"
    modes: str = "both"
    goal_for: str = "each product"


METHODS = {
    "independent-once": Method(persistent=False, replan_every=0),
    "independent": Method(persistent=False),
    "persistent-once": Method(replan_every=0),
    "persistent": Method(),
    "sales-alone": Method(sales_alone=True),
    "tuned": Method(policy="tuned"),
    "two-level": Method(policy="two-level"),
    "tuned-best-all": Method(policy="tuned", modes="best", goal_for="all products"),
}
AIR, SEA = Lane(1, 90), Lane(4, 18)
COSTS = Costs(600, holding_rate=0.12, depreciation_rate=0.2, obsolescence_rate=0.7)
FACTORY_LEAD_TIME, GOAL = 8, 0.95


def from_workbook(shared: Path) -> pd.DataFrame:
    sheets = pd.read_excel(shared / "cases/intel_backtest.xlsx", sheet_name=None, engine="openpyxl")
    orders = pd.concat([sheets["History"], sheets["Forecast"].merge(sheets["Actuals"])])
    orders = orders.rename(columns=str.lower)
    return orders.assign(week=orders["week"] - sheets["History"]["Week"].max())


def from_data(shared: Path, window: Window) -> pd.DataFrame:
    """Products that live through the scored weeks, at the DCs with a forecast in half of them."""
    names = {
        "SKU": "product",
        "Distribution Center": "location",
        "Week": "week",
        "Forecasted Demand": "forecast",
        "Customer Orders": "actual",
    }
    orders = pd.read_csv(shared / "data/intel_forecasts_orders.csv")[list(names)].rename(
        columns=names
    )
    if window.axis == "life":
        orders["week"] -= orders.groupby("product")["week"].transform("min") - 1
    lives_on = orders.groupby("product")["week"].transform("max") >= window.last
    orders = orders[lives_on & orders["week"].between(window.first, window.last)]
    orders = orders.assign(week=orders["week"] - window.last_of_history)
    scored = orders["week"] > 0
    forecast_weeks = (scored & (orders["forecast"] > 0)).groupby(
        [orders["product"], orders["location"]]
    )
    orders = orders.assign(actual=orders["actual"] * np.where(scored, window.shift, 1))
    return orders[forecast_weeks.transform("sum") >= (window.last - window.last_of_history) / 2]


def made_up(products: int = 40, dcs: int = 4, history: int = 52, scored: int = 26) -> pd.DataFrame:
    """Independent gamma errors, around a forecast whose bias is fixed at each DC."""
    rng = np.random.default_rng(0)
    weeks = np.arange(1 - history, scored + 1)
    size, phase, ratio, cv = (
        rng.uniform(low, high, (products, dcs, 1))
        for low, high in ((50, 900), (0, 2 * np.pi), (0.5, 1.3), (0.3, 0.9))
    )
    forecast = size * (1 + 0.5 * np.sin(phase + weeks / 9))
    actual = ratio * forecast * rng.gamma(cv**-2, cv**2, forecast.shape)
    index = pd.MultiIndex.from_product(
        [[f"P{n}" for n in range(products)], [f"DC {n}" for n in range(dcs)], weeks.tolist()],
        names=["product", "location", "week"],
    )
    return pd.DataFrame(
        {"forecast": forecast.ravel(), "actual": actual.ravel()}, index
    ).reset_index()


def window_orders(shared: Path, name: str) -> pd.DataFrame:
    if name == "made-up":
        return made_up()
    return from_workbook(shared) if name == "workbook" else from_data(shared, WINDOWS[name])


def load(shared: Path, name: str) -> tuple[list[tuple[Product, ArrayLike]], pd.DataFrame]:
    """Each product with its actuals, and the history."""
    if name in WORKBOOKS:
        inputs = read_workbook(shared / f"cases/{name}.xlsx")
        assert inputs.history is not None
        return [(j.typed, j.actuals) for j in inputs.jobs if j.actuals is not None], inputs.history
    orders = window_orders(shared, name)
    weeks = range(1, orders["week"].max() + 1)
    found: list[tuple[Product, ArrayLike]] = []
    for product, rows in orders[orders["week"] > 0].groupby("product"):
        forecast, actual = (
            rows.pivot_table(column, "location", "week").reindex(columns=weeks).fillna(0)
            for column in ("forecast", "actual")
        )
        dcs = [DC(str(at), units, 0, air=AIR, sea=SEA) for at, units in forecast.iterrows()]
        found.append(
            (Product(str(product), dcs, COSTS, factory_lead_time=FACTORY_LEAD_TIME), actual)
        )
    return found, orders[orders["week"] <= 0]


def play(
    products: list[tuple[Product, ArrayLike]],
    history: pd.DataFrame,
    settings: Settings,
    method: Method,
    one_in: int,
) -> list[Backtest]:
    """All products are learned from, though only one in so many is played."""
    cases = [
        Case(
            product,
            replace(settings, policy=method.policy, modes=method.modes, goal_for=method.goal_for),
            Blanks.everything(product, method.persistent),
            actuals,
            method.replan_every,
        )
        for product, actuals in products
    ]
    if method.sales_alone:
        history = history.assign(forecast=np.nan)
    return play_together(prepare_cases(cases, history)[::one_in])


def summary(results: list[Backtest], best_rule: dict[str, float]) -> dict[str, float]:
    score = scoreboard(results)
    assert score
    least = np.nan
    if best_rule:
        least = np.interp(score.service, list(map(float, best_rule)), list(best_rule.values()))
    service, cost, demand = np.array(
        [(r.delivered.service, r.delivered.cost, r.delivered.demand) for r in results]
    ).T
    filled, promised_cost, expected = np.array(
        [(r.promised_units_filled, r.promised_cost, r.promised_demand) for r in results]
    ).T
    return {
        "products": len(results),
        "% saved": 100 * score.saving,
        "by correction": 100 * score.from_correction,
        "N": score.weeks_of_supply,
        "on best rule": 100 * (1 - score.cost / least),
        "promised %": 100 * np.mean([r.promised_service for r in results]),
        "delivered %": 100 * service.mean(),
        "units promised %": 100 * filled @ expected / expected.sum(),
        "units filled %": 100 * service @ demand / demand.sum(),
        "% below 90": 100 * np.mean(service < 0.9),
        "promised cost/unit": promised_cost.sum() / expected.sum(),
        "cost/unit": cost.sum() / demand.sum(),
        "% in service range": 100 * np.mean([r.service_in_range for r in results]),
        "% in cost range": 100 * np.mean([r.cost_in_range for r in results]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("windows", nargs="*", default=[*WORKBOOKS, "workbook", *WINDOWS, "made-up"])
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["persistent"])
    parser.add_argument("--trials", type=int, default=Settings(GOAL).trials)
    parser.add_argument("--one-in", type=int, default=1, help="play only one product in so many")
    options = parser.parse_args()
    settings = Settings(GOAL, trials=options.trials)
    rules = json.loads((options.shared / "cases/rule_curves.json").read_text("utf-8"))
    for name in options.windows:
        products, history = load(options.shared, name)
        table, known = {}, rules.get("intel_backtest" if name == "workbook" else name, {})
        best_rule = known.get("best_rule", {}) if options.one_in == 1 else {}
        for method in options.methods:
            started = time.process_time()
            results = play(products, history, settings, METHODS[method], options.one_in)
            table[method] = summary(results, best_rule) | {"CPU s": time.process_time() - started}
        print(f"{name}\n{pd.DataFrame(table).T.round(2).to_string()}\n", flush=True)


if __name__ == "__main__":
    main()

"""Made-up supply chains for tests."""

from dataclasses import replace

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from nsd_engine import DC, FACTORY, Costs, Factory, Inventory, Lane, Product

seeds = st.integers(0, 2**32)


def small_product(**changes):
    """Two DCs over sixteen weeks: one with both modes, one with air alone."""
    rise_and_fall = 100 * np.sin(np.linspace(0.3, 2.8, 16))
    product = Product(
        "Widget",
        [
            DC("North", 3 * rise_and_fall, 0.4, air=Lane(1, 40), sea=Lane(4, 8)),
            DC("South", rise_and_fall, 0.6, air=Lane(2, 45)),
        ],
        Costs(300, holding_rate=0.15, depreciation_rate=0.2, obsolescence_rate=0.5),
        factory_lead_time=4,
    )
    return replace(product, **changes)


def random_product(seed, *, most_weeks=14):
    """Any mix of lanes, starts, ends and rates, edge cases included."""
    rng = np.random.default_rng(seed)
    weeks = int(rng.integers(1, most_weeks + 1))

    def maybe_weekly(low, high):
        return rng.uniform(low, high, weeks) if rng.random() < 0.4 else rng.uniform(low, high)

    dcs = []
    for number in range(rng.integers(1, 5)):
        air = Lane(int(rng.integers(0, 4)), rng.uniform(20, 90))
        sea = Lane(air.lead_time + int(rng.integers(1, 6)), rng.uniform(0, 15))
        lanes = [{"air": air, "sea": sea}] * 3 + [{"air": air}, {"sea": sea}]
        dcs.append(
            DC(
                f"DC {number}",
                rng.uniform(0, 200, weeks) * (rng.random(weeks) > 0.15),
                maybe_weekly(0.1, 1.2),
                distribution=str(rng.choice(["weibull", "gamma", "lognormal", "normal"])),
                **lanes[rng.integers(len(lanes))],
            )
        )
    locations = [*(dc.name for dc in dcs), FACTORY]
    inventory = Inventory(
        {at: rng.uniform(0 if at == FACTORY else -100, 500) for at in locations},
        {at: {int(w): rng.uniform(0, 200) for w in rng.geometric(0.15, 3)} for at in locations},
    )
    costs = Costs(
        rng.uniform(50, 900),
        holding_rate={at: maybe_weekly(0.05, 0.3) for at in locations},
        depreciation_rate=maybe_weekly(0, 0.4),
        obsolescence_rate=rng.random(),
        factory_obsolescence_rate=rng.random() / 4,
        backlog_cost=rng.choice([0, 12.5]),
    )
    return Product(
        "Random",
        dcs,
        costs,
        factory_lead_time=int(rng.integers(1, 7)),
        end_of_life=bool(rng.random() < 0.5),
        inventory=inventory if rng.random() < 0.5 else None,
        orders_placed=str(rng.choice(["end of week", "start of week"])),
    )


def random_levels(product, seed):
    """Jagged targets, some negative, for more weeks than any rule can ask for."""
    weeks = range(-20, product.weeks + 20)
    units = np.random.default_rng(seed).uniform(-60, 250, (len(weeks), len(product.locations)))
    return pd.DataFrame(units, weeks, product.locations)


def random_demand(product, seed, trials):
    forecast = np.array([dc.forecast for dc in product.dcs])
    return (forecast + 5) * np.random.default_rng(seed).exponential(size=(trials, *forecast.shape))


def with_limits(product, seed, lots=True):
    """Any mix of late arrivals, lots, sailings, weekly freight, capacity and lost sales."""
    rng = np.random.default_rng([seed, 1])

    def maybe(**terms):
        return terms if rng.random() < 0.6 else {}

    def lateness():
        return maybe(on_time=rng.uniform(0.3, 1), delay=rng.uniform(1, 3))

    def lot():
        terms = maybe(minimum=rng.uniform(0, 150)) | maybe(multiple=int(rng.integers(1, 60)))
        return terms if lots else {}

    def rates(lane):
        return maybe(cost=lane.cost * rng.uniform(1, 2, product.weeks))

    def by_sea(lane):
        sailings = maybe(sails_every=int(rng.integers(2, 5)), first_sailing=int(rng.integers(1, 3)))
        return replace(lane, **lateness(), **lot(), **rates(lane), **sailings)

    dcs = [
        replace(
            dc,
            air=dc.air and replace(dc.air, **lot(), **rates(dc.air)),
            sea=dc.sea and by_sea(dc.sea),
        )
        for dc in product.dcs
    ]
    shutdown = maybe(capacity_in={int(rng.integers(-2, 9)): 0})
    factory = Factory(**lateness(), **lot(), **maybe(capacity=rng.uniform(220, 600)), **shutdown)
    costs = replace(product.costs, **maybe(lost_sales=rng.random(), lost_sale_cost=90))
    return replace(product, dcs=dcs, costs=costs, factory=factory)


def level(weeks=13, stock=1.0, course=1.0, **changes):
    """`stock` scales a week and a half on hand, and a full pipeline."""
    sites = {"East": (100, 0.4, 14, 6), "West": (60, 0.5, 16, 5)}
    dcs = [
        DC(name, np.full(weeks, size) * course, cv, air=Lane(1, air), sea=Lane(voyage, 10))
        for name, (size, cv, air, voyage) in sites.items()
    ]
    due = {name: (size, voyage) for name, (size, _, _, voyage) in sites.items()}
    inventory = Inventory(
        {name: 1.5 * stock * size for name, (size, _) in due.items()},
        {
            name: dict.fromkeys(range(1, wait + 1), stock * size)
            for name, (size, wait) in (due | {FACTORY: (160, 4)}).items()
        },
    )
    costs = Costs(50, holding_rate=0.25, obsolescence_rate=0.5)
    product = Product("Level", dcs, costs, factory_lead_time=4, end_of_life=False)
    return replace(product, inventory=inventory, **changes)

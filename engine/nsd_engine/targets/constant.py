"""The method that the paper replaced (section 2.5), to measure the saving against.

Each location gets one target for all weeks, set as if it stood alone and its demand never changed.
"""

import numpy as np

from nsd_engine.demand import WeekDemand
from nsd_engine.problem import Product, weekly_distributions
from nsd_engine.targets.convolution import safety_stocks


def constant_targets(product: Product, service_level: float) -> dict[str, float]:
    """The safety stock that gets each location through its lead time with this probability.

    A DC's lead time is that of its faster mode, since planners mostly flew their stock in.
    """
    demands, lead_times = [], []
    for dc in product.dcs:
        forecast = np.asarray(dc.forecast)
        cv = np.average(np.asarray(dc.cv), weights=forecast) if forecast.any() else 0.0
        distribution = weekly_distributions(dc)[int(forecast.argmax())]
        demands.append(WeekDemand(float(forecast.mean()), float(cv), distribution))
        lead_times.append(min(lane.lead_time for lane in dc.lanes.values()) + product.orders_first)
    at_dcs = np.arange(len(demands))
    terms = np.where(np.arange(max(1, *lead_times)) < np.c_[lead_times], at_dcs[:, None], -1)
    targets = [
        safety_stocks(demands, sums, np.full((len(sums), 1), service_level), np.zeros(len(sums)))
        for sums in (terms, np.tile(at_dcs, (1, product.factory_lead_time)))
    ]
    return dict(
        zip(product.locations, np.vstack(targets).clip(min=0).ravel().tolist(), strict=True)
    )

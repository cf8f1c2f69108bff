"""A single path's outcome, held against an independent ledger."""

import numpy as np
import pytest

from nsd_engine import FACTORY


def assert_matches(product, outcome, ledger):
    weekly, dcs = outcome.weekly.unstack("location"), ledger["locations"]
    assert weekly.index.tolist() == ledger["week"]
    two_modes = np.array([bool(dc.air and dc.sea) for dc in product.dcs])
    found = {
        "net_stock": weekly["on_hand"][dcs] - weekly["backlog"][dcs],
        "filled": weekly["filled"][dcs],
        "fast_shipments": weekly["air"][dcs] + weekly["sea"][dcs] * ~two_modes,
        "sea_shipments": weekly["sea"][dcs] * two_modes,
        "reserve": weekly["reserved"][FACTORY],
        "factory_order": weekly["ordered"][FACTORY],
        "factory_stock": weekly["on_hand"][FACTORY],
        "units_held": (weekly["on_hand"] + weekly["in_transit"]).sum(axis=1),
    }
    for measure, values in found.items():
        np.testing.assert_allclose(values, ledger[measure], rtol=0, atol=1e-6, err_msg=measure)
    totals = {"cost": outcome.cost.mean, "service": outcome.service.mean, **outcome.costs.sum()}
    expected = {"backlog": 0, "lost_sales": 0} | ledger["totals"]
    assert {name: totals[name] for name in expected} == pytest.approx(expected, rel=0, abs=1e-6)

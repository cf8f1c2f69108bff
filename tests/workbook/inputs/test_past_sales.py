"""History with orders and no forecasts."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from support.books import WEEKS
from support.reading import read

PAST = [WEEKS[0] - timedelta(weeks=back) for back in (3, 2, 1)]
SALES = {"North": [5, 6, 7], "South": [1, 2, 3]}
LONG = [[dc, *pair] for dc, units in SALES.items() for pair in zip(PAST, units, strict=True)]
FORMS = {
    "long": [["Location", "Week", "Sales"], *LONG],
    "blank forecasts": [["Location", "Week", "Actual", "Forecast"], *LONG],
    "wide": [["Location", *PAST], *([dc, *units] for dc, units in SALES.items())],
    "across": [["Week", *SALES], *map(list, zip(PAST, *SALES.values(), strict=True))],
}


@pytest.mark.parametrize("form", FORMS)
def test_sales_alone_reach_the_engine_without_forecasts(form):
    inputs = read(History=FORMS[form])
    assert inputs.history["forecast"].isna().all()
    assert list(inputs.history["actual"]) == [5, 6, 7, 1, 2, 3]
    assert list(inputs.history["week"]) == [-2, -1, 0] * 2
    assert not inputs.notes


def test_a_series_with_some_forecasts_keeps_only_its_pairs():
    history = read({"History!D2": 4}, History=[list(r) for r in FORMS["blank forecasts"]]).history
    assert list(history["actual"]) == [5, 1, 2, 3]
    assert list(history["forecast"].notna()) == [True, False, False, False]


@pytest.mark.parametrize("cv", [0.2, 0.6])
def test_months_give_the_cv_of_the_weeks_that_they_were_added_up_from(cv):
    """Independent gamma days add up to weeks of a known CV. An even spread would halve it."""
    days = pd.date_range(end="2026-12-31", periods=3 * 365 + 1)
    orders = np.random.default_rng(1).gamma(1 / (7 * cv**2), 100 * cv**2, (len(days), 12))
    months = pd.DataFrame(orders, days).resample("MS").sum()
    rows = [
        [f"P{n}", "North", month.date(), 100 / 7 * month.days_in_month, units]
        for n in months
        for month, units in months[n].items()
    ]
    history = read(History=[["Product", "Location", "Month", "Forecast", "Actual"], *rows]).history
    assert history["forecast"].tolist() == pytest.approx([100] * len(history))
    assert history["actual"].mean() == pytest.approx(7 * orders.mean(), rel=0.005)
    assert history["actual"].std() / 100 == pytest.approx(cv, rel=0.1)


SEASONS = {
    "a smooth season": (12, 1 + 0.6 * np.cos(np.arange(12) * np.pi / 6)),
    "a peak each December": (36, np.array([1] * 11 + [3])),
}


@pytest.mark.parametrize(("months", "season"), SEASONS.values(), ids=SEASONS)
def test_a_season_in_monthly_sales_is_not_taken_for_weekly_noise(months, season):
    """Weeks within one month share its level, so their spread is the noise alone."""
    starts, cv = pd.date_range(end="2026-12-01", periods=months, freq="MS"), 0.25
    days, random = starts.days_in_month.to_numpy(), np.random.default_rng(2)
    totals = random.gamma(days / (7 * cv**2), 100 * cv**2 * season[starts.month - 1], (40, months))
    rows = [
        [f"P{n}", "North", start.date(), units]
        for n, own in enumerate(totals)
        for start, units in zip(starts, own, strict=True)
    ]
    history = read(History=[["Product", "Location", "Month", "Actual"], *rows]).history
    first = pd.Timestamp(WEEKS[0]) + pd.to_timedelta(7 * (history["week"] - 1), "D")
    inside = history[first.dt.day <= first.dt.days_in_month - 6]
    by_month = inside.groupby(["product", first.dt.to_period("M")])["actual"]
    assert np.sqrt((by_month.var() / by_month.mean() ** 2).mean()) == pytest.approx(cv, rel=0.12)

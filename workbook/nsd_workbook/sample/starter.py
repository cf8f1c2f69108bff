"""A new workbook: the four required sheets, with one small made-up example to type over."""

from nsd_workbook.report.document import Document
from nsd_workbook.sample import required
from nsd_workbook.sample.demand import WEEKS
from nsd_workbook.sample.tables import record, settings_table, wide_table

_PRODUCT = "Example"
_SEASON = [*range(100, 260, 10), *range(240, 90, -15)]  # Percent of the first week.
_WEEKS = WEEKS[: len(_SEASON)]
_FIRST_WEEK = {"Americas": 200, "Europe": 150, "Asia": 100}
_SETTINGS = {
    "Service goal": 0.95,
    "Factory lead time": 4,
    "End of life": False,
    "Orders placed": "start of week",
    "Modes": "best",
    "Policy": "tuned",
}


def write_starter(document: Document) -> None:
    forecast = {
        (_PRODUCT, dc): [units * percent // 100 for percent in _SEASON]
        for dc, units in _FIRST_WEEK.items()
    }
    wide_table(document, "Forecast", _WEEKS, forecast)
    required.write_costs(document, [record(required.COSTS, [_PRODUCT, 400, 0.15, 0.1, 0.5])])
    sites = [
        record(required.LOCATIONS, [None, "Americas", 1, 22, 4, 5, 0.3]),
        record(required.LOCATIONS, [None, "Europe", 1, 18, 6, 6, 0.4]),
        record(required.LOCATIONS, [None, "Asia", 1, 6, 3, 4, 0.6]),
    ]
    required.write_locations(document, sites)
    settings_table(document, _SETTINGS)

"""The sample's costs, lanes, settings and stock, and what a planner would try on them."""

from nsd_workbook.basics.cells import Value
from nsd_workbook.export import csv_file
from nsd_workbook.inputs import inventory, scenarios, shape, targets, variations
from nsd_workbook.report.document import Document
from nsd_workbook.sample import optional, required
from nsd_workbook.sample.demand import BLADE, RACK, SHARES, TOWER, WEEKS
from nsd_workbook.sample.next_inventory import ON_HAND
from nsd_workbook.sample.tables import (
    LOCATION,
    PRODUCT,
    Record,
    layout_table,
    record,
    settings_table,
    table,
)

_REAL_SUPPLY: dict[str, Record] = {
    "Roseville": {"Sea on time": 0.9, "Sea delay": 1.2, "Sea multiple": 40},
    "Grenoble": {"Sails every": 2, "Sea minimum": 100, "Air multiple": 10},
}


def write_costs(document: Document) -> None:
    rows: list[list[Value]] = [
        [TOWER, 550, 0.12, 0.22, 0.65, 0, 0],
        [RACK, 800, 0.12, 0.15, 0.5, 0, 0],
        [BLADE, 1400, 0.12, 0.3, 0.6, 0, 0, 0.25, 300],
    ]
    required.write_costs(document, [record(required.COSTS, row) for row in rows])


def write_locations(document: Document) -> None:
    rows: list[list[Value]] = [
        [None, "Roseville", 1, 85, 4, 17, 0.35, "Weibull"],
        [None, "Grenoble", 1, 90, 4, 18, 0.4, "Weibull"],
        [None, "Guadalajara", 1, 100, 5, 20, 0.55, "Weibull"],
        [None, "Singapore", 0, 0, None, None, 0.45, "Weibull"],
    ]
    # Its CVs are left blank, to be estimated from History.
    rows += [[RACK, *row[1:6], None, "Weibull"] for row in list(rows)]
    rows.append([BLADE, "Guadalajara", 1, 60, None, None, 0.6, "Gamma"])
    sites = [record(required.LOCATIONS, row) for row in rows]
    usual = {site[LOCATION]: site for site in sites[: len(SHARES)]}
    sites += [{**usual[dc], PRODUCT: BLADE, **terms} for dc, terms in _REAL_SUPPLY.items()]
    required.write_locations(document, sites)


def write_settings(document: Document) -> None:
    own: list[tuple[str, str, object]] = [
        (TOWER, "Policy", "tuned"),
        (RACK, "End of life", False),
        (RACK, "Modes", "both"),
        (BLADE, "End of life", False),
        (BLADE, "Service goal", 0.98),
        (BLADE, "Policy", "two-level"),
        (BLADE, "Modes", "both"),
        (BLADE, "Order multiple", 50),
        (BLADE, "Factory capacity", 800),
    ]
    usual = {"Service goal": 0.95, "Factory lead time": 8, "Orders placed": "end of week"}
    settings_table(document, usual | {"Modes": "best"}, own)


def write_shape(document: Document) -> None:
    rows: list[list[Value]] = [
        [TOWER, week, round(1 - 0.03 * step, 2)] for step, week in enumerate(WEEKS[-6:], start=1)
    ]
    layout_table(document, shape.LAYOUT, rows)


def write_inventory(document: Document) -> None:
    stock = {
        "Factory": [400, 750, 700, 700, 720, 750, 800, 850, 850],
        "Roseville": [300, 380, 330, 310, 280],
        "Grenoble": [260, 290, 280, 240, 210],
        "Guadalajara": [50, 60, 50, 50, 45, 45],
        "Singapore": [30],
    }
    rows: list[list[Value]] = [
        [RACK, location, WEEKS[week - 1] if week else ON_HAND, units]
        for location, by_week in stock.items()
        for week, units in enumerate(by_week)
    ]
    layout_table(document, inventory.LAYOUT, rows)


def write_variations(document: Document) -> None:
    rows: list[list[Value]] = [
        [TOWER, None, WEEKS[0], WEEKS[5], 0.5, "Gamma", None, None, None],
        [TOWER, None, WEEKS[-13], None, None, None, None, 0.4, None],
        [TOWER, "Grenoble", None, None, None, None, 0.15, None, 0.5],
    ]
    headings = [PRODUCT, "Location", "From week", "To week", "CV", "Distribution"]
    headings += ["Holding rate", "Depreciation rate", "Obsolescence rate"]
    peak: Record = {"From week": WEEKS[38], "To week": WEEKS[44], "Sea cost": 30}
    shutdown: Record = {"From week": WEEKS[30], "To week": WEEKS[31], "Factory capacity": 0}
    records = [
        *(record(headings, row) for row in rows),
        {PRODUCT: BLADE, LOCATION: "Roseville", **peak},
        {PRODUCT: BLADE, LOCATION: "Factory", **shutdown},
    ]
    table(document, variations.LAYOUT, [*headings, "Sea cost", "Factory capacity"], records)


def write_current_targets(document: Document) -> None:
    supply = dict.fromkeys(SHARES, 0.5) | {"Factory": 2.5}
    rows: list[list[Value]] = [
        [product, location, weeks]
        for product in (TOWER, RACK, BLADE)
        for location, weeks in supply.items()
    ]
    layout_table(document, targets.LAYOUT, rows)


def write_scenarios(document: Document) -> None:
    changes: list[Record] = [
        {"Scenario": "Higher service", PRODUCT: TOWER, "Service goal": 0.98},
        {"Scenario": "Separate air trigger", PRODUCT: TOWER, "Policy": "two-level"},
        {"Scenario": "Air only", PRODUCT: TOWER, "Modes": "air"},
        {"Scenario": "Slow port", PRODUCT: TOWER, "Location": "Grenoble", "Sea lead time": 7},
        {"Scenario": "Strong launch", PRODUCT: TOWER, "Demand factor": 1.2},
        {"Scenario": "Better forecasts", PRODUCT: TOWER, "CV factor": 0.7},
    ]
    table(document, scenarios.LAYOUT, optional.SCENARIO_HEADINGS, changes)


def write_export_format(document: Document) -> None:
    table(document, csv_file.LAYOUT, ["Setting", "Value"], optional.EXPORT_FORMAT)

"""Input sheets into products: what is accepted, and what is said about the rest."""

from datetime import date, timedelta

import pytest

from nsd_engine import Lane, Settings
from nsd_workbook.basics.problems import InputError
from nsd_workbook.run import read_workbook
from support.books import WEEKS, Formula, input_sheets, with_cells, write_book
from support.reading import forecasts, notes

INVENTORY = ["Location", "Arrives in week", "Quantity", "Product"]


@pytest.fixture
def read(tmp_path):
    def read(cells=None, overrides=None, **sheets):
        content = with_cells(input_sheets(**sheets), cells or {})
        return read_workbook(write_book(tmp_path / "book.xlsx", content), overrides)

    return read


def two_products():
    forecast = input_sheets()["Forecast"]
    return [*forecast, *(["Gadget", *row[1:]] for row in forecast[1:])]


def test_every_cell_reaches_the_engine(read):
    optional_costs = {"Costs!F1": "Backlog cost", "Costs!F2": 7}
    optional_costs |= {"Costs!G1": "Factory obsolescence rate", "Costs!G2": 0.05}
    inputs = read(optional_costs)
    ((job,), (north, south)) = inputs.jobs, inputs.jobs[0].product.dcs
    assert list(north.forecast) == [100, 120, 140, 160, 140, 120]
    assert (north.air, north.sea, north.cv[0]) == (Lane(1, 40), Lane(3, 8), 0.4)
    assert (south.air, south.sea, south.cv[0]) == (Lane(2, 45), None, 0.5)
    assert (north.distribution, south.distribution) == ("gamma", "weibull")
    assert vars(job.product.costs) == {
        "unit_cost": 300,
        "holding_rate": 0.1,
        "depreciation_rate": 0.2,
        "obsolescence_rate": 0.5,
        "factory_obsolescence_rate": 0.05,
        "backlog_cost": 7,
        "lost_sales": 0,
        "lost_sale_cost": 0,
    }
    assert (job.product.factory_lead_time, job.product.end_of_life) == (4, True)
    assert job.settings == Settings(0.93, grid_steps=20, trials=128)
    assert inputs.notes == []


def test_overrides_beat_every_row_and_reach_the_engine(read):
    overrides = {"service GOAL ": " 98%", "End of life": "No", "Negative targets": "yes"}
    overrides |= {"Search": "Full", "Seed": "7", "Trials": "50", "Use service shape": "no"}
    own_goal = {"Settings!A6": "Service goal", "Settings!B6": 0.8, "Settings!C6": "Widget"}
    (job,) = read(own_goal, overrides, Service_Shape=[["Week", "Shape"], [2, 0.5]]).jobs
    assert job.settings == Settings(
        0.98, search="full", grid_steps=20, trials=50, seed=7, negative_targets=True
    )
    assert not job.product.end_of_life
    assert list(job.product.service_shape) == [1] * 6


@pytest.mark.parametrize(
    ("modes", "lanes"), [("air", (Lane(1, 40), None)), ("sea", (None, Lane(3, 8)))]
)
def test_modes_limit_only_dcs_that_have_both(read, modes, lanes):
    north, south = read(overrides={"Modes": modes}).jobs[0].today.dcs
    assert (north.air, north.sea) == lanes
    assert south.air == Lane(2, 45)


def test_a_named_row_overrides_the_row_for_all_products(read):
    sheets = input_sheets()
    widget, gadget = read(
        Forecast=two_products(),
        Locations=[*sheets["Locations"], ["gadget", "NORTH", None, None, 5, 3, 0.9]],
        Costs=[*sheets["Costs"], ["Gadget", 55]],
        Settings=[*sheets["Settings"], ["Service goal", 0.8, "Gadget"]],
        Service_Shape=[["Week", "Shape", "Product"], [5, 0.9], [6, 0.8], [WEEKS[5], 0.3, "Gadget"]],
        Inventory=[INVENTORY, ["North", 0, 10], ["South", 0, 20], ["North", 0, 99, "Gadget"]],
    ).jobs
    assert (widget.product.dcs[0].air, gadget.product.dcs[0].air) == (Lane(1, 40), None)
    assert (widget.product.costs.unit_cost, gadget.product.costs.unit_cost) == (300, 55)
    assert gadget.product.costs.holding_rate == 0.1
    assert (widget.settings.service_goal, gadget.settings.service_goal) == (0.93, 0.8)
    assert list(widget.product.service_shape) == [1, 1, 1, 1, 0.9, 0.8]
    assert list(gadget.product.service_shape) == [1, 1, 1, 1, 0.9, 0.3]
    assert widget.product.inventory.on_hand == {"North": 10, "South": 20}
    assert list(gadget.product.inventory.on_hand.values()) == [99, 20]


def test_a_long_table_reads_like_a_wide_one_in_any_order(read):
    rows = [
        [units, week, location, product]
        for product, location, *weekly in two_products()[1:]
        for week, units in reversed(list(zip(WEEKS, weekly, strict=True)))
    ]
    long = read(Forecast=[["Units", "Week", "Location", "Product"], *rows])
    wide = read(Forecast=two_products())
    assert forecasts(long) == forecasts(wide)
    assert long.calendar == wide.calendar


def test_a_title_an_offset_and_untidy_text_change_nothing(read):
    def untidy(value):
        return f" {value.upper()}\xa0" if isinstance(value, str) else value

    sheets = {
        name: [[name], [], *([None, *map(untidy, row)] for row in rows)]
        for name, rows in input_sheets().items()
    }
    cells = {"Forecast!D4": "100", "Forecast!E4": Formula("=60*2", 120), "Locations!H4": "40%"}
    cells |= {"Forecast!D3": "2027-01-04"}
    found, clean = read(cells, **sheets), read()
    assert list(forecasts(found).values()) == list(forecasts(clean).values())
    assert found.jobs[0].product.dcs[0].cv[0] == 0.4
    assert (found.jobs[0].settings, found.calendar) == (clean.jobs[0].settings, clean.calendar)


def test_without_a_product_column_the_name_comes_from_another_sheet_or_is_plain(read):
    forecast = [row[1:] for row in input_sheets()["Forecast"]]
    assert read(Forecast=forecast).jobs[0].product.name == "Product"
    assert read({"Costs!A2": 4711}, Forecast=forecast).jobs[0].product.name == "4711"


def test_shapes_follow_the_forecasts_numbers_but_arrivals_count_from_one(read):
    numbers = {f"Forecast!{column}1": 53 + n for n, column in enumerate("CDEFGH")}
    (job,) = read(
        numbers,
        Service_Shape=[["Week", "Shape"], [54, 0.7]],
        Inventory=[INVENTORY, ["North", 2, 5]],
    ).jobs
    assert list(job.product.service_shape) == [1, 0.7, 1, 1, 1, 1]
    assert job.product.inventory.arrivals == {"North": {2: 5}}


def test_inventory_adds_up_by_week(read):
    rows = [["North", None, -15], ["North", WEEKS[1] + timedelta(days=6), 4], ["north", 2, 6]]
    rows += [["factory", 0, 70], ["Factory", WEEKS[0] - timedelta(days=1), 1]]
    inventory = read(Inventory=[INVENTORY, *rows]).jobs[0].product.inventory
    assert inventory.on_hand == {"North": -15, "Factory": 71}
    assert inventory.arrivals == {"North": {2: 10}, "Factory": {}}


def test_a_product_without_inventory_rows_builds_its_stock(read):
    inputs = read(Forecast=two_products(), Inventory=[INVENTORY, ["North", 0, 0, "Gadget"]])
    assert [job.product.inventory is None for job in inputs.jobs] == [True, False]


def test_blank_forecasts_are_zero_and_counted(read):
    inputs = read({"Forecast!C2": None, "Forecast!H3": " "})
    assert forecasts(inputs)["Widget", "North"][0] == forecasts(inputs)["Widget", "South"][5] == 0
    assert notes(inputs) == "Forecast: 2 blank or missing values counted as zero."


@pytest.mark.parametrize(
    ("cells", "sheets", "note"),
    [
        ({"Costs!F1": "Backlog costs"}, {}, 'F1: The column "Backlog costs" is not used. Did you'),
        ({"Costs!A3": "Wigdet", "Costs!B3": 5}, {}, 'A3: "Wigdet" has no forecast, so it is left'),
        ({"Locations!F3": 9}, {}, "E3: South's sea lead time is blank, so that mode is not used"),
        ({"Forecast!A2": None}, {}, "Forecast!B2: This row names no product"),
        ({}, {"Forecast": input_sheets()["Forecast"][:2]}, "B3: South has no forecast"),
        ({}, {"Service_Shape": [["Week", "Shape"], [9, 0.5]]}, "A2: This week is outside"),
        ({}, {"ServiceShape": [["Week", "Shape"]]}, 'Did you mean "ServiceShape"?'),
        ({}, {"Inventory": [INVENTORY, ["North", 30, 1]]}, "B2: This arrives in week 30"),
        ({}, {"History": [["Week"]]}, "Until then, this sheet is not used"),
    ],
)
def test_input_that_is_left_out_gets_a_warning(read, cells, sheets, note):
    assert note in notes(read(cells, **sheets))


@pytest.mark.parametrize(
    ("where", "value", "message"),
    [
        ("Forecast!D2", "lots", 'North\'s forecast is "lots". Enter a number of units'),
        ("Forecast!D2", -4, "is -4."),
        ("Forecast!D2", "1,234", 'is "1,234", stored as text.'),
        ("Forecast!D2", "1.234", 'is "1.234", stored as text.'),
        ("Forecast!D2", "nan", 'is "nan".'),
        ("Forecast!D2", True, "is TRUE."),
        ("Forecast!D2", date(2027, 3, 1), "is the date 1 Mar 2027."),
        ("Forecast!D2", Formula("=NA()", "#N/A"), "is the error #N/A."),
        ("Forecast!D2", Formula("=C2"), "a formula with no saved result. Open the workbook"),
        ("Forecast!H1", WEEKS[5] + timedelta(weeks=1), "from 1 Feb 2027 to 15 Feb 2027"),
        ("Forecast!H1", WEEKS[4], "This week is at Forecast!G1 too"),
        ("Forecast!H1", 6, "Dates and week numbers are mixed"),
        ("Forecast!I1", "Wk 7?", 'The heading is "Wk 7?"'),
        ("Forecast!I2", 5, "no week above it"),
        ("Forecast!B3", "north", "repeats row 2"),
        ("Forecast!B3", "Sout", 'for Widget. Add one. Did you mean "South"?'),
        ("Forecast!B3", "Factory", "Only DCs have forecasts"),
        ("Forecast!B3", None, "The location is blank"),
        ("Costs!B2", None, "Unit cost is blank"),
        ("Costs!C2", 12, "such as 12% or 0.12"),
        ("Costs!C1", "Holding rat", 'Yours: "Holding rat"; Ours: "Holding rate"'),
        ("Costs!F1", "unit cost", 'a second "Unit cost" column'),
        ("Locations!E2", "4 wks-ish", 'North\'s sea lead time is "4 wks-ish". Enter a whole'),
        ("Locations!E2", 3.5, "a whole number of weeks"),
        ("Locations!C2", 3, "not shorter than its sea lead time"),
        ("Locations!C3", None, "South has no lead time"),
        ("Locations!F2", None, "North's sea cost is blank"),
        ("Locations!G2", 40, "such as 0.4 or 40%"),
        ("Locations!G2", None, "North's CV is blank"),
        ("Locations!H2", "Beta", "weibull, gamma, lognormal, normal, poisson or negative"),
        ("Settings!B2", 1, "below 100%"),
        ("Settings!B2", 95, "such as 95% or 0.95"),
        ("Settings!B2", None, "Service goal is blank"),
        ("Settings!B3", 0, "from 1 to 104"),
        ("Settings!B5", 1e9, "from 2 to 200,000"),
        ("Settings!A5", "Trails", 'Did you mean "Trials"?'),
        ("Settings!A5", "Grid steps", "repeats row 4"),
    ],
)
def test_a_bad_cell_gets_one_message_that_names_it(read, where, value, message):
    with pytest.raises(InputError) as caught:
        read({where: value})
    (problem,) = caught.value.problems
    assert problem.where == where
    assert message in problem.text


LONG = ["Location", "Week", "Forecast"]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Costs": None}, "Costs: The workbook has no such sheet"),
        ({"Costs": []}, "Costs: This sheet is empty"),
        ({"Costs": input_sheets()["Costs"][:1]}, "Forecast!A2: Widget has no row on the Costs"),
        ({"Forecast": [["Location", 1, 2]]}, "Forecast!A1: There is no forecast"),
        ({"Forecast": [LONG, ["North", 1, 5], ["North", 1, 6]]}, "B3: This row repeats row 2"),
        ({"Forecast": [LONG, ["North", 46391, 5], ["North", 46392, 6]]}, "B3: .* same day"),
        ({"Forecast": [["Location", *range(1, 1042)], ["North"]]}, "has 1,041 weeks"),
        ({"Settings": [["Setting", "Value"]]}, 'Settings!A1: There is no row "Factory lead time"'),
        ({"Inventory": [INVENTORY, ["Nort", 0, 5]]}, 'A2: "Nort" has no forecast row. Did you'),
        ({"Inventory": [INVENTORY, ["North", 2, -5]]}, "Inventory!C2: The quantity is -5"),
        ({"Inventory": [INVENTORY, ["Factory", 0, -5]]}, "Inventory!C2: The quantity is -5"),
        ({"Service_Shape": [["Week", "Shape"], [1, 90]]}, "Service Shape!B2: The shape is 90"),
        (
            {
                "Forecast": [LONG, ["North", 1, 5]],
                "Service_Shape": [["Week", "Shape"], [WEEKS[0], 1]],
            },
            "Service Shape!A2: This is a date",
        ),
    ],
)
def test_a_bad_sheet_is_named(read, sheets, message):
    with pytest.raises(InputError, match=message):
        read(**sheets)

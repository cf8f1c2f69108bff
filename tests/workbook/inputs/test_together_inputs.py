"""Shared lines and one goal for all, as a planner types them."""

import math

import pytest

from nsd_workbook.inputs.read_back import read_back
from nsd_workbook.results.together import lines_of
from support.books import WEEKS, input_sheets
from support.reading import notes, read, refusal

FORECAST = [["Product", "Location", *WEEKS], *([name, "North", *[100] * 6] for name in "ABC")]
TWO_LINES = (
    ["Shared capacity", 500],
    ["Factory line", "Small", "B"],
    ["Factory line", "small", "C"],
    ["Shared capacity", 250, "B"],
    ["Capacity per unit", 0.5, "C"],
)
ONE_GOAL = ["Goal for", "all products"]


def sheets(*rows, **others):
    return {"Forecast": FORECAST, "Settings": [*input_sheets()["Settings"], *rows], **others}


def lines(jobs):
    return {n.name: (n.products, n.capacity, n.capacity_in) for n in lines_of(jobs)}


def what_if(*rows, settings):
    inputs = read(needs=["Scenarios"], **sheets(*settings, Scenarios=list(rows)))
    return inputs.scenarios[0].jobs, inputs.jobs


def sharing(jobs):
    return [job.settings.shares_goal for job in jobs]


def test_without_a_shared_capacity_there_is_no_line():
    inputs = read(**sheets(["Factory line", "Small", "B"]))
    assert lines(inputs.jobs) == {}
    assert "Factory line is not used without a Shared capacity" in notes(inputs)


def test_a_capacity_beside_one_product_is_its_whole_lines():
    inputs = read(**sheets(*TWO_LINES))
    assert lines(inputs.jobs) == {
        "The line": ({"A": 1}, 500, {}),
        "Small": ({"B": 1, "C": 0.5}, 250, {}),
    }
    (shown,) = (s["rows"] for s in read_back(inputs)["sections"] if "supply" in s["title"])
    assert ["Factory", "Shared capacity", 250, "B and C"] in shown


def test_an_item_master_can_give_the_lines():
    costs = [["Product", "Unit cost", "Holding rate", "Factory line", "Shared capacity"]]
    costs += [["A", 9, 0.2, "One", 150], ["B", 9, 0.2, "Two", 300], ["C", 9, 0.2, "Two", 300]]
    found = lines(read(**sheets(Costs=costs)).jobs)
    assert found == {"One": ({"A": 1}, 150, {}), "Two": ({"B": 1, "C": 1}, 300, {})}


def test_a_weeks_capacity_holds_for_every_line_unless_its_row_names_one():
    rows = [["Product", "Factory line", "Location", "Week", "Shared capacity"]]
    rows += [[None, None, "Factory", 2, 0], ["C", None, None, 2, 90], [None, "small", None, 3, 80]]
    found = lines(read(**sheets(*TWO_LINES, Variations=rows)).jobs)
    assert (found["The line"][2], found["Small"][2]) == ({2: 0}, {2: 90, 3: 80})


def test_a_shutdown_alone_makes_a_line():
    jobs = read(**sheets(Variations=[["Week", "Shared capacity"], [2, 0]])).jobs
    assert lines(jobs) == {"The line": (dict.fromkeys("ABC", 1), math.inf, {2: 0})}


@pytest.mark.parametrize(
    ("rows", "varied", "said"),
    [
        (
            [["Shared capacity", 250, "A"], ["Shared capacity", 300, "B"]],
            None,
            "Settings!B7: The line has a capacity of 300 here, but of 250 at Settings!B6",
        ),
        ([["Shared capacity", 0]], None, "Settings!B6: A capacity of 0 makes nothing"),
        ([["Capacity per unit", 0]], None, "Settings!B6: Capacity per unit is 0"),
        ([["Shared capacity", 300], ["Minimum order", 400]], None, "below its smallest order"),
        (
            [],
            [["Product", "Week", "Shared capacity"], ["A", 2, 0], ["B", 2, 50]],
            "Variations!C3: The line has a capacity of 50 here, but of 0 at Variations!C2",
        ),
        (
            TWO_LINES,
            [["Factory line", "Week", "Shared capacity"], ["Smal", 2, 0]],
            'Variations!C2: No product has the Factory line "Smal"',
        ),
        ([], [["Factory line", "CV"], ["The line", 0.5]], "Only Shared capacity goes by line"),
        ([], [["Location", "Shared capacity"], ["North", 5]], "Only the factory has a capacity"),
    ],
)
def test_a_line_that_cannot_be_meant_is_refused_at_its_cell(rows, varied, said):
    assert said in refusal(**sheets(*rows, Variations=varied))


def test_a_scenario_that_moves_a_product_leaves_each_line_its_capacity():
    rows = ["Scenario", "Product", "Factory line"], ["Move", "B", "The line"]
    jobs, base = what_if(*rows, settings=TWO_LINES)
    assert lines(jobs) == {"The line": ({"A": 1, "B": 1}, 500, {}), "small": ({"C": 0.5}, 250, {})}
    assert jobs[0] is base[0]


@pytest.mark.parametrize(("product", "units"), [("B", 400), ("C", 400), ("C", 500)])
def test_a_scenario_changes_a_line_through_any_of_its_products(product, units):
    rows = ["Scenario", "Product", "Shared capacity"], ["More", product, units]
    jobs, _ = what_if(*rows, settings=TWO_LINES)
    assert [job.line.capacity for job in jobs] == [500, units, units]


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        ([["Factory capacity", 280]], True),
        ([["Factory capacity", 900]], False),
        ([["Factory capacity", 280, name] for name in "ABC"], False),
        ([["Factory capacity", 280], ["Shared capacity", 400]], False),
    ],
)
def test_one_factory_capacity_for_all_is_doubted_where_sharing_it_would_matter(rows, is_doubted):
    said = 'want up to 300. If they share it, call it "Shared capacity"'
    assert (said in notes(read(**sheets(*rows)))) == is_doubted


def test_a_product_with_a_goal_of_its_own_keeps_it_unless_one_is_set_for_all():
    rows = ONE_GOAL, ["Service goal", 0.93, "B"]
    assert sharing(read(**sheets(*rows)).jobs) == [True, False, True]
    assert all(sharing(read(None, {"Service goal": "90%"}, **sheets(*rows)).jobs))
    assert all(sharing(what_if(["Scenario", "Service goal"], ["All", 0.9], settings=rows)[0]))
    own = ["Scenario", "Product", "Service goal"], ["Own", "C", 0.93]
    assert sharing(what_if(*own, settings=rows)[0]) == [True, False, False]


def test_one_goal_and_its_floor_say_when_they_can_do_nothing():
    own = [["Service goal", 0.9, name] for name in "ABC"]
    assert "Goal for changes nothing" in notes(read(**sheets(ONE_GOAL, *own)))
    floor = ["Product floor", 0.8]
    assert "Product floor is not used unless" in notes(read(**sheets(floor)))
    inputs = read(**sheets(ONE_GOAL, floor))
    assert inputs.jobs[0].settings.least_service == 0.8
    assert "floor" not in notes(inputs)

"""The page as a planner uses it, in a real browser."""

import csv
import json
import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from support.books import input_sheets, with_cells, write_book
from support.lines import two_on_a_line
from support.weekly import MONDAYS, offered_rows, paste, running

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]
PATIENCE = 300_000  # Milliseconds. The first plan compiles the simulation.
PRODUCT, DC = '<img src=x onerror="document.title=1">', '<a href="x">N</a> & <b>S</b>'

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        assert not os.environ.get("NSD_REQUIRE_CHROMIUM"), "Chromium is not on PATH."
        pytest.skip("Chromium is not installed.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture
def page(browser, served):
    """Fails the test on any error in the page, or any request that goes elsewhere."""
    page, errors, requests = browser.new_page(), [], []
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(served.address)
    yield page
    page.close()
    assert errors == []
    assert [url for url in requests if not url.startswith((served.address, "blob:"))] == []


def drop(page, path):
    carried = page.evaluate_handle(
        """([name, bytes]) => {
            const carried = new DataTransfer();
            carried.items.add(new File([new Uint8Array(bytes)], name));
            return carried;
        }""",
        [path.name, list(path.read_bytes())],
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": carried})


def press(page, name):
    """By keyboard alone: Tab to the control with these words, and then Enter."""
    for _ in range(80):
        if page.evaluate("document.activeElement.innerText") == name:
            return page.keyboard.press("Enter")
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {name}.")


def download(page, name):
    with page.expect_download() as event:
        press(page, name)
    return Path(event.value.path()).read_bytes()


def test_from_a_drop_to_the_downloads_that_the_command_makes(page, served, command, tmp_path):
    names = {"Forecast!A2": PRODUCT, "Forecast!A3": PRODUCT, "Forecast!B2": DC, "Locations!B2": DC}
    book = write_book(tmp_path / "mine.xlsx", with_cells(input_sheets(), names))
    drop(page, book)
    expect(page.get_by_role("heading", name="What was read")).to_be_focused()
    expect(page.locator("#read-summary")).to_contain_text("1 product over 6 weeks")
    press(page, "Plan")
    expect(page.get_by_role("heading", name="The plan")).to_be_focused()

    planned, exported = tmp_path / "planned.xlsx", tmp_path / "targets.csv"
    _, out, _ = command("run", book, "-o", planned)
    command("export", planned, "-o", exported)
    assert page.locator("#headline").inner_text() == out.splitlines()[0]
    assert download(page, "Download the planned workbook") == planned.read_bytes()
    assert download(page, "Download the targets as CSV") == exported.read_bytes()
    rows = csv.DictReader(exported.read_text(encoding="utf-8-sig").splitlines())
    shown = page.locator("#targets tbody tr").first.locator("td").all_inner_texts()
    assert [float(text) for text in shown if text] == pytest.approx(
        [float(row["Units"]) for row in rows if row["Location"] == DC], abs=0.51
    )

    # Names stay text, in the tables and in the chart.
    expect(page.locator("#summary tbody th")).to_have_text(PRODUCT)
    expect(page.locator("#targets-chart .legendtext").first).to_have_text(DC)
    assert page.locator("#results img, #results a, #results b").count() == 0

    offer = page.locator("#offers button").last.inner_text()
    goal = offer.removeprefix("Plan for ")
    press(page, offer)
    expect(page.locator("#headline")).to_contain_text(f"goal of {goal}")
    command("run", book, "-o", planned, "--set", f"Service goal={goal}")
    assert download(page, "Download the planned workbook") == planned.read_bytes()
    assert served.uploads() == []


def test_through_an_error_and_a_cancel_to_the_starters_plan(page, served, slow_book, tmp_path):
    bad = write_book(tmp_path / "bad.xlsx", with_cells(input_sheets(), {"Locations!E2": "soon"}))
    with page.expect_file_chooser() as chooser:
        press(page, "Choose a workbook")
    chooser.value.set_files(bad)
    expect(page.get_by_role("heading", name="1 problem to mend")).to_be_focused()
    expect(page.get_by_role("row", name="Locations!E2")).to_contain_text('"soon"')
    expect(page.get_by_role("button", name="Plan", exact=True)).to_be_hidden()
    page.get_by_label("An optional sheet").select_option("Current Targets")
    (tmp_path / "sheet.xlsx").write_bytes(download(page, "Download the sheet"))
    assert (
        openpyxl.load_workbook(tmp_path / "sheet.xlsx")["Current Targets"]["A5"].value == "Widget"
    )

    drop(page, slow_book)
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(page.get_by_role("progressbar", name="Planning Widget")).to_be_visible()
    assert served.uploads()
    press(page, "Cancel")
    expect(page.get_by_role("status")).to_have_text("Cancelled.")
    served.wait_until(lambda: not served.uploads())
    expect(page.locator("#results")).to_be_hidden()

    (tmp_path / "starter.xlsx").write_bytes(download(page, "Download a starter"))
    drop(page, tmp_path / "starter.xlsx")
    expect(page.locator("#read-summary")).to_contain_text("26 weeks")
    press(page, "Plan")
    expect(page.locator("#headline")).to_contain_text("Example meets its service goal of 95%")
    expect(page.locator("#warnings")).to_be_empty()
    expect(page.locator("#risk")).to_contain_text("Without air")
    expect(page.locator("#offers tbody tr")).to_have_count(5)  # The tuned policy's own frontier.


def test_a_line_and_one_goal_are_shown_with_their_charts(page, tmp_path):
    sheets = two_on_a_line()
    sheets["Settings"].append(["Goal for", "all products"])
    drop(page, write_book(tmp_path / "line.xlsx", sheets))
    page.click("#plan")
    together = page.locator("#together")
    expect(together.locator("h2")).to_have_text(["One goal for all products", "The line"])
    expect(together.locator("tbody th")).to_have_text(["Widget", "Gadget"])
    expect(together.locator(".chart .scatterlayer .trace")).to_have_count(5)
    expect(page.locator("#needs")).to_contain_text("When the line is short")


def test_a_backtest_leads_with_the_rule(page, tmp_path):
    sheets = input_sheets()
    drop(page, write_book(tmp_path / "plain.xlsx", sheets))
    expect(page.locator("#read")).to_be_visible()
    expect(page.locator("#try-on-actuals")).to_be_hidden()

    drop(page, write_book(tmp_path / "played.xlsx", sheets | {"Actuals": sheets["Forecast"]}))
    page.click("#try-on-actuals")
    expect(page.locator("#rule-verdict")).to_contain_text("the simple rule wins: 0 weeks of supply")
    expect(page.locator("#rule-chart .scatterlayer .trace")).to_have_count(3)
    with page.expect_download() as event:
        page.click("#get-backtest")
    with Path(event.value.path()).open("rb") as file:
        assert "NSD Backtest" in openpyxl.load_workbook(file).sheetnames


def test_one_week_from_the_exceptions_to_accept_and_on_to_the_next(page, command, tmp_path):
    drop(page, book := write_book(tmp_path / "plan.xlsx", running(north=9000)))
    page.click("#plan")
    expect(page.get_by_role("heading", name="To do in the week of 4 Jan 2027")).to_be_focused()
    expect(page.locator("#exceptions tbody tr")).to_contain_text(["excess"])
    orders = json.loads(command("run", book, "--json")[1])["products"][0]["this_week"]
    shown = page.locator("#orders strong").all_inner_texts()
    assert shown == [f"{order['units']:,.0f}" for order in orders]
    expect(page.locator("#covers li")).to_have_count(2)
    command("accept", book)
    assert download(page, "Accept and download") == book.read_bytes()
    expect(page.locator("#accepted")).to_contain_text("is in force")

    page.get_by_label("An optional sheet").select_option("Inventory")
    with page.expect_download() as event:
        page.get_by_role("button", name="Download the sheet").click()
    event.value.save_as(sheet := tmp_path / "stock.xlsx")
    stock = offered_rows(sheet)
    stock[1][3] = 150  # The count shows that the excess was a slip.
    sales = [["Location", "Week", "Actual"], ["North", MONDAYS[0], 114], ["South", MONDAYS[0], 40]]
    paste(book, {"First week": MONDAYS[1]}, Inventory=stock, History=sales)
    drop(page, book)
    expect(page.locator("#read-summary")).to_contain_text("from the week of 11 Jan 2027")
    page.click("#plan")
    expect(page.locator("#this-week-title")).to_have_text("To do in the week of 11 Jan 2027")
    expect(page.locator("#exceptions")).not_to_contain_text("excess")
    expect(page.locator("#since")).to_contain_text("Modes and levels are kept")
    expect(page.locator("#since")).to_contain_text("orders ran 10.0% above")

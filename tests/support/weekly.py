"""A made-up planner's workbook, and the pastes that roll it on."""

from datetime import date, timedelta

import openpyxl

from support.books import input_sheets

MONDAYS = [date(2027, 1, 4) + timedelta(weeks=week) for week in range(30)]
FORECAST = {"North": 100, "South": 40}
STOCK_HEADINGS = ["Product", "Location", "Arrives in week", "Quantity"]


def running(*settings, north=160, **changes):
    """Widget lives on, with level demand, a full pipeline, and a factory lead time of 4."""
    due = {"North": (100, 3), "South": (40, 2), "Factory": (140, 4)}
    stock = [["Widget", at, None, units] for at, units in (("North", north), ("South", 90))]
    stock += [["Widget", at, day, n] for at, (n, weeks) in due.items() for day in MONDAYS[:weeks]]
    forecast = [["Widget", dc, *[units] * len(MONDAYS)] for dc, units in FORECAST.items()]
    usual = {
        "Forecast": [["Product", "Location", *MONDAYS], *forecast],
        "Inventory": [STOCK_HEADINGS, *stock],
    }
    sheets = input_sheets(**usual | changes)
    sheets["Settings"] += [["End of life", "no"], ["Orders placed", "start of week"]]
    sheets["Settings"] += [list(row) for row in settings]
    return sheets


def paste(path, settings=None, **sheets):
    """Each sheet's rows replace those that are there, as a script with openpyxl would do it."""
    book = openpyxl.load_workbook(path)
    for name, rows in sheets.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        sheet.delete_rows(1, sheet.max_row)
        for number, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                sheet.cell(number, column, value)
    sheet = book["Settings"]
    for name, value in (settings or {}).items():
        row = next((cell.row for cell in sheet["A"] if cell.value == name), sheet.max_row + 1)
        sheet.cell(row, 1, name)
        sheet.cell(row, 2, value)
    book.save(path)


def offered_rows(path):
    """Those of an Inventory that Add sheet has made, with their headings."""
    rows = list(openpyxl.load_workbook(path).worksheets[0].values)[3:]
    return [list(row[:4]) for row in rows if row[1]]

"""The time and memory to read large made-up workbooks: python benchmarks/reading.py"""

import random
import tempfile
import time
import timeit
import tracemalloc
import zipfile
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from portfolio import write_sheets

from nsd_workbook.inputs.reader import INPUT_SHEETS, read_inputs
from nsd_workbook.sources.source import open_source

LAST_ROW = 1_048_576


def write(
    path: Path, products: int, dcs: int, weeks: int, history: bool = False, lines: int = 0
) -> None:
    units = random.Random(1).randrange
    series = [(f"P{product}", f"DC{dc}") for product in range(products) for dc in range(dcs)]
    sheets: dict[str, Iterable[Sequence[object]]] = {
        "Forecast": [
            ["Product", "Location", *range(1, weeks + 1)],
            *([*names, *(units(999) for _ in range(weeks))] for names in series),
        ],
        "Costs": [
            ["Unit cost", "Holding rate", "Depreciation rate", "Obsolescence rate"],
            [600, 0.12, 0.2, 0.7],
        ],
        "Locations": [
            ["Product", "Location", "Sea lead time", "Sea cost", "CV"],
            *([*names, 4, 18, None if history else 0.4] for names in series),
        ],
        "Settings": [["Setting", "Value"], ["Service goal", 0.95], ["Factory lead time", 8]],
    }
    if history:
        sheets["History"] = [
            ["Product", "Location", "Week", "Forecast", "Actual"],
            *([*names, week, 500, units(999)] for names in series for week in range(-51, 1)),
        ]
    if lines:
        first = date(2026, 1, 5)
        sheets["History"] = [
            ["Order", "Customer", "Product", "Location", "Order date", "Quantity", "Status"],
            *(
                [n, f"C{units(500)}", *series[n % len(series)], day, 1 + units(9), "Closed"]
                for n in range(lines)
                for day in [first + timedelta(units(364))]
            ),
        ]
    write_sheets(path, sheets)


def write_formatted(path: Path) -> None:
    """Four columns of the forecast have a format in every cell."""
    write(path, 1, 4, 47)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    row = '<row r="{0}">' + "".join(f'<c r="{c}{{0}}" s="0"/>' for c in "ABCD") + "</row>"
    blanks = "".join(map(row.format, range(6, LAST_ROW + 1))) + "</sheetData>"
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"</sheetData>", blanks.encode())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


BOOKS: dict[str, Callable[[Path], None]] = {
    "1 product, 4 DCs, 47 weeks": lambda path: write(path, 1, 4, 47),
    "The same, formatted to the last row": write_formatted,
    "1 product, 40 DCs, 470 weeks": lambda path: write(path, 1, 40, 470),
    "1,000 products, 4 DCs, 47 weeks": lambda path: write(path, 1000, 4, 47),
    "The same, with CVs from 52 weeks of history": lambda path: write(path, 1000, 4, 47, True),
    "10 products, with 20,000 order lines": lambda path: write(path, 10, 4, 47, lines=20_000),
    "The same, with 200,000": lambda path: write(path, 10, 4, 47, lines=200_000),
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "book.xlsx"
        for name, build in BOOKS.items():
            build(path)
            start = time.process_time()
            sheets = open_source(path, INPUT_SHEETS).sheets
            opened, check = time.process_time() - start, partial(read_inputs, sheets, {})
            seconds = min(timeit.repeat(check, timer=time.process_time, number=1, repeat=3))
            tracemalloc.start()
            check()
            memory = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(f"{name}: {opened:.2f} s to open, {seconds:.2f} s and {memory:.1f} MB to check")


if __name__ == "__main__":
    main()

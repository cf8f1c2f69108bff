"""A worked example of each cell function, and the sample's sheet that shows them.

The examples have small made-up tables of their own. They are then quick when the sample opens, and
stay right when a planner types over its input sheets.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from xlsxwriter.utility import xl_cell_to_rowcol

from nsd_workbook.basics.cells import Value
from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.report.look import Style
from xl_nsd.functions import FUNCTIONS
from xl_nsd.functions.blocks import to_wire
from xl_nsd.functions.calls import answer_to
from xl_nsd.functions.declaration import Answer
from xl_nsd.wire import ExcelError, Shown

SHEET = "Functions"

_TABLES: dict[str, tuple[str, list[list[str | float | date]]]] = {
    "Forecast": (
        "B4",
        [
            ["Location", 1, 2, 3, 4, 5, 6],
            ["North", 100, 140, 180, 200, 160, 120],
            ["South", 40, 50, 60, 60, 50, 40],
        ],
    ),
    "Locations": (
        "B8",
        [
            ["Location", "Air lead time", "Air cost", "Sea lead time", "Sea cost", "CV"],
            ["North", 1, 40, 3, 8, 0.4],
            ["South", 1, 45, 2, 10, 0.5],
        ],
    ),
    "Costs": (
        "B12",
        [
            ["Unit cost", "Holding rate", "Depreciation rate", "Obsolescence rate"],
            [300, 0.12, 0.2, 0.5],
        ],
    ),
    "Settings": (
        "B15",
        [
            ["Setting", "Value"],
            ["Service goal", 0.95],
            ["Factory lead time", 2],
            ["Grid steps", 6],
        ],
    ),
    "Targets": ("B20", [["Location", "Units"], ["North", 90], ["South", 30], ["Factory", 50]]),
    "Past weeks": (
        "B25",
        [
            ["Week", -5, -4, -3, -2, -1, 0],
            ["Forecast", 100, 100, 120, 120, 110, 100],
            ["Actual", 140, 70, 150, 90, 60, 130],
        ],
    ),
    "Months": ("B29", [["Month", date(2027, 2, 1), date(2027, 3, 1)], ["Units", 400, 620]]),
}
_FIRST_EXAMPLE_ROW = 31
_LAST_COLUMN = 12
# Without the add-in, this keeps the sheet from filling with #NAME?.
_SWITCH, _PROBE = "$B$3", "=ISNUMBER(NSD_WOS(1,1,1,FALSE))"


class Cells(str):
    """A range of the sheet, as an argument."""


_INPUTS = (Cells("B4:H6"), Cells("B12:E13"), Cells("B8:G10"), Cells("B15:C18"))


@dataclass(frozen=True)
class Example:
    function: str
    arguments: Sequence[Cells | str | float | None]

    @property
    def formula(self) -> str:
        def typed(argument: str | float | None) -> str:
            quoted = isinstance(argument, str) and not isinstance(argument, Cells)
            return f'"{argument}"' if quoted else "" if argument is None else str(argument)

        return f"={self.function}({', '.join(map(typed, self.arguments))})"

    def answer(self) -> Answer:
        return answer_to("\n".join([self.function, *map(_sent, self.arguments)]))


EXAMPLES = [
    Example("NSD_TARGET", [Cells("C5:H5"), Cells("G9"), Cells("E9"), 0.8]),
    Example("NSD_FACTORY_TARGET", [Cells("C5:H6"), Cells("G9:G10"), Cells("E9:E10"), 2, 0.7]),
    Example("NSD_WOS", [Cells("C21"), Cells("C5:H5"), Cells("C4:E4")]),
    Example("NSD_CV", [Cells("C26:H26"), Cells("C27:H27")]),
    Example("NSD_WEEKLY", [Cells("C30:D30"), Cells("C29:D29")]),
    Example("NSD_SIMULATE", [Cells("B20:C23"), *_INPUTS]),
    Example("NSD_OPTIMIZE", _INPUTS),
    Example("NSD_FRONTIER", _INPUTS),
]
MISTAKE = Example("NSD_TARGET", [Cells("C5:H5"), Cells("G9"), "four", 0.8])


def placed() -> Iterator[tuple[Example, int, Answer]]:
    """Each example, its formula's row counted from 0, and its answer. The mistake is last."""
    row = _FIRST_EXAMPLE_ROW
    for example in [*EXAMPLES, MISTAKE]:
        answer = example.answer()
        yield example, row + 2, answer
        row += 2 * len(answer.rows) + 3


def write_examples(document: Document) -> None:
    page = Page(document, SHEET, [24, 17, *[16] * 14])
    page.title("Cell functions")
    page.paragraph(
        1,
        0,
        _LAST_COLUMN - 3,
        "Each function is at work below, on the small made-up tables of this sheet. No plan reads "
        "this sheet, so you can change or delete it. The live rows need Excel for Windows with the "
        "add-in, and are blank without it. The stored rows show what they give.",
        look.LEAD,
    )
    page.put(2, 0, "The add-in is working", look.NOTE)
    page.sheet.write_formula(_SWITCH, _PROBE, document.format({**look.NOTE, **look.LEFT}), True)
    page.sheet.set_row(2, 24)
    for name, (corner, rows) in _TABLES.items():
        top, left = xl_cell_to_rowcol(corner)
        page.put(top, 0, name, look.SECTION)
        for row, values in enumerate(rows, start=top):
            cells = [(value, _style(value, typed=True)) for value in values]
            page.put_row(
                row,
                left,
                cells,
                {**look.HEADING, "text_wrap": False, "shrink": True} if row == top else look.INPUT,
            )

    for example, row, answer in placed():
        if example is MISTAKE:
            _show(page, row, "A mistake", "A bad argument gives an error.", example.formula, answer)
            why = Answer([[answer.reason]])
            _show(
                page, row + 5, "NSD_WHY", FUNCTIONS["NSD_WHY"].summary, f"=NSD_WHY(B{row + 1})", why
            )
        else:
            summary = FUNCTIONS[example.function].summary
            _show(page, row, example.function, summary, example.formula, answer)


def _show(page: Page, row: int, name: str, summary: str, formula: str, answer: Answer) -> None:
    page.put(row - 2, 0, name, look.SECTION, {"font_size": 10})
    page.put(row - 2, 1, summary)
    page.put(row - 1, 0, "Formula", look.NOTE)
    page.put(row - 1, 1, formula, {"font_name": "Courier New"})
    height, width = len(answer.rows), len(answer.rows[0])
    page.put(row, 0, "Live", look.NOTE)
    page.put(row + height, 0, "Stored", look.NOTE)
    for down, values in enumerate(answer.rows):
        for along, value in enumerate(values, start=1):
            shown, style = _stored(value), _style(value)
            if (down, along) == (0, 1):
                live = page.document.format({**style, "bg_color": look.PALE})
                page.sheet.write_dynamic_array_formula(
                    row, 1, row + height - 1, width, f'=IF({_SWITCH},{formula[1:]},"")', live, shown
                )
            else:
                page.put(row + down, along, shown, style, {"bg_color": look.PALE})
            page.put(row + height + down, along, shown, style, {"font_color": look.MUTED})


def _stored(value: Shown) -> Value:
    """The last digits of a simulation differ between processors."""
    if isinstance(value, ExcelError):
        return value.text
    return float(f"{value:.6g}") if isinstance(value, float) else value


def _style(value: Shown, typed: bool = False) -> Style:
    if isinstance(value, date):
        return look.DATE
    if isinstance(value, float) and not typed:
        return {"num_format": "0.000" if 0 < value < 10 else "#,##0.0"}
    is_sentence = isinstance(value, str) and value.endswith(".")
    return look.LEFT if is_sentence else {**look.RIGHT, "shrink": True}


def _sent(argument: str | float | None) -> str:
    if not isinstance(argument, Cells):
        return "" if argument is None else to_wire([[argument]])
    grid: dict[tuple[int, int], Shown] = {}
    for corner, rows in _TABLES.values():
        top, left = xl_cell_to_rowcol(corner)
        grid |= {(r, c): v for r, row in enumerate(rows, top) for c, v in enumerate(row, left)}
    first, _, last = argument.partition(":")
    (top, left), (bottom, right) = xl_cell_to_rowcol(first), xl_cell_to_rowcol(last or first)
    values = [[grid.get((r, c)) for c in range(left, right + 1)] for r in range(top, bottom + 1)]
    return to_wire(values, SHEET, top + 1, left + 1)

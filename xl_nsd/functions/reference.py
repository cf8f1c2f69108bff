"""The cell functions' reference page, docs/reference/functions.md."""

from collections.abc import Iterator

from xl_nsd.functions import FUNCTIONS
from xl_nsd.functions.declaration import LONGEST_WAIT
from xl_nsd.functions.examples import EXAMPLES

RULES = [
    "Cell functions need Excel for Windows. On a Mac they give #N/A. "
    "NSD_PLANNED(product, location, week) looks up a planned target there, and on the web.",
    "A function depends only on its arguments, and gives the same numbers as the buttons.",
    "A result spills the way its input runs: weeks across give a row, and weeks down a column. "
    "Before Excel 2021, select the cells and enter the formula with Ctrl+Shift+Enter.",
    "Arguments are read like the cells of the input sheets. Arguments in brackets may be left out.",
    "A bad argument gives #VALUE!, and an error cell among the arguments is passed on. NSD_WHY and "
    "the button Explain error give the reason.",
    "The functions that simulate take one product at a time, and Excel waits for them. A search "
    f"gives up after {LONGEST_WAIT} seconds. Use the buttons for more.",
]


def reference_page() -> str:
    return "\n".join(_lines()) + "\n"


def _lines() -> Iterator[str]:
    yield "<!-- Generated from xl_nsd/functions by: python -m xl_nsd.generate -->"
    yield from ("# Cell functions", "", *(f"- {rule}" for rule in RULES), "")
    yield "The examples are on the sample's sheet `Functions`, with their tables and results."
    for function in FUNCTIONS.values():
        yield from ("", f"## {function.name}", "", f"`{function.signature}`", "")
        yield " ".join([function.summary, *function.details])
        yield from ("", "| Argument | Meaning |", "|---|---|")
        yield from (f"| `{p.name}` | {p.help} |" for p in function.parameters)
        for example in EXAMPLES:
            if example.function == function.name:
                yield from ("", f"Example: `{example.formula}`")

"""Columns written straight into the XML read back like cells written one by one."""

import math
from datetime import date
from io import BytesIO

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.xlsx.book import Book
from nsd_workbook.xlsx.graft import graft

VALUES = st.one_of(
    st.none(),
    st.just(math.nan),
    st.integers(-(10**9), 10**9),
    st.floats(-1e12, 1e12, allow_subnormal=False).map(lambda number: float(f"{number:.6g}")),
    st.dates(date(2000, 1, 1), date(2100, 1, 1)),
    st.sampled_from(
        ["=1+1", "-x", "a & <b>", " padded ", "_x0041_", "tab\there", "計画 😀", "</c>"]
    ),
)


@settings(max_examples=40)
@given(st.lists(VALUES, min_size=1, max_size=6), st.booleans(), st.sampled_from([0, 25, 26, 702]))
def test_a_long_column_equals_its_cells_put_singly(values, date_1904, column):
    if isinstance(values[0], date):
        values = [value for value in values if not isinstance(value, int | float)]
    document = Document(date_1904)
    page = Page(document, "NSD Test", [10])
    page.title("Both ways")
    page.put_column(1, column, values, look.BODY)
    for row, value in enumerate(values, start=1):
        page.put(row, column + 1, value, look.BODY, look.DATE if isinstance(value, date) else {})
    host = Book(Document(date_1904).to_bytes())
    graft(host, document.to_guest())

    sheet = openpyxl.load_workbook(BytesIO(host.to_bytes()))["NSD Test"]
    for long, single in sheet.iter_rows(2, len(values) + 1, column + 1, column + 2):
        assert (long.value, long.data_type) == (single.value, single.data_type)
        assert (long.quotePrefix, long.border.bottom.style) == (single.quotePrefix, "thin")
    assert (sheet["A1"].value, sheet.row_dimensions[1].height) == (
        "Both ways",
        pytest.approx(28, abs=1),
    )


@given(st.lists(st.floats(allow_infinity=False, allow_nan=False), min_size=1, max_size=6))
def test_figures_keep_every_digit_or_else_ten(figures):
    document = Document()
    page = Page(document, "NSD Test", [10])
    page.title("Digits")
    page.put_column(1, 0, figures, exact=True)
    page.put_column(1, 1, [*figures, 2 / 3])
    host = Book(Document().to_bytes())
    graft(host, document.to_guest())

    cells = host.package.read(host.sheet("NSD Test").part).iter("{*}v")
    written = [cell.text for cell in cells]
    assert list(map(float, written[:-1:2])) == figures
    assert list(map(float, written[1::2])) == pytest.approx(figures, rel=5.1e-10, abs=0)
    assert written[-1] == "0.6666666667"

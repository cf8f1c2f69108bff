"""Writes the checkout's generated files anew: `python -m xl_nsd.generate`."""

from pathlib import Path

from nsd_workbook.sample import build_sample, sample_path
from nsd_workbook.sample.manual import with_tables
from xl_nsd.functions.examples import write_examples
from xl_nsd.functions.reference import reference_page

if __name__ == "__main__":
    sample_path().write_bytes(build_sample(write_examples))
    reference = Path(__file__).parents[1] / "docs/reference/functions.md"
    reference.write_text(reference_page(), "utf-8", newline="\n")
    sheets = reference.with_name("input-sheets.md")
    sheets.write_text(with_tables(sheets.read_text("utf-8")), "utf-8", newline="\n")

"""Opens any source of input, and gives the workbook that its results go into."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nsd_workbook.basics.cells import SheetRows, Value
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.basics.words import listing, sheet_key
from nsd_workbook.sources import csv_folder, ods, xls, xlsb
from nsd_workbook.sources.copy import copy_of
from nsd_workbook.tables import input_map
from nsd_workbook.xlsx import files
from nsd_workbook.xlsx.book import Book
from nsd_workbook.xlsx.collector import Collector
from nsd_workbook.xlsx.values import HEADINGS_ROW, headings_row

_READ_ONLY = {".xls": xls.read_values, ".xlsb": xlsb.read_values, ".ods": ods.read_values}


@dataclass(frozen=True)
class Source:
    """`sheets` has every sheet by name, though only the wanted ones have their values."""

    path: Path
    sheets: dict[str, SheetRows]
    _content: bytes | None = None
    _book: Book | None = None

    @property
    def takes_results(self) -> bool:
        """Whether results can be written into this very file."""
        return self._book is not None

    @property
    def suffix(self) -> str:
        """That of the file that holds the results."""
        return self.path.suffix if self.takes_results else ".xlsx"

    @cached_property
    def book(self) -> Book:
        """The planner's own workbook if it `takes_results`, or else a new one with its input."""
        return self._book or Book(copy_of(self.sheets))

    def headings(self, name: str) -> list[Value]:
        """Those of the first table on a result sheet, if it is there."""
        if self._book:
            sheets = filter(self._book.is_result_sheet, filter(None, [self._book.sheet(name)]))
            return headings_row(self._book, list(sheets))
        rows = _opened(self.path, [name]).sheets[name] if name in self.sheets else SheetRows()
        return list(rows.get(HEADINGS_ROW, {}).values())

    def destination_problems(self, destination: Path) -> list[Problem]:
        """Why results cannot be saved there. Worth asking before any time is spent on them."""
        if self.takes_results or destination.suffix.lower() == self.suffix:
            return files.destination_problems(destination, self.suffix)
        what = "a folder" if self.path.is_dir() else f"an {self.path.suffix} file"
        example = f"{self.path.resolve().stem}.xlsx"
        text = f'Results from {what} go in a new .xlsx file. Name it with -o, as in -o "{example}".'
        return [Problem(str(destination), text)]

    def was_saved_again(self, destination: Path) -> bool:
        """Whether writing there would overwrite edits made since the source was opened."""
        same = destination.exists() and destination.samefile(self.path)
        return same and files.read_file(self.path) != self._content


def open_source(path: Path, wanted: Collection[str]) -> Source:
    """Sheets that the Input Map names are wanted too. Raises `InputError` if it cannot be read."""
    source = _opened(path, wanted)
    mapped = input_map.sheets_named(source.sheets)
    more = [name for name in mapped if sheet_key(name) not in map(sheet_key, wanted)]
    return _opened(path, [*wanted, *more]) if more else source


def _opened(path: Path, wanted: Collection[str]) -> Source:
    collector = Collector(wanted)
    if path.is_dir():
        with files.reading(path, collector):
            csv_folder.read_values(path, collector)
        return Source(path, collector.sheets)
    content = files.read_file(path)
    if (suffix := path.suffix.lower()) in _READ_ONLY:
        with files.reading(path, collector):
            _READ_ONLY[suffix](content, collector)
        return Source(path, collector.sheets)
    if suffix not in files.SUFFIXES:
        text = f"Only {listing([*files.SUFFIXES, *_READ_ONLY])} files can be read. {files.SAVE_AS}."
        if suffix in csv_folder.SUFFIXES:
            text = "A CSV file is only one table. Give the folder with Forecast.csv and the rest."
        raise InputError(Problem(str(path), text))
    book, sheets = files.open_book(path, content, wanted)
    return Source(path, sheets, content, book)

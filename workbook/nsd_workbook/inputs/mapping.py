"""Reads the Input Map sheet."""

import re
from dataclasses import replace
from datetime import date

from nsd_engine import FACTORY
from nsd_workbook.basics.cells import Value
from nsd_workbook.basics.words import fold, sheet_key, suggestion
from nsd_workbook.inputs.terms import Term
from nsd_workbook.tables import Field, Layout, Sheets, input_map, units
from nsd_workbook.tables.input_map import ALL, Entry
from nsd_workbook.tables.value_types import LARGEST, NAME, ValueType, number


def _words(value: Value) -> str | None:
    """Quotes that were copied from a message do not count."""
    name = str(value) if isinstance(value, date | bool) else NAME.parse(value)
    return name and re.sub(r'^"([^"]+)"$', r"\1", name)


# fmt: off
_WORDS = replace(NAME, parse=_words)
_FACTOR = number("Enter the factor that converts your figures, such as 12 or -1.", least=-LARGEST)
_UNIT = ValueType(
    lambda value: words if units.stated(words := _words(value) or "") else None,
    "Enter units, thousands, days, working days, weeks, %, week ending or a currency. For any "
    "other, give the factor that converts it under Times.")
_FIELDS = [
    Field("Yours", _WORDS, "A sheet, heading or value, as your workbook has it.",
          aliases="Your name, Your heading", called="name"),
    Field("Ours", _WORDS, 'What it stands for, such as Forecast or Sea lead time, or "ignore".',
          aliases="Our name, Our heading, Means", called="name"),
    Field("Sheet", _WORDS, "The one sheet on which this holds. Blank: all."),
    Field("Unit", _UNIT, "Such as thousands, days, working days, % or week ending."),
    Field("Times", replace(_FACTOR, parse=lambda value: _FACTOR.parse(value) or None),
          "A factor that converts your figures, such as 12 for cases, or -1 to change their sign.",
          aliases="Multiply by, Factor", called="factor"),
    Field("Keep", _WORDS, 'The values whose rows are read, or "not" and a value, "latest" or '
          '"all".', called="value"),
]
LAYOUT = Layout(
    input_map.NAME, _FIELDS[:2], _FIELDS[2:],
    "What your own sheets, headings, names and units mean, so that an export can be pasted in as "
    "it comes.", ignored=["Notes"], wordy=True)
# fmt: on


def read_map(sheets: Sheets, layouts: list[Layout]) -> list[Entry]:
    roles, theirs = {fold(each.sheet) for each in layouts}, set(map(sheet_key, sheets.names))
    headings = roles | {fold(heading) for layout in layouts for heading in layout.fields}
    entries: dict[tuple[str, str], list[Entry]] = {}
    for row in sheets.rows(LAYOUT):
        entry = Entry(row.where(_FIELDS[0]), *map(row.get, _FIELDS))
        yours, ours, sheet = (fold(word or "") for word in (entry.yours, entry.ours, entry.sheet))
        is_whole = not sheet or sheet == yours != ours != "forecast"
        is_a_sheet = sheet_key(yours) in theirs and ours in roles and is_whole
        alike = entries.setdefault((sheet, yours), [])
        if not yours and (ours or not sheet or fold(entry.keep or ALL) != ALL):
            entry.where.error("This is blank. Enter your sheet, heading or name.")
        elif other := next((other for other in alike if _clash(entry, other, headings)), None):
            entry.where.error(f"This is mapped at {other.where} too. Keep one.")
        alike.append(entry._replace(is_a_sheet=is_a_sheet))
    return [entry for alike in entries.values() for entry in alike]


def _clash(entry: Entry, other: Entry, headings: set[str]) -> bool:
    """A sheet or a column may be read as several of ours, but a name is only one name."""
    ours = {fold(each.ours) for each in (entry, other) if each.ours}
    pairs = ((entry.unit, other.unit), (entry.times, other.times))
    return not ours <= headings if len(ours) > 1 else any(a and b and a != b for a, b in pairs)


def name_factory(name: Term, sheets: Sheets) -> None:
    """The setting does the work of a row on the map."""
    if fold(name.value) in sheets.known.locations:
        name.where.refuse(f'"{name.value}" is a DC on Locations. Give the two different names.')
    sheets.map.entries.append(entry := Entry(name.where, name.value, FACTORY))
    sheets.map.used.add(entry)


def note_unused(sheets: Sheets) -> None:
    for entry in sheets.map.entries:
        if entry not in sheets.map.used:
            name = entry.yours or entry.sheet or ""
            hint = "" if name in sheets.names else suggestion(name, sheets.names)
            text = f'Nothing that was read is called "{name}", so this row is not used.{hint}'
            entry.where.note(text, "idle map")

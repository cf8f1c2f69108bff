"""A record as text in hidden cells, along the first row of its sheet.

It is JSON, packed by zlib and written in base 64. So it passes unharmed through any program that
keeps a cell's text, costs a few cells however many the products are, and shows any damage.
"""

import base64
import json
import re
import zlib
from collections.abc import Mapping
from copy import copy
from datetime import date
from itertools import islice
from typing import Any

from nsd_engine import Accepted, Action
from nsd_workbook.basics.cells import Rows, address
from nsd_workbook.basics.problems import InputError, Problem
from nsd_workbook.basics.words import fold
from nsd_workbook.record.model import ByWeek, Entry, Log, Record

ACCEPTED, PLANNED = "NSD Accepted", "NSD Targets"
"""The sheets that hold one."""

_FORMAT = 1
_CELL = re.compile(r"NSD record (\d+): (.*)", re.DOTALL)
_CELL_LENGTH = 30_000  # Excel's cells take 32,767 characters.
_TOP_ROWS = 50  # A planner may have inserted some above it.
_MOST_BYTES = 2**29
_RESTORE = "Restore the sheet from a copy, or delete it to plan from the inputs alone."


def to_cells(record: Record) -> list[str]:
    first = record.first.isoformat() if isinstance(record.first, date) else record.first
    entries = [
        vars(entry) | {"levels": vars(entry.levels), "log": vars(entry.log)}
        for entry in record.entries.values()
    ]
    content = json.dumps(vars(record) | {"first": first, "entries": entries})
    text = base64.b64encode(zlib.compress(content.encode())).decode()
    starts = range(0, len(text), _CELL_LENGTH)
    return [f"NSD record {_FORMAT}: {text[at : at + _CELL_LENGTH]}" for at in starts]


def read_record(sheets: Mapping[str, Rows], name: str) -> Record | None:
    """None if the sheet is absent, or has none. Raises `InputError` if it cannot be trusted."""
    rows = next((rows for own, rows in sheets.items() if fold(own) == fold(name)), {})
    for number, parts in _parts(rows).items():
        return _unpacked(list(parts.values()), address(name, number, min(parts)), name)
    return None


def without_record(rows: Rows) -> Rows:
    """For reading the table below it, which would take those cells for a title with units in it."""
    if found := _parts(rows):
        rows = copy(rows)
    for number, parts in found.items():
        rows[number] = {at: value for at, value in rows[number].items() if at not in parts}
        if not rows[number]:
            del rows[number]
    return rows


def _parts(rows: Rows) -> dict[int, dict[int, re.Match[str]]]:
    """By row and column."""
    found: dict[int, dict[int, re.Match[str]]] = {}
    for number, row in islice(rows.items(), _TOP_ROWS):
        for column, value in row.items():
            if isinstance(value, str) and (part := _CELL.fullmatch(value)):
                found.setdefault(number, {})[column] = part
    return found


def _unpacked(parts: list[re.Match[str]], where: str, sheet: str) -> Record:
    if int(parts[0][1]) > _FORMAT:
        raise InputError(Problem(where, "A later release recorded this plan. Update xl-nsd."))
    try:
        packed, unpacker = base64.b64decode("".join(p[2] for p in parts)), zlib.decompressobj()
        content = unpacker.decompress(packed, _MOST_BYTES)
        if not unpacker.eof:
            raise ValueError("cut short")
        return _record(json.loads(content))
    except (ValueError, TypeError, KeyError, AttributeError, zlib.error) as error:
        remedy = _RESTORE if sheet == ACCEPTED else "Plan again."
        text = f"The plan's record in these hidden cells is damaged. {remedy}"
        raise InputError(Problem(where, text)) from error


def _record(found: dict[str, Any]) -> Record:
    first = found["first"]
    found["first"] = date.fromisoformat(first) if isinstance(first, str) else int(first)
    found["entries"] = {fold(entry.product): entry for entry in map(_entry, found["entries"])}
    return Record(**found)


def _entry(found: dict[str, Any]) -> Entry:
    log = found["log"]
    found["log"] = Log(_by_place(log["forecast"]), _by_place(log["stock"]), _weeks(log["promise"]))
    found["levels"], found["stock"] = Accepted(**found["levels"]), _by_place(found["stock"])
    found["orders"] = [Action(*order) for order in found["orders"]]
    return Entry(**found)


def _by_place(found: dict[str, dict[str, float]]) -> dict[str, ByWeek]:
    return {location: _weeks(figures) for location, figures in found.items()}


def _weeks(found: dict[str, float]) -> ByWeek:
    return {int(week): figure for week, figure in found.items()}

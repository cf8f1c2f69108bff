"""Follows the rows that messages advise for the Input Map, as a planner would."""

import re

from nsd_workbook.basics.problems import InputError
from nsd_workbook.inputs.reader import read_inputs
from support.reading import meaning, rows_of

HEADINGS = ["Sheet", "Yours", "Ours", "Unit", "Times", "Keep"]

_CELL = rf'(?:{"|".join(HEADINGS)}): (?:"[^"]*"|-?[\d.]+)'
_ROW = rf"\({_CELL}(?:; {_CELL})*\)"


def options_in(message):
    """Each is the rows to add together. Those that leave a cell to the planner are passed over."""
    return [
        [dict(cell.split(": ", 1) for cell in re.findall(_CELL, row)) for row in rows]
        for option in re.findall(rf"{_ROW}(?: and {_ROW})*", message)
        for rows in [re.findall(_ROW, option)]
    ]


def with_rows(sheets, rows):
    """Sheets as `read_inputs` takes them, with these rows added to the map."""
    old = sheets.get("Input Map") or rows_of([HEADINGS])
    places = {heading: column for column, heading in old[1].items()}
    new = ({places[name]: text.strip('"') for name, text in row.items()} for row in rows)
    return {**sheets, "Input Map": {**old, **dict(enumerate(new, start=max(old) + 1))}}


def attempt(sheets):
    """The inputs, or None if they are refused, and the messages that call for an answer."""
    try:
        inputs = read_inputs(sheets, {})
    except InputError as error:
        return None, list(map(str, error.problems))
    return inputs, list(map(str, inputs.notes))


def rounds_to(wanted, sheets, most=3):
    """How often a planner must follow some advice for the sheets to mean this. None if never."""
    trials = [sheets]
    for rounds in range(most + 1):
        later = []
        for trial in trials:
            inputs, messages = attempt(trial)
            if inputs and meaning(inputs) == wanted:
                return rounds
            later += [with_rows(trial, rows) for text in messages for rows in options_in(text)]
        trials = later
    return None

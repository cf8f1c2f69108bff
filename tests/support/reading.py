"""Reading sheets that are lists of lists, and comparing what comes of them."""

from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
import pytest

from nsd_workbook.basics.cells import SheetRows
from nsd_workbook.basics.problems import InputError
from nsd_workbook.inputs.reader import INPUT_SHEETS, read_inputs
from nsd_workbook.sources.source import open_source
from support.books import input_sheets, with_cells


def rows_of(table):
    if isinstance(table, SheetRows):
        return table
    rows = ({c: v for c, v in enumerate(row, 1) if v is not None} for row in table)
    return {number: row for number, row in enumerate(rows, 1) if row}


def read(cells=None, overrides=None, needs=(), targets_sheet=None, **changes):
    """The small valid workbook, with some sheets replaced and some cells set."""
    sheets = with_cells(input_sheets(**changes), cells or {})
    return read_inputs(
        {name: rows_of(t) for name, t in sheets.items()},
        overrides or {},
        needs=needs,
        targets_sheet=targets_sheet,
    )


def refusal(*arguments, **changes):
    with pytest.raises(InputError) as caught:
        read(*arguments, **changes)
    return str(caught.value)


def notes(inputs):
    return "\n".join(map(str, inputs.notes))


def facts(inputs):
    return "\n".join(map(str, inputs.facts))


def forecasts(inputs):
    return {
        (job.product.name, dc.name): list(dc.forecast)
        for job in inputs.jobs
        for dc in job.product.dcs
    }


def plain(value):
    """Any part of a job as lists and dictionaries, which compare by value. Case does not count."""
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict())
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, float) and np.isnan(value):
        return None
    return value.casefold() if isinstance(value, str) else value


def problem(inputs):
    """All that decides the plans."""
    return plain([(job.product, job.settings, job.current) for job in inputs.jobs])


def read_path(path, overrides=None, **options):
    sheets = open_source(path, [*INPUT_SHEETS, "NSD Targets"] if options else INPUT_SHEETS).sheets
    return read_inputs(sheets, overrides or {}, **options)


def rounded(value):
    """Sums in another order differ in their last bits."""
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return f"{value:.10g}" if isinstance(value, float) else value


def meaning(inputs):
    """All that decides the plans and backtests, whatever the order of the products."""
    jobs = {
        job.product.name: (job.product, job.settings, job.current, job.actuals)
        for job in inputs.jobs
    }
    return rounded(plain(jobs))

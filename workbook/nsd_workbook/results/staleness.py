"""Whether the inputs are still those that the plan on the result sheets was made from."""

from collections import defaultdict
from collections.abc import Iterator

from nsd_workbook.basics.problems import Problem
from nsd_workbook.basics.words import fold, listing
from nsd_workbook.inputs import fingerprint
from nsd_workbook.inputs.reader import Inputs
from nsd_workbook.record.model import Record


def stale(planned: Record, inputs: Inputs, sheet: str, remedy: str) -> Iterator[Problem]:
    """`inputs` are read with the record's overrides."""
    if changed := list(_changed(planned, inputs)):
        text = f"Inputs have changed since these targets were planned: {listing(changed, most=5)}."
        yield Problem(sheet, f"{text} {remedy}")


def _changed(planned: Record, inputs: Inputs) -> Iterator[str]:
    calendar = inputs.calendar
    if calendar.first != planned.first:
        yield f"the first week, from {planned.calendar.describe(1)} to {calendar.describe(1)}"
        return
    whose = defaultdict[str, list[str]](list)
    for job in inputs.jobs:
        name = job.product.name
        if entry := planned.of(name):
            for difference in fingerprint.differences(entry, job, elapsed=0):
                whose[difference.name].append(name)
        else:
            whose["no targets"].append(name)
    planned_now = {fold(job.product.name) for job in inputs.jobs}
    for key in planned.entries.keys() - planned_now:
        whose["no forecast"].append(planned.entries[key].product)
    for what, names in whose.items():
        yield (
            what
            if len(planned.entries) == 1 == len(inputs.jobs)
            else (f"{what} for {listing(sorted(names), most=3)}")
        )

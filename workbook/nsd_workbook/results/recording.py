"""A plan as an entry of the record, which is what Accept takes."""

from nsd_engine import Action, Plan, Timeline
from nsd_workbook.inputs import fingerprint
from nsd_workbook.inputs.job import Job
from nsd_workbook.record.model import Entry


def entry_for(plan: Plan, job: Job, actions: list[Action]) -> Entry:
    typed = job.typed
    targets = plan.targets.loc[1 : typed.weeks]
    return Entry(
        product=typed.name,
        week=1,
        levels=plan.accept(),
        service=round(plan.service.mean, 5),
        cost=round(plan.outcome.cost.mean, 2),
        lead_time=Timeline(typed).response_time,
        forecast=fingerprint.forecast_of(typed),
        targets={at: fingerprint.rounded(targets[at]) for at in typed.locations},
        orders=actions,
        stock=fingerprint.stock_of(typed),
        overdue=list(job.overdue),
        inputs=fingerprint.inputs_of(job),
    )

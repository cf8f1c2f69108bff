"""The Past Shipments sheet, from which the share on time and the delay are estimated."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import chain
from statistics import fmean

from nsd_engine import FACTORY
from nsd_workbook.basics.limits import LONGEST_LEAD_TIME
from nsd_workbook.basics.weeks import Calendar
from nsd_workbook.basics.words import count, fold, suggestion
from nsd_workbook.inputs import supply
from nsd_workbook.inputs.locations import MODES
from nsd_workbook.inputs.terms import Terms
from nsd_workbook.tables import Field, Layout, Name, Records, Row, Statuses
from nsd_workbook.tables.fields import LOCATION, with_codes
from nsd_workbook.tables.input_map import IGNORE
from nsd_workbook.tables.value_types import DATE, NAME, choice, text_of

_ENOUGH = 10  # With fewer shipments, a product's own give way to all products' at the location.
_A_MONDAY = date(2001, 1, 1)
_PLANNED = r"promis|sched|due|eta\b|expect|plan|estimat|confirm|request"
_LEAVING = r"depart|etd|atd|sail|ship\w* date|sent|pick"

# fmt: off
_PROMISED = Field(
    "Promised", DATE, "The date on which it was due.", called="promised date",
    aliases="Promised date, Promised arrival, Due, Due date, ETA, Planned arrival",
    hints=rf"^(?!.*(?:{_LEAVING})).*\b(?:{_PLANNED})")
_ARRIVED = Field(
    "Arrived", DATE, "The date on which it came.", called="date of arrival",
    aliases="Actual, Actual date, Actual arrival, Arrival date, Received, ATA",
    hints=rf"^(?!.*(?:{_LEAVING}|{_PLANNED})).*\b(?:actual|arriv|recei|deliver|ata\b|gr\b)")
_MODE = Field(
    "Mode", choice("sea", "air"), "Blank: sea. Air is taken to be on time, so it is left out.",
    aliases="Transport mode, Shipping mode")
_SHIPMENT = Field("Shipment", NAME, aliases=with_codes(
    "Shipment, Container, Consignment, ASN, ASN/DN, BL, Bill of lading, Voyage"))
LAYOUT = Layout(
    "Past Shipments", [LOCATION, _PROMISED, _ARRIVED], [_MODE],
    "The promised and actual dates of past sea shipments, and of factory orders. From them, any "
    "blank share on time and delay are estimated.", rare=[_SHIPMENT], may_be_theirs=True,
    statuses=Statuses(
        counted=r"s|(?:sea|ocean|vessel|ship|boat|[fl]cl)\b.*|seafreight|delivered|received"
        r"|arrived|closed|complete\w*|late|on time|early",
        void="a|air(?:freight|plane)?|flight", headings="mode|via|method|transport|mot"))
# fmt: on


class Shipments:
    """The weeks by which each was late. Plans go by the week, so days within one do not count."""

    def __init__(self, sheets: Sequence[Records], calendar: Calendar) -> None:
        self.places: dict[str, Name] = {}
        self._late: dict[tuple[str | None, str], dict[object, int]] = defaultdict(dict)
        first, lines = calendar.start(1) or _A_MONDAY, list[int]()
        for row in filter(_has_dates, chain(*sheets)):
            location, *days = map(row.need, (LOCATION, _PROMISED, _ARRIVED))
            if not (location and all(days)):
                continue
            late = (days[1] - first).days // 7 - (days[0] - first).days // 7
            if abs(late) > LONGEST_LEAD_TIME // 2:
                text = f"This is {abs(late):,} weeks from the promised date, so it is left out."
                row.where(_ARRIVED).note(f"{text} Check both dates.", "far off")
                continue
            self.places.setdefault(fold(location), Name(location, row.where(LOCATION)))
            number = row.value(_SHIPMENT)
            shipment = number if re.search(r"\d", text_of(number)) else len(lines), *days
            lines.append(max(late, 0))
            for product in (None, fold(row.product or "")):
                self._late[product, fold(location)][shipment] = lines[-1]
        once = [late for key in self.places for late in self._late[None, key].values()]
        if len(once) < len(lines):
            column = next(records.columns[_SHIPMENT] for records in sheets if _SHIPMENT in records)
            share, by_rows = (late.count(0) / len(late) for late in (once, lines))
            text = f'Rows with the same "{column.name}" and dates count once: {share:.0%} of'
            text += f" {count(len(once), 'shipment')} on time, in place of {by_rows:.0%} of"
            text += f" {len(lines):,} rows. To count each row, {column.advice(ours=IGNORE)}."
            column.where.doubt(text)

    def note_strangers(self, sites: Iterable[Terms]) -> None:
        by_sea = {fold(site.name): site.name for site in sites if site[MODES["sea"].lead_time]}
        for key, (name, where) in self.places.items():
            if key not in by_sea and key != fold(FACTORY):
                text = f'"{name}" has no sea lane on Locations, so its rows are left out.'
                where.note(text + suggestion(name, by_sea.values()), "no sea lane")

    def with_lateness(self, terms: Terms, product: str, location: str) -> Terms:
        """A sea lane's terms or the factory's, with an estimate if the share on time is blank."""
        on_time, delay, key = supply.SEA_ON_TIME, supply.SEA_DELAY, fold(location)
        if location == FACTORY:
            on_time, delay = supply.FACTORY_ON_TIME, supply.FACTORY_DELAY
        if key not in self.places or terms[on_time] is not None:
            return terms
        own, where = self._late.get((fold(product), key), {}), self.places[key].where
        whose = f" of {product}" * (len(own) >= _ENOUGH)
        weeks = list((own if whose else self._late[None, key]).values())
        share, mean = weeks.count(0) / len(weeks), fmean([late for late in weeks if late] or [1])
        text = f"At {location}, {share:.0%} of {count(len(weeks), 'arrival')}{whose} came in the"
        text += " promised week" + f", and the rest {mean:.1f} weeks late on average" * (share < 1)
        if len(weeks) < _ENOUGH:
            where.note(f"{text}. That is few to go by.", "lateness")
        else:
            where.tell(f"{text}.", "lateness")
        return terms.changed(on_time, share, where).changed(delay, terms[delay] or mean, where)


def _has_dates(row: Row) -> bool:
    """Words such as "TBC" stand for no date, as a blank does."""
    for field, lack in ((_ARRIVED, "has not arrived yet"), (_PROMISED, "has no promised date")):
        if isinstance(value := row.value(field) or "", str) and not re.search(r"\d", value):
            row.where(field).note(f"This {lack}, so it is left out.", lack)
            return False
    return True

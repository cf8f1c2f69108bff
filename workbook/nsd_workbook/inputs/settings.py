"""The Settings sheet, and settings given on the command line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from nsd_engine import (
    DEFAULT_REPLAN_EVERY,
    DEFAULT_SHARED,
    DEFAULT_STRENGTH,
    DEFAULT_WEEKS,
    LARGEST_STRENGTH,
    LONGEST_WEEKS,
    MODES,
    ORDERS_PLACED,
    POLICIES,
    SEARCHES,
    SERVICE_MEASURES,
    Settings,
)
from nsd_workbook.basics import limits
from nsd_workbook.basics.cells import Cell
from nsd_workbook.basics.words import fold, listing, suggestion, tidy
from nsd_workbook.inputs import supply
from nsd_workbook.tables import units, value_types
from nsd_workbook.tables.findings import Findings
from nsd_workbook.tables.layout import Layout, Match, Vocabulary
from nsd_workbook.tables.per_product import PerProduct
from nsd_workbook.tables.table import Row, Table
from nsd_workbook.tables.units import Unit

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

FACTORY_NAME = "Factory name"

Choices = dict[str, Any]
"""Values by the setting's name. None is a value in error, or one that is left to be worked out."""


@dataclass(frozen=True)
class Setting:
    """One row of the sheet.

    Attributes:
        kind: How its value is read.
        note: One line for planners.
        default: None if it is `required`, or if a blank is worked out as the note says.
        required: Whether it must be given.
        options: The words to offer in a list.
        is_share: Whether to show it as a percentage.
    """

    kind: value_types.ValueType[object]
    note: str
    default: object = None
    required: bool = False
    options: Sequence[str] = ()
    is_share: bool = False


def _choice(options: Sequence[str], note: str, default: str | None, **aliases: str) -> Setting:
    return Setting(value_types.choice(*options, aliases=aliases), note, default, options=options)


def _switch(note: str, default: bool) -> Setting:
    return Setting(value_types.YES_OR_NO, note, default, options=("yes", "no"))


_FLOOR = value_types.number(
    "Enter a share below 100%, such as 90%, or 0 for no floor.", most=1 - 1e-9
)

SETTINGS = {
    "Service goal": Setting(
        value_types.GOAL,
        "The share of demand to fill from stock in its own week.",
        required=True,
        is_share=True,
    ),
    "Factory lead time": Setting(
        value_types.lead_time(least=1),
        "Weeks from a factory order to stock that is ready to ship.",
        required=True,
    ),
    "End of life": _switch(
        "Yes if the product ends with the forecast, and stock left over is written off.", True
    ),
    "Orders placed": _choice(
        ORDERS_PLACED,
        "Start of week if you order before the week's demand, as on a Monday. Blank: end of week.",
        None,
        start="start of week",
        end="end of week",
    ),
    "Modes": _choice(
        MODES,
        "Best picks air, sea or both for each DC. Air or sea limits every DC that has both.",
        "both",
        ocean="sea",
        air_only="air",
        sea_only="sea",
        ocean_only="sea",
        air_and_sea="both",
    ),
    "Use service shape": _switch("No ignores the Service Shape sheet.", True),
    "Negative targets": _switch(
        "Yes if your planning system takes targets below zero.", Settings.negative_targets
    ),
    "Policy": _choice(
        POLICIES,
        "Standard is the case study's. Tuned evens out service. Two-level adds an air trigger.",
        Settings.policy,
    ),
    "DC floor": Setting(
        _FLOOR, "The least service at each DC. Blank: the goal less 2 points.", is_share=True
    ),
    "Week floor": Setting(
        _FLOOR,
        "The least service in each week, times its shape. Blank: the goal less 5 points.",
        is_share=True,
    ),
    "Search": _choice(
        SEARCHES,
        "Full tries every plan, and fast only the promising ones. Walk is the case study's.",
        Settings.search,
    ),
    "Grid steps": Setting(
        value_types.whole_number(2, limits.MOST_GRID_STEPS),
        "More steps search more finely, and take longer.",
        Settings.grid_steps,
    ),
    "Trials": Setting(
        value_types.whole_number(2, limits.MOST_TRIALS),
        "More trials narrow the confidence intervals, and take longer.",
        Settings.trials,
    ),
    "Seed": Setting(
        value_types.whole_number(0, 2**32 - 1),
        "The same seed gives the same random demand, and so the same plan.",
        Settings.seed,
    ),
    "Forecast error": _choice(
        ("independent", "persistent"),
        "Persistent errors last for weeks. Blank: so they do if a CV is estimated.",
        None,
    ),
    "Error strength": Setting(
        value_types.share(
            f"Enter a share from 0 to {LARGEST_STRENGTH:.0%}, such as 30% or 0.3.",
            LARGEST_STRENGTH,
            unusual=2,
        ),
        "How far orders drift from the forecast for weeks on end. "
        f"Blank: from History, or {DEFAULT_STRENGTH:.0%}.",
        is_share=True,
    ),
    "Error lasts": Setting(
        value_types.weeks(
            f"Enter a number of weeks from 1 to {LONGEST_WEEKS:g}.",
            least=1,
            most=LONGEST_WEEKS,
        ),
        f"Weeks that such a drift lasts. Blank: from History, or {DEFAULT_WEEKS:g}.",
    ),
    "Error shared": Setting(
        value_types.number("Enter a share from 0 to 100%, such as 50% or 0.5.", most=1),
        "The part of that drift that all DCs have in common. "
        f"Blank: from History, or {DEFAULT_SHARED:.0%}.",
        is_share=True,
    ),
    "Re-plan every": Setting(
        value_types.lead_time(least=0),
        "Weeks between plans in a backtest. 0 plans only once.",
        DEFAULT_REPLAN_EVERY,
    ),
    "Month profile": _choice(
        ("sheet", "history", "even"),
        "How months are split into weeks. Blank: the Month Profile sheet, or History, or evenly.",
        None,
    ),
    "Week starts on": _choice(
        WEEKDAYS,
        "For a monthly or daily forecast. Blank: Monday, or the day on which fiscal months start.",
        None,
        **{name[:3]: name for name in WEEKDAYS},
    ),
    "Service measure": _choice(
        SERVICE_MEASURES,
        "Season: the mean of each season's share filled. Units: all units filled, of all ordered.",
        Settings.service_measure,
        units_filled="units",
    ),
    "Factory on time": Setting(
        supply.ON_TIME,
        "The share of factory orders that come out on time. Blank: all.",
        is_share=True,
    ),
    "Factory delay": Setting(
        supply.DELAY, "The mean weeks by which the others are late. Blank: 1."
    ),
    "Minimum order": Setting(supply.LOT, "The fewest units in a factory order."),
    "Order multiple": Setting(supply.LOT, "Factory orders are multiples of so many units."),
    "Factory capacity": Setting(
        supply.CAPACITY, "The most units that come out in a week. Give shutdowns on Variations."
    ),
    FACTORY_NAME: Setting(value_types.NAME, "What your sheets call the factory. Blank: Factory."),
}
ALIASES = {
    "Service goal": ["Service level", "Service target", "Service level goal", "Fill rate goal"],
    "Factory lead time": ["Production lead time", "Manufacturing lead time", "Lead time"],
    "End of life": ["EOL", "End of life?"],
    "Modes": ["Mode"],
    "DC floor": ["DC service floor", "Location floor"],
    "Week floor": ["Weekly service floor", "Weekly floor"],
    "Minimum order": ["Minimum order quantity", "MOQ"],
    "Factory capacity": ["Capacity"],
    FACTORY_NAME: ["Plant name", "Factory code"],
    "Seed": ["Random seed"],
    "Trials": ["Number of trials"],
}
_VOCABULARY = Vocabulary(list(SETTINGS), ALIASES)

LAYOUT = Layout(
    "Settings",
    ["Setting", "Value"],
    ["Notes"],
    purpose="The service goal, the factory's lead time, and choices about how to plan.",
    aliases={
        "Setting": ["Settings", "Parameter", "Option", "Name", "Item"],
        "Value": ["Values"],
        "Notes": ["Note", "Comment", "Comments", "Description"],
    },
    wordy=True,
    entries=_VOCABULARY,
)


def read_overrides(overrides: Mapping[str, str], findings: Findings) -> Choices:
    choices = {}
    for typed_name, text in overrides.items():
        where = f'--set "{typed_name}={text}"'
        if match := _setting(Cell(where, tidy(typed_name) or None), findings):
            choices[match.heading] = _value(match, Cell(where, tidy(text) or None), findings)
    return choices


class SettingsSheet:
    def __init__(self, table: Table, overrides: Choices, findings: Findings) -> None:
        table.note_unused_columns()
        self.values = PerProduct[str, tuple[object, str]](findings)
        self._overrides = overrides
        self._findings = findings
        self._heading = table.heading_at(table.columns["Setting"])
        self._blanks: dict[str, Cell] = {}
        for row in table.rows():
            name, value = row["Setting"], row["Value"]
            if name.value is None and value.value is None:
                continue
            match = _setting(name, findings)
            if match is None or match.heading in overrides:
                continue
            if value.value is None:
                self._blanks.setdefault(match.heading, value)
            else:
                match = _with_unit_beside(match, row, findings)
                entry = _value(match, value, findings), value.where
                self.values.add(row, match.heading, entry, name.where)

    def places(self, product: str) -> dict[str, str]:
        """The cell that gives each setting, or failing that the table's heading."""
        places = dict.fromkeys(SETTINGS, self._heading)
        places |= {name: where for name, (_, where) in self.values.of(product).items()}
        return places | {name: f'--set "{name}"' for name in self._overrides}

    def first_weekday(self) -> int | None:
        chosen = self.shared("Week starts on", "weeks")
        return WEEKDAYS.index(chosen) if chosen in WEEKDAYS else None

    def shared(self, name: str, what: str) -> object:
        """A setting that is the whole workbook's."""
        for product in self.values.named:
            if name in self.values.own(product):
                text = f"All products have the same {what}. Clear this row's product."
                self._findings.error(self.places(product)[name], text)
        return self._overrides.get(name) or self.values.general().get(name, (None,))[0]

    def choices(self, product: str) -> Choices:
        """Every setting's value for a product."""
        given = {name: value for name, (value, _) in self.values.of(product).items()}
        given |= self._overrides
        for name, setting in SETTINGS.items():
            if not setting.required or name in given:
                continue
            if name in self._blanks:
                self._findings.required(self._blanks[name], name, setting.kind)
            else:
                whose = f" for {product}" if self.values.named else ""
                text = f'There is no row "{name}"{whose}. Add one. {setting.kind.remedy}'
                self._findings.error(self._heading, text)
        return {name: given.get(name, setting.default) for name, setting in SETTINGS.items()}


def engine_settings(choices: Choices) -> Settings:
    return Settings(
        choices["Service goal"],
        search=choices["Search"],
        grid_steps=choices["Grid steps"],
        trials=choices["Trials"],
        seed=choices["Seed"],
        negative_targets=choices["Negative targets"],
        policy=choices["Policy"],
        dc_floor=choices["DC floor"],
        week_floor=choices["Week floor"],
        modes=choices["Modes"],
        service_measure=choices["Service measure"],
    )


def _with_unit_beside(match: Match, row: Row, findings: Findings) -> Match:
    """A unit may stand alone in the cell after the value, on the map, or in a note or a title."""
    entry = row.table.map.entry_for(match.heading)
    beside = (entry and entry.unit) or row.values.get(row.table.columns["Value"] + 1)
    if match.unit is not Unit.PLAIN:
        return match
    words = fold(str(beside)).strip("()").removeprefix("in ")
    if known := _VOCABULARY.matches(f"{match.heading} ({words})"):
        return replace(match, unit=known[0].unit)
    if match.heading.endswith("lead time") and isinstance(row["Value"].value, float | int):
        titles = [text for _, _, text in row.table.units.captions if "time" in text.lower()]
        for text in (str(row["Notes"].value), *titles):
            if "week" not in text.lower() and Unit.DAYS in (said := units.stated(text)):
                findings.note(row["Value"].where, f'This is read in days, because of "{text}".')
                return replace(
                    match, unit=Unit.WORKING_DAYS if Unit.WORKING_DAYS in said else Unit.DAYS
                )
    return match


def _value(match: Match, cell: Cell, findings: Findings) -> object:
    kind = units.kind_of(match.heading)
    if not units.suits(match.unit, kind):
        text = (
            f"{match.heading} cannot be given in that unit. {SETTINGS[match.heading].kind.remedy}"
        )
        findings.error(cell.where, text)
        return None
    in_points = match.unit is Unit.PERCENT and units.is_in_points(cell.value, largest_share=1)
    cell = Cell(cell.where, units.in_unit(cell.value, match.unit, in_points))
    return findings.required(cell, match.heading, SETTINGS[match.heading].kind)


def _setting(cell: Cell, findings: Findings) -> Match | None:
    typed = findings.required(cell, "The setting's name", value_types.NAME)
    matches = _VOCABULARY.matches(typed)
    if typed and not matches:
        hint = suggestion(typed, SETTINGS)
        hint = hint or f" The settings are {listing(list(SETTINGS), most=len(SETTINGS))}."
        findings.error(cell.where, f'There is no setting "{typed}".{hint}')
    return matches[0] if matches else None

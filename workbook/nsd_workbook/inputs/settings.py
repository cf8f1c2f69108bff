"""The Settings sheet, and settings given on the command line."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nsd_engine import Settings
from nsd_engine.settings import SEARCHES
from nsd_workbook.cells import Cell, address
from nsd_workbook.inputs import kinds
from nsd_workbook.inputs.findings import Findings
from nsd_workbook.inputs.per_product import PerProduct
from nsd_workbook.inputs.table import Layout, Table
from nsd_workbook.words import fold, listing, suggestion, tidy

LAYOUT = Layout("Settings", ["Setting", "Value"], ["Notes"])

MODES = ("both", "air", "sea")
POLICIES = ("standard",)

Choices = dict[str, Any]
"""Values by the setting's name. A value that is in error is None."""


@dataclass(frozen=True)
class Setting:
    kind: kinds.Kind[object]
    default: object = None


SETTINGS = {
    "Service goal": Setting(kinds.GOAL),
    "Factory lead time": Setting(kinds.lead_time(least=1)),
    "End of life": Setting(kinds.YES_OR_NO, True),
    "Modes": Setting(kinds.choice(*MODES), "both"),
    "Use service shape": Setting(kinds.YES_OR_NO, True),
    "Negative targets": Setting(kinds.YES_OR_NO, Settings.negative_targets),
    "Policy": Setting(kinds.choice(*POLICIES), "standard"),
    "Search": Setting(kinds.choice(*SEARCHES), Settings.search),
    "Grid steps": Setting(kinds.whole_number(2, 1000), Settings.grid_steps),
    "Trials": Setting(kinds.whole_number(2, 200_000), Settings.trials),
    "Seed": Setting(kinds.whole_number(0, 2**32 - 1), Settings.seed),
}
_BY_FOLDED_NAME = {fold(name): name for name in SETTINGS}


def read_overrides(overrides: Mapping[str, str], findings: Findings) -> Choices:
    choices = {}
    for typed_name, text in overrides.items():
        where = f'--set "{typed_name}={text}"'
        if name := _setting_name(Cell(where, typed_name), findings):
            cell = Cell(where, tidy(text) or None)
            choices[name] = findings.required(cell, name, SETTINGS[name].kind)
    return choices


class SettingsSheet:
    def __init__(self, table: Table, overrides: Choices, findings: Findings) -> None:
        table.note_unused_columns()
        self.values = PerProduct[str, object](findings)
        self._overrides = overrides
        self._findings = findings
        self._heading = address(table.sheet, table.header_row, table.columns["Setting"])
        self._blanks: dict[str, Cell] = {}
        for row in table.rows():
            if row["Setting"].value is None and row["Value"].value is None:
                continue
            name = _setting_name(row["Setting"], findings)
            if name is None or name in overrides:
                continue
            if row["Value"].value is None:
                self._blanks.setdefault(name, row["Value"])
            else:
                value = findings.required(row["Value"], name, SETTINGS[name].kind)
                self.values.add(row, name, value, row["Setting"].where)

    def choices(self, product: str) -> Choices:
        """Every setting's value for a product."""
        given = self.values.of(product) | self._overrides
        for name, setting in SETTINGS.items():
            if setting.default is not None or name in given:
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
    )


def _setting_name(cell: Cell, findings: Findings) -> str | None:
    typed = findings.required(cell, "The setting's name", kinds.NAME)
    if typed and fold(typed) not in _BY_FOLDED_NAME:
        hint = suggestion(typed, SETTINGS) or f" The settings are {listing(list(SETTINGS))}."
        findings.error(cell.where, f'There is no setting "{typed}".{hint}')
    return _BY_FOLDED_NAME.get(fold(typed or ""))

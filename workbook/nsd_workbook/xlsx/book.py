"""A workbook's own part: its list of sheets, its defined names and its options."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property

from lxml import etree

from nsd_workbook.xlsx.package import MAIN, RELATIONSHIP_ID, ROOT, Element, Package, child

LAYOUT_VERSION = 1
"""Raise this when input sheets gain a meaning that earlier releases would silently misread."""

RESULT_MARK = "NSD_Result_Sheet"
"""A hidden name on each sheet that is ours to replace."""

VERSION_NAMES = ("NSD_Layout", RESULT_MARK)
"""The hidden names that hold the version: the workbook's, and that of each result sheet."""

_ORDER = [
    "fileVersion",
    "fileSharing",
    "workbookPr",
    "workbookProtection",
    "bookViews",
    "sheets",
    "functionGroups",
    "externalReferences",
    "definedNames",
    "calcPr",
]
_TRUE = ("1", "true")


@dataclass(frozen=True)
class Sheet:
    name: str
    position: int
    id: str
    part: str


def is_ours(name: Element) -> bool:
    """Whether a result sheet's name is one of our marks, or Excel's own for printing or filters."""
    mark = name.attrib["name"].startswith("NSD_") and name.get("hidden") in _TRUE
    return mark or name.attrib["name"].startswith("_xlnm.")


class Book:
    def __init__(self, content: bytes) -> None:
        self.package = Package(content)
        self.part = self.package.related(ROOT, "officeDocument")[0]
        self._root = self.package.read(self.part)

    def copy(self) -> "Book":
        return deepcopy(self)  # Bytes are shared.

    def to_bytes(self) -> bytes:
        self.package.write(self.part, self._root)
        return self.package.to_bytes()

    @property
    def is_strict(self) -> bool:
        return self._root.tag != MAIN + "workbook"

    @property
    def has_1904_dates(self) -> bool:
        return self._option("workbookPr", "date1904")

    @property
    def is_protected(self) -> bool:
        return self._option("workbookProtection", "lockStructure")

    @property
    def awaits_calculation(self) -> bool:
        """Whether it bears the mark of XlsxWriter and its ports, and was never saved by Excel."""
        settings = self._root.find(MAIN + "calcPr")
        from_library = settings is not None and settings.get("calcId") == "124519"
        return from_library and self._option("calcPr", "fullCalcOnLoad")

    @cached_property
    def parts_with_formulas(self) -> set[str]:
        """As it was opened. Result sheets are large and have none, so they need no closer look."""
        parts = self.package.parts.items()
        return {name for name, part in parts if b"f>" in part or b"formula" in part}

    def layout_versions(self) -> list[int]:
        marks = (name.text or "" for name in self.names() if name.get("name") in VERSION_NAMES)
        return [int(mark) for mark in marks if mark.isdecimal()]

    def mark_layout(self) -> None:
        self.define(None, VERSION_NAMES[0], str(LAYOUT_VERSION), hidden=True)

    def _option(self, tag: str, attribute: str) -> bool:
        element = self._root.find(MAIN + tag)
        return element is not None and element.get(attribute) in _TRUE

    def sheets(self) -> list[Sheet]:
        parts = {link.id: link.part for link in self.package.relationships(self.part)}
        return [
            Sheet(
                entry.attrib["name"],
                position,
                entry.attrib["sheetId"],
                parts.get(entry.get(RELATIONSHIP_ID, ""), ""),
            )
            for position, entry in enumerate(self._root.iterfind(f"{MAIN}sheets/{MAIN}sheet"))
        ]

    def sheet(self, name: str) -> Sheet | None:
        return next((s for s in self.sheets() if s.name.casefold() == name.casefold()), None)

    def is_result_sheet(self, sheet: Sheet) -> bool:
        return any(name.get("name") == RESULT_MARK for name in self.names(sheet))

    def append_sheet(self, name: str, part: str) -> Sheet:
        """Sheets go last, since the planner's defined names point at theirs by position."""
        sheet_id = max((int(sheet.id) for sheet in self.sheets()), default=0) + 1
        link_id = self.package.relate(self.part, "worksheet", part)
        attributes = {"name": name, "sheetId": str(sheet_id), RELATIONSHIP_ID: link_id}
        etree.SubElement(child(self._root, "sheets", _ORDER), MAIN + "sheet", attributes)
        return self.sheets()[-1]

    def names(self, sheet: Sheet | None = None) -> list[Element]:
        """The defined names that belong to a sheet, or all of them."""
        return [
            name
            for name in self._root.iterfind(f"{MAIN}definedNames/{MAIN}definedName")
            if sheet is None or name.get("localSheetId") == str(sheet.position)
        ]

    def define(self, sheet: Sheet | None, name: str, formula: str, hidden: bool = False) -> None:
        """Set a name that belongs to a sheet, or to the workbook."""
        scope = {"name": name} | ({"localSheetId": str(sheet.position)} if sheet else {})
        same = (known for known in self.names() if known.get("name", "").upper() == name.upper())
        entry = next((e for e in same if e.get("localSheetId") == scope.get("localSheetId")), None)
        if entry is None:
            names = child(self._root, "definedNames", _ORDER)
            entry = etree.SubElement(names, MAIN + "definedName", scope)
        if hidden:
            entry.set("hidden", "1")
        entry.text = formula

    def renew_names(self, sheet: Sheet, names: Mapping[str, tuple[str, bool]]) -> None:
        """Make these our names on a result sheet. Each has its formula, and whether it hides."""
        for old in filter(is_ours, self.names(sheet)):
            next(old.iterancestors()).remove(old)
        for name, (formula, hidden) in names.items():
            self.define(sheet, name, formula, hidden)
        # Ahead of the workbook's own names, they come out in one order however many runs were made.
        listed = child(self._root, "definedNames", _ORDER)
        listed[:0] = list(filter(is_ours, self.names(sheet)))

    def recalculate_on_load(self) -> None:
        child(self._root, "calcPr", _ORDER).set("fullCalcOnLoad", "1")

"""Merges one workbook's cell styles into another's.

Styles are numbered by position, so they are only ever appended. One that is there already is used
again, and reruns do not grow the file.
"""

from collections.abc import Hashable
from copy import deepcopy

from lxml import etree

from nsd_workbook.xlsx.package import MAIN, Element, child

_ORDER = ["numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"]
_FIRST_CUSTOM_NUMBER_FORMAT = 164


class StyleMerger:
    """Translates the guest's style numbers, adding to the host's styles as needed."""

    def __init__(self, host: Element, guest: Element) -> None:
        self._host, self._guest = host, guest
        self._cell_styles: dict[str, str] = {}
        self._present: dict[str, list[Hashable]] = {}

    def cell_style(self, guest_number: str) -> str:
        if guest_number not in self._cell_styles:
            style = self._guest_entry("cellXfs", guest_number)
            for reference in ("font", "fill", "border"):
                entry = self._guest_entry(f"{reference}s", style.attrib[f"{reference}Id"])
                style.set(f"{reference}Id", self._intern(f"{reference}s", entry))
                style.set(f"apply{reference.title()}", "1")
            style.set("numFmtId", self._number_format(style.attrib["numFmtId"]))
            style.set("xfId", "0")
            self._cell_styles[guest_number] = self._intern("cellXfs", style)
        return self._cell_styles[guest_number]

    def _guest_entry(self, collection: str, number: str) -> Element:
        return deepcopy(child(self._guest, collection, _ORDER)[int(number)])

    def _intern(self, collection: str, entry: Element) -> str:
        entries = child(self._host, collection, _ORDER)
        # An old workbook can have tens of thousands of styles, so each is described only once.
        if collection not in self._present:
            self._present[collection] = [_identity(other) for other in entries.iterchildren("*")]
        present, identity = self._present[collection], _identity(entry)
        if identity not in present:
            present.append(identity)
            entries.append(entry)
            entries.set("count", str(len(present)))
        return str(present.index(identity))

    def _number_format(self, guest_id: str) -> str:
        custom = self._guest.find(f"{MAIN}numFmts/{MAIN}numFmt[@numFmtId='{guest_id}']")
        if custom is None:
            return guest_id
        code = custom.attrib["formatCode"]
        formats = child(self._host, "numFmts", _ORDER)
        for known in formats:
            if known.get("formatCode") == code:
                return known.attrib["numFmtId"]
        # Conditional formats define number formats too, from the same run of ids.
        taken = [int(known.attrib["numFmtId"]) for known in self._host.iter(MAIN + "numFmt")]
        new_id = str(max([_FIRST_CUSTOM_NUMBER_FORMAT - 1, *taken]) + 1)
        etree.SubElement(formats, MAIN + "numFmt", numFmtId=new_id, formatCode=code)
        formats.set("count", str(len(formats)))
        return new_id


def _identity(element: Element) -> Hashable:
    children = tuple(_identity(inner) for inner in element.iterchildren("*"))
    return str(element.tag), frozenset(element.attrib.items()), children

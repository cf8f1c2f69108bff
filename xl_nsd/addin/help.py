"""The workbook that the Help button opens. It needs no browser and no network."""

from collections.abc import Iterable
from importlib.metadata import version

from lxml import etree

from nsd_workbook.report import look
from nsd_workbook.report.document import Document, Page
from nsd_workbook.sample import HOW_TO, input_guide
from xl_nsd.addin.sources import ribbon_xml
from xl_nsd.functions import FUNCTIONS
from xl_nsd.functions.reference import RULES


def build_help() -> bytes:
    document = Document()
    buttons = etree.fromstring(ribbon_xml()).iterfind(".//{*}group/*")
    page = _page(document, "Buttons", f"xl-nsd {version('xl-nsd')}")
    row = _section(page, 2, "To make a plan", HOW_TO)
    _section(page, row, "The NSD tab", ((b.attrib["label"], b.attrib["supertip"]) for b in buttons))

    _section(_page(document, "Input sheets", "Input sheets"), 2, "What each holds", input_guide())

    page = _page(document, "Cell functions", "Cell functions")
    row = _section(page, 2, "All functions", (("", rule) for rule in RULES))
    for function in FUNCTIONS.values():
        about = ("", " ".join([function.summary, *function.details]))
        arguments = ((parameter.name, parameter.help) for parameter in function.parameters)
        row = _section(page, row, function.name, [("", function.signature), about, *arguments])
    return document.to_bytes()


def _page(document: Document, name: str, title: str) -> Page:
    page = Page(document, name, [26, 50, 50], landscape=False)
    page.title(title)
    return page


def _section(page: Page, row: int, title: str, entries: Iterable[tuple[str, str]]) -> int:
    page.put(row, 0, title, look.SECTION)
    for topic, text in entries:
        row += 1
        page.put(row, 0, topic or None, look.BODY, {"bold": True})
        page.paragraph(row, 1, 2, text, look.BODY)
    return row + 2

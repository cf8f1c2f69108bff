"""An .xlsx file as what it is: a zip of parts, tied together by relationships."""

import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import count
from typing import NamedTuple
from urllib.parse import unquote

from lxml import etree

from nsd_workbook.basics.problems import UnreadableError

Element = etree._Element

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
OFFICE_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
RELATIONSHIP_ID = f"{{{OFFICE_RELATIONSHIPS}}}id"
ROOT = ""

MOST_BYTES = 1 << 30
"""The most that a file may hold, once it is unpacked."""
TOO_LARGE = (
    f"The file holds more than {MOST_BYTES >> 30} GB once unpacked. "
    "Move the input sheets to a workbook of their own."
)
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
ENCRYPTED = "The file is encrypted. Open it, and save a copy without a password."

_RELATIONSHIPS = "http://schemas.openxmlformats.org/package/2006/relationships"
_TYPES = "{http://schemas.openxmlformats.org/package/2006/content-types}"
_TYPES_PART = "[Content_Types].xml"
_QUICK = 1  # The default level of compression takes three times as long, to save a fifth.
_FEED = 1 << 16


class Relationship(NamedTuple):
    id: str
    kind: str  # the last word of its type, such as "worksheet"
    part: str


class _Parts(dict[str, bytes]):
    def __missing__(self, name: str) -> bytes:
        raise ValueError(f"its part {name} is missing" if name else "a part is missing")


class Package:
    """Parts that are not edited are written back byte for byte."""

    def __init__(self, content: bytes) -> None:
        if content.startswith(OLE_SIGNATURE):  # Excel wraps an encrypted zip in its old format.
            raise UnreadableError(ENCRYPTED)
        self.parts = _Parts()
        with zipfile.ZipFile(BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
                raise UnreadableError(TOO_LARGE)
            for entry in archive.infolist():
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError("it is packed in a way that Excel does not use")
                with archive.open(entry) as part:
                    # No more is unpacked than the entry declares, whatever it really holds.
                    self.parts[entry.filename] = part.read(entry.file_size + 1)

    def to_bytes(self) -> bytes:
        buffer = BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, content in self.parts.items():
                # A bare ZipInfo has a fixed date, so the same plan gives the same file.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, _QUICK)
        return buffer.getvalue()

    def read(self, part: str) -> Element:
        root = etree.fromstring(self.parts[part], etree.XMLParser(resolve_entities=False))
        _refuse_entities(root)
        return root

    def write(self, part: str, root: Element) -> None:
        self.parts[part] = etree.tostring(
            root, xml_declaration=True, encoding="UTF-8", standalone=True
        )

    def relationships(self, source: str) -> list[Relationship]:
        """The links from a part, or from `ROOT`, to other parts."""
        if _rels_part(source) not in self.parts:
            return []
        folder = posixpath.dirname("/" + source)
        return [
            Relationship(
                link.attrib["Id"],
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, unquote(link.attrib["Target"])))[1:],
            )
            for link in self.read(_rels_part(source)).iterchildren("{*}Relationship")
            if link.get("TargetMode") != "External"
        ]

    def related(self, source: str, kind: str) -> list[str]:
        return [link.part for link in self.relationships(source) if link.kind == kind]

    def relate(self, source: str, kind: str, part: str) -> str:
        """Link one part to another, and return the link's id."""
        link_id = first_free("rId{}", (link.get("Id", "") for link in self._links(source)))
        self.relate_all(source, [Relationship(link_id, kind, part)])
        return link_id

    def relate_all(self, source: str, relationships: Iterable[Relationship]) -> None:
        links = self._links(source)
        for link_id, kind, part in relationships:
            etree.SubElement(
                links,
                f"{{{_RELATIONSHIPS}}}Relationship",
                Id=link_id,
                Type=f"{OFFICE_RELATIONSHIPS}/{kind}",
                Target=posixpath.relpath("/" + part, posixpath.dirname("/" + source)),
            )
        self.write(_rels_part(source), links)

    def unrelate(self, source: str, link_ids: Iterable[str]) -> None:
        """Cut links, and drop the parts that nothing else leads to."""
        if not (cut := set(link_ids)):
            return
        before = self._reachable()
        links = self.read(_rels_part(source))
        links[:] = [link for link in links if link.get("Id") not in cut]
        self.write(_rels_part(source), links)
        self._drop(before - self._reachable())

    def clear_relationships(self, source: str) -> None:
        self.unrelate(source, (link.id for link in self.relationships(source)))
        self._drop({_rels_part(source)})

    def copy_parts(self, other: "Package", parts: Iterable[str]) -> list[str]:
        """Take parts of another package under names that are free here, and return those."""
        theirs = {entry.get("PartName"): entry.attrib for entry in other.read(_TYPES_PART)}
        added = {}
        for part in parts:
            name = first_free(re.sub(r"\d*(?=\.xml$)", "{}", part, count=1), self.parts)
            self.parts[name] = other.parts[part]
            added["/" + name] = theirs["/" + part]["ContentType"]
        types = self.read(_TYPES_PART)
        types[:] = [entry for entry in types if entry.get("PartName") not in added]
        for name, content_type in added.items():
            etree.SubElement(types, _TYPES + "Override", PartName=name, ContentType=content_type)
        self.write(_TYPES_PART, types)
        return [name[1:] for name in added]

    def _links(self, source: str) -> Element:
        if _rels_part(source) in self.parts:
            return self.read(_rels_part(source))
        return etree.Element(f"{{{_RELATIONSHIPS}}}Relationships", nsmap={None: _RELATIONSHIPS})

    def _reachable(self) -> set[str]:
        found: set[str] = set()
        waiting = [ROOT]
        while waiting:
            new = {link.part for link in self.relationships(waiting.pop())} - found
            found |= new
            waiting += new
        return found

    def _drop(self, parts: set[str]) -> None:
        parts = parts | set(map(_rels_part, parts))  # LibreOffice lists those among the types too.
        for part in parts:
            self.parts.pop(part, None)
        types = self.read(_TYPES_PART)
        types[:] = [entry for entry in types if entry.get("PartName", "")[1:] not in parts]
        self.write(_TYPES_PART, types)


def stream(chunks: Iterable[bytes], *tags: str) -> Iterator[Element]:
    """The elements of a large part that have these tags. Each is dropped once it has been seen."""
    parser = etree.XMLPullParser(("end",), tag=tags, resolve_entities=False, remove_comments=True)
    checked = False
    for chunk in chunks:
        for start in range(0, len(chunk), _FEED):
            parser.feed(chunk[start : start + _FEED])
            for _, element in parser.read_events():
                assert isinstance(element, Element)
                if not checked:
                    _refuse_entities(element)
                    checked = True
                yield element
                element.clear()
                if (previous := element.getprevious()) is not None:
                    next(previous.iterancestors()).remove(previous)
    _refuse_entities(parser.close())


def _refuse_entities(element: Element) -> None:
    """Entities are never expanded, so text that used them would be misread. Excel writes none."""
    if element.getroottree().docinfo.doctype:
        raise ValueError("its XML has a document type, which may declare entities")


def first_free(pattern: str, taken: Iterable[str]) -> str:
    """The pattern with the lowest number from 1 that gives a new name, whatever the letter case."""
    used = {name.casefold() for name in taken}
    return next(name for n in count(1) if (name := pattern.format(n)).casefold() not in used)


def child(parent: Element, tag: str, order: list[str], namespace: str = MAIN) -> Element:
    """A child element, which is added at its place in the schema's `order` if it is absent."""
    if (found := parent.find(namespace + tag)) is not None:
        return found
    earlier = [namespace + name for name in order[: order.index(tag)]]
    position = max((at + 1 for at, other in enumerate(parent) if other.tag in earlier), default=0)
    parent.insert(position, added := parent.makeelement(namespace + tag))
    return added


def _rels_part(source: str) -> str:
    folder, name = posixpath.split(source)
    return posixpath.join(folder, "_rels", name + ".rels")

"""Small, seeded damage to a file of any format."""

import re
import struct
import zipfile
from io import BytesIO

_ODD_TEXT = [
    *("", "0", "-1", "1.5", "4000000000", "inf", "-inf", "nan", "1e999", "1e308", "x", "A0"),
    *("XFD1048576", "B2:A1", "A1:XFD1048576", "0001-01-01", "9999-12-31", "'a[b]", "_xD800_"),
]
_ODD_BYTES = [
    *(bytes([byte]) for byte in b'\x00\x01\x1a\x7f\x80\xff",\n'),
    b"\xff" * 4,
    *(struct.pack("<d", float(number)) for number in ("inf", "nan", "1e308")),
]
_ATTRIBUTE = rb' [\w:-]+="[^"]*"'
_VALUES = (rb'(?<==")[^"]*(?=")', rb"(?<=>)[^<>\r\n]+(?=<)", rb'(?<=value=")[^"]*(?=")')
_ELEMENT = rb"<([\w:-]+)(?: [^<>]*)?(?:/>|>.{0,300}?</\1>)"


def damaged(content, random):
    """In a zip, it is mostly one part that suffers, or else the checksum would hide the rest."""
    if not zipfile.is_zipfile(BytesIO(content)) or random.random() < 0.05:
        return _edited(content, random)
    with zipfile.ZipFile(BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    # Each kind of part gets its turn, however many sheets and charts there are.
    kinds = {name: re.sub(r"\d", "", name) for name in parts}
    ods_cells = ["content.xml"] * 30 * ("content.xml" in parts)
    kind = random.choice([*sorted({*kinds.values()}), *ods_cells])
    name = random.choice([name for name in parts if kinds[name] == kind])
    if random.random() < 0.1:
        del parts[name]
    else:
        parts[name] = _edited(parts[name], random)
    with zipfile.ZipFile(buffer := BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return buffer.getvalue()


def _edited(content, random):
    def somewhere(pattern, change):
        if not (found := list(re.finditer(pattern, content))):
            return content
        match = random.choice(found)
        return content[: match.start()] + change(match[0]) + content[match.end() :]

    def odd(_old):
        return random.choice(_ODD_TEXT).encode()

    at, chance = random.randrange(len(content) + 1), random.random()
    if chance < 0.1:
        return content[:at]
    if chance < 0.8 and content.startswith(b"<"):
        edits = [
            *((values, odd) for values in _VALUES),
            (_ATTRIBUTE, lambda _old: b""),
            (_ELEMENT, lambda _old: b""),
            (_ELEMENT, lambda old: old * 2),
        ]
        return somewhere(*random.choice(edits))
    if chance < 0.6 and content.isascii():
        return somewhere(rb"[^,\r\n]+", odd)
    new = random.choice([*_ODD_BYTES, random.randbytes(1)])
    return content[:at] + new + content[at + len(new) :]

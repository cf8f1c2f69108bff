"""Opening a planner's file, and saving it so that no failure can damage it."""

import os
import re
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from nsd_workbook.basics.cells import SheetRows
from nsd_workbook.basics.problems import InputError, Problem, UnreadableError
from nsd_workbook.xlsx.book import LAYOUT_VERSION, Book
from nsd_workbook.xlsx.collector import Collector
from nsd_workbook.xlsx.package import MOST_BYTES, OLE_SIGNATURE, TOO_LARGE
from nsd_workbook.xlsx.rehearsal import rehearse
from nsd_workbook.xlsx.values import read_values

SUFFIXES = (".xlsx", ".xlsm")
SAVE_AS = 'Open it in Excel and save it as "Excel Workbook (.xlsx)"'

_BARRED_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]|^(CON|PRN|AUX|NUL|COM\d|LPT\d)(?=\.)', re.I)


def read_file(path: Path) -> bytes:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise _refusal(path, TOO_LARGE)
        return path.read_bytes()
    except FileNotFoundError:
        raise _refusal(path, "There is no such file. Check its name and folder.") from None
    except OSError as error:
        text = f"The file cannot be read ({error.strerror}). If Excel has it open, close it."
        raise _refusal(path, text) from error


def open_book(
    path: Path, content: bytes, wanted: Collection[str]
) -> tuple[Book, dict[str, SheetRows]]:
    """The workbook, and the values on the wanted sheets."""
    if content.startswith(OLE_SIGNATURE):
        text = f"The file is encrypted or in the old .xls format. {SAVE_AS}, without a password."
        raise _refusal(path, text)
    with reading(path, collector := Collector(wanted)):
        book = Book(content)
        if book.is_strict:
            text = f'This is a "Strict Open XML" file, which cannot take results. {SAVE_AS}.'
            raise UnreadableError(text)
        read_values(book, collector)
        rehearse(book)
    return book, collector.sheets


@contextmanager
def reading(path: Path, collector: Collector) -> Iterator[None]:
    """Turns whatever goes wrong while a file is read into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except UnreadableError as error:
        raise _refusal(path, str(error)) from error
    except MemoryError:
        raise _refusal(path, "There is too little memory to read this. Make it smaller.") from None
    except Exception as error:  # Zips, XML and binary records each fail in many ways.
        cause = str(error) or type(error).__name__
        text = f"The file is damaged or is not a workbook ({cause}). {SAVE_AS}."
        raise _refusal(path, text) from error
    if (version := max(collector.layout_versions, default=0)) > LAYOUT_VERSION:
        raise _refusal(
            path,
            f"A later release of xl-nsd wrote this workbook, in layout {version}. This one reads "
            f"up to layout {LAYOUT_VERSION}, and might misread it. Update xl-nsd.",
        )


def destination_problems(path: Path, suffix: str) -> list[Problem]:
    """Why results cannot be saved here. Worth asking before any time is spent on them."""
    try:
        text = _obstacle(path, suffix)
    except OSError as error:
        text = _cannot_write(error)
    return [Problem(str(path), text)] if text else []


def _obstacle(path: Path, suffix: str) -> str | None:
    if path.is_dir():
        return "This is a folder. Give the name of a file."
    if path.suffix.lower() != suffix.lower():
        return f"Excel would not open this. End its name in {suffix}, like the input's."
    if os.name == "nt" and (barred := _BARRED_ON_WINDOWS.search(path.name)):
        return f"Windows does not allow {barred[0]} as a file's name, or in one. Choose another."
    if not path.parent.is_dir():
        return "There is no such folder. Make it, or choose another."
    if not path.exists():
        return None
    real = path.resolve()
    for lock in (f"~${real.name}", f".~lock.{real.name}#"):
        if real.with_name(lock).exists():
            return (
                "The workbook is open in Excel or another program. Close it and run again, or "
                f'write to another file with -o. If it is closed, delete the hidden file "{lock}".'
            )
    real.open("r+b").close()  # Windows refuses this while Excel holds the file.
    return None


def save(path: Path, content: bytes) -> Path | None:
    """Write the file whole or not at all. A file that it replaces becomes the one backup."""
    if problems := destination_problems(path, path.suffix):
        raise InputError(*problems)
    real = path.resolve()
    backup = real.with_name(f"{real.stem}.nsd-backup{real.suffix}") if real.exists() else None
    try:
        with ExitStack() as drafts:
            draft = drafts.enter_context(_draft(real, content))
            if backup:
                copy = drafts.enter_context(_draft(real, real.read_bytes()))
                drafts.enter_context(_replaced(backup, copy))
            draft.replace(real)
    except OSError as error:
        raise _refusal(path, _cannot_write(error)) from error
    return backup


@contextmanager
def _draft(like: Path, content: bytes) -> Iterator[Path]:
    draft = _hidden_beside(like)
    try:
        with draft.open("xb") as file:
            if like.exists():
                shutil.copymode(like, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _replaced(path: Path, draft: Path) -> Iterator[None]:
    """What was there is put back if the rest fails."""
    earlier = path.replace(_hidden_beside(path)) if path.is_file() else None
    try:
        draft.replace(path)
        yield
    except OSError:
        if earlier:
            earlier.replace(path)
        elif not draft.exists():
            path.unlink()
        raise
    finally:
        if earlier and path.exists():
            with suppress(OSError):  # By now the workbook is written.
                earlier.unlink()


def _hidden_beside(path: Path) -> Path:
    return path.with_name(f".nsd-{secrets.token_hex(8)}.tmp")


def _cannot_write(error: OSError) -> str:
    remedy = "Mend that, or write to another place with -o."
    if isinstance(error, PermissionError):
        remedy = "If it or its backup is open in Excel, close it. If it is read-only, use -o."
    return f"The file cannot be written ({error.strerror}). {remedy}"


def _refusal(path: Path, text: str) -> InputError:
    return InputError(Problem(str(path), text))

"""Opening a planner's file, and saving it so that no failure can damage it."""

import os
import secrets
import shutil
from collections.abc import Collection
from pathlib import Path

from nsd_workbook.cells import Rows
from nsd_workbook.problems import InputError, Problem
from nsd_workbook.xlsx.book import Book
from nsd_workbook.xlsx.values import read_sheets

_SUFFIXES = (".xlsx", ".xlsm")
_SAVE_AS = 'Open it in Excel and save it as "Excel Workbook (.xlsx)"'
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise _refusal(path, "There is no such file. Check its name and folder.") from None
    except OSError as error:
        text = f"The file cannot be read ({error.strerror}). If Excel has it open, close it."
        raise _refusal(path, text) from error


def open_book(path: Path, content: bytes, wanted: Collection[str]) -> tuple[Book, dict[str, Rows]]:
    """The workbook, and the values on the wanted sheets."""
    if path.suffix.lower() not in _SUFFIXES:
        raise _refusal(path, f"Only .xlsx and .xlsm files can be planned. {_SAVE_AS}.")
    if content.startswith(_OLE_SIGNATURE):
        text = f"The file is encrypted or in the old .xls format. {_SAVE_AS}, without a password."
        raise _refusal(path, text)
    try:
        book = Book(content)
        if not book.is_strict:
            return book, read_sheets(content, wanted)
    except Exception as error:  # The zip, XML and openpyxl layers each fail in many ways.
        text = f"The file is damaged or is not a workbook ({error}). {_SAVE_AS}."
        raise _refusal(path, text) from error
    raise _refusal(
        path, f'This is a "Strict Open XML" file, which cannot take results. {_SAVE_AS}.'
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
        if backup:
            _write_atomically(backup, real.read_bytes(), like=real)
        _write_atomically(real, content, like=real)
    except OSError as error:
        raise _refusal(path, _cannot_write(error)) from error
    return backup


def _write_atomically(path: Path, content: bytes, like: Path) -> None:
    draft = path.with_name(f".nsd-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if like.exists():
                shutil.copymode(like, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _cannot_write(error: OSError) -> str:
    remedy = "Mend that, or write to another place with -o."
    if isinstance(error, PermissionError):
        remedy = "If it or its backup is open in Excel, close it. If it is read-only, use -o."
    return f"The file cannot be written ({error.strerror}). {remedy}"


def _refusal(path: Path, text: str) -> InputError:
    return InputError(Problem(str(path), text))

"""Finds the documents and upload files in a folder."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from isem_emulator.core.errors import InvalidDocumentError, SetupError, SoapFaultError
from isem_emulator.core.files import read_bytes
from isem_emulator.documents.envelopes import REQUEST_TYPES
from isem_emulator.documents.parsing import local_name, parse
from isem_emulator.tools.validation.contents import is_response, is_upload, unpacked

_SUFFIXES = (".xml", ".csv", ".txt", ".toml", "")


def files_in(folder: Path) -> Iterator[Path]:
    """Those that could be ours, in order of name, with 2 before 10. Nothing hidden."""
    for parent, folders, names in os.walk(folder, onerror=_unreadable):
        folders[:] = sorted((each for each in folders if not each.startswith(".")), key=_natural)
        for name in sorted(names, key=_natural):
            path = Path(parent, name)
            if path.suffix.lower() in _SUFFIXES and not name.startswith(".") and path.is_file():
                yield path


def is_request(path: Path) -> bool:
    """A broken or misspelt document counts, so that it is reported, not passed over."""
    data = read_bytes(path)
    if path.suffix.lower() != ".xml":
        return is_upload(data)
    try:
        root = parse(unpacked(data)[0])
    except (InvalidDocumentError, SoapFaultError):
        return True
    if is_response(root):
        return False
    known = local_name(root) in ("Envelope", *REQUEST_TYPES)
    return known or bool(root.xpath("@participant_name | */@participant_name"))


def nothing_in(folder: Path, wanted: str) -> SetupError:
    tables = any(path.suffix.lower() == ".csv" for path in files_in(folder))
    way_out = "; `isem import` turns a table into documents" if tables else ""
    return SetupError(f"{folder}: holds no {wanted}{way_out}")


def _natural(name: str) -> list[str | int]:
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _unreadable(error: OSError) -> None:
    raise SetupError(f"{error.filename}: cannot be read: {error.strerror}")

"""Reads users' files, however their editor saved them, and writes files for them."""

import codecs
import re
from collections.abc import Mapping
from os import PathLike
from os.path import relpath
from pathlib import Path

from isem_emulator.core.errors import SetupError

FilePath = str | PathLike[str]
# A TOML file, or the same content as a mapping.
Source = FilePath | Mapping[str, object] | None

_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
# From the stand-ins that surrogateescape gives to bytes that are not UTF-8.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def path_from(folder: Path, file: Path) -> str:
    """The path by which a file in `folder` names another file."""
    try:
        return Path(relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:
        # On Windows, no relative path leads to another drive.
        return file.resolve().as_posix()


def read_bytes(path: FilePath) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise SetupError(f"{path}: cannot be read: {error.strerror}") from None


def write_bytes(path: Path, content: bytes) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise SetupError(f"{path}: cannot be written: {error.strerror}") from None
    return path


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data[1:2] == b"\0":
        return "utf-16-le"
    if data[:1] == b"\0":
        return "utf-16-be"
    return None


def decode(data: bytes) -> str:
    """Text with LF line ends. Unmarked bytes that are not UTF-8 are Windows-1252."""
    if encoding := marked_encoding(data):
        text = data.decode(encoding, "replace")
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            # Byte by byte, since a file that two editors have saved may hold both.
            text = data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode_xml(data: bytes) -> str:
    """Decodes XML, heeding a declared code page but not a declared UTF, which is often stale."""
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        try:
            data = data.decode(declared[1].decode()).encode()
        except (LookupError, ValueError):
            return decode(data)
    return decode(data)

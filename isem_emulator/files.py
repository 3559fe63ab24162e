"""Reads users' files, however their editor saved them."""

import codecs
import re
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from isem_emulator.errors import SetupError

T = TypeVar("T")
FilePath = str | PathLike[str]

_BAD_TEXT = "Empty text, or a character that is not allowed,"
_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
# From the stand-ins that surrogateescape gives to bytes that are not UTF-8.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def read_bytes(path: FilePath) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise SetupError(f"{path}: cannot be read: {error.strerror}") from None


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
    """As `decode`, but heeding a declared code page. A declared UTF is often out of date."""
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        try:
            data = data.decode(declared[1].decode()).encode()
        except (LookupError, ValueError):
            return decode(data)
    return decode(data)


def read_toml(path: FilePath, shape: type[T]) -> T:
    return convert_any_case(_parse_toml(decode(read_bytes(path)), str(path)), shape, str(path))


def convert_any_case(data: object, shape: type[T], origin: str) -> T:
    """Keys and keywords may be in any letter case."""
    try:
        return convert(data, shape, origin)
    except SetupError:
        from isem_emulator.letter_case import respelled

        return convert(respelled(data, shape), shape, origin)


def _parse_toml(text: str, origin: str) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        # Text that was copied from a web page has no-break spaces.
        if "\xa0" in text:
            return _parse_toml(text.replace("\xa0", " "), origin)
        curly = '; TOML takes straight quotes (")' if re.search("[\u201c\u201d]", text) else ""
        raise SetupError(f"{origin}: not valid TOML: {error}{curly}") from None
    except (RecursionError, ValueError):
        raise SetupError(f"{origin}: not valid TOML: a value is too deep or too long") from None


def convert(data: object, shape: type[T], origin: str) -> T:
    try:
        return msgspec.convert(data, shape)
    except msgspec.ValidationError as error:
        problem = str(error).replace(" - at `$.", " at `").replace("Object contains unk", "Unk")
        problem = problem.replace("Object missing", "Missing").replace(" enum value", " value")
        problem = re.sub(r"Expected `str` matching regex '.*'", _BAD_TEXT, problem)
        if place := re.fullmatch(r"Invalid enum value .* - at `\$(.*)`", str(error)):
            from isem_emulator.keywords import keywords_at

            if keywords := keywords_at(shape, place[1]):
                problem += f"; expected one of {', '.join(keywords)}"
        raise SetupError(f"{origin}: {problem}") from None

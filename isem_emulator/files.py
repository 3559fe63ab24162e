"""Reads users' files, however their editor saved them."""

import codecs
from os import PathLike
from pathlib import Path
from typing import TypeVar

import msgspec

from isem_emulator.errors import SetupError

T = TypeVar("T")
FilePath = str | PathLike[str]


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
            text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: FilePath, shape: type[T]) -> T:
    import tomllib

    try:
        return convert(tomllib.loads(decode(read_bytes(path))), shape, str(path))
    except tomllib.TOMLDecodeError as error:
        raise SetupError(f"{path}: not valid TOML: {error}") from None


def convert(data: object, shape: type[T], origin: str) -> T:
    try:
        return msgspec.convert(data, shape)
    except msgspec.ValidationError as error:
        problem = str(error).replace(" - at `$.", " at `").replace("Object contains unk", "Unk")
        problem = problem.replace("Object missing", "Missing").replace(" enum value", " value")
        raise SetupError(f"{origin}: {problem}") from None

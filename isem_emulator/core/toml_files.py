"""Reads users' TOML files."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any, TypeVar

from msgspec import Struct

from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import FilePath, decode, read_bytes
from isem_emulator.core.shapes import convert, convert_any_case

T = TypeVar("T")
Part = TypeVar("Part", bound=Struct)


class Tables:
    """A file or mapping whose top-level keys are shared out among several shapes."""

    def __init__(self, source: FilePath | Mapping[str, object], name: str) -> None:
        if isinstance(source, Mapping):
            self.origin, self.left, self.convert = name, dict(source), convert
        else:
            self.origin, self.convert = str(source), convert_any_case
            data = read_toml(source, dict[str, object])
            lower = {key.lower(): value for key, value in data.items()}
            self.left = lower if len(lower) == len(data) else data

    def take(self, shape: type[Part], without: str = "") -> Part:
        keys = (key for key in shape.__struct_fields__ if key in self.left and key != without)
        return self.convert({key: self.left.pop(key) for key in keys}, shape, self.origin)

    def refuse_the_rest(self) -> None:
        for key in self.left:
            raise SetupError(f"{self.origin}: Unknown field `{key}`")


def read_toml(path: FilePath, shape: type[T]) -> T:
    return convert_any_case(_parse_toml(decode(read_bytes(path)), str(path)), shape, str(path))


def _parse_toml(text: str, origin: str) -> dict[str, Any]:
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

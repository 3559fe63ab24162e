"""Writes a scenario as TOML, with its documents readable."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime

import msgspec

from isem_emulator.core.clock import iso

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# What a literal string cannot hold.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f]")


def scenario_text(head: Mapping[str, object], steps: Iterable[Mapping[str, object] | str]) -> str:
    """A text among the steps becomes a comment. Values that are None are left out."""
    blocks = [
        comment(step) if isinstance(step, str) else "\n".join(["[[steps]]", *_pairs(step)])
        for step in steps
    ]
    return "\n\n".join(["\n".join(_pairs(head)), *blocks]) + "\n"


def comment(text: str) -> str:
    return "# " + " ".join(_CONTROL.sub(" ", text).split())


def _pairs(table: Mapping[str, object]) -> Iterator[str]:
    for key, value in table.items():
        if value is not None:
            yield f"{key if _BARE_KEY.fullmatch(key) else _quoted(key)} = {_value(value)}"


def _value(value: object) -> str:
    match value:
        case str():
            return _text(value)
        case bool():
            return str(value).lower()
        case datetime():
            return iso(value)
        case Mapping():
            return f"{{ {', '.join(_pairs(value))} }}"
        case list() | tuple():
            return f"[{', '.join(map(_value, value))}]"
        case int() | float() | date():
            return str(value)
    return _quoted(str(value))


def _text(text: str) -> str:
    if _CONTROL.search(text) or "'''" in text or text.endswith("'"):
        return _quoted(text)
    if "\n" in text:
        return f"'''\n{text}'''"
    return f"'{text}'" if '"' in text and "'" not in text else _quoted(text)


def _quoted(text: str) -> str:
    """JSON's escapes are TOML's, which also needs one for DEL."""
    return msgspec.json.encode(text).decode().replace("\x7f", "\\u007f")

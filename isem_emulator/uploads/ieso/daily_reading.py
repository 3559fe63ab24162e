"""Daily generator data, in our own TOML form."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from isem_emulator.documents.uploads import DAILY_DATA_TABLE
from isem_emulator.uploads.ieso import fields
from isem_emulator.uploads.ieso.file_rules import (
    DAILY_FORM,
    MAX_DAILY_CHARACTERS,
    VALUE,
    check_size,
)
from isem_emulator.uploads.ieso.model import DailyData, File, Header, Number, Part, Reason
from isem_emulator.uploads.ieso.scanning import within
from isem_emulator.uploads.ieso.timeline import HOURS
from isem_emulator.uploads.values import START, At, Cell, Reader, listed, number, one_of, quoted

FORMAT = "daily_generator_data"
_HEADER_KEYS = ("delivery_date", "participant_id", "user_id", "mode", FORMAT)
_LOADING_POINT = "minimum_loading_point"
_SINGLE = ("minimum_generation_block_run_time", "minimum_down_time", "maximum_starts")
_KEYS = ("resource_id", "cancel", _LOADING_POINT, *_SINGLE, "reason_for_change", "other_reason")
_KEY = re.compile(r"""\s*+["']?([^="']*?[^="'\s])["']?\s*+=\s*""")
_ITEM = re.compile(r"#.*|[^\s,\[\]#]+")


class _Table(NamedTuple):
    """A table's values with its lines, since tomllib keeps no positions."""

    values: Mapping[str, Any]
    first_line: int
    lines: Sequence[str]
    # Where each key's value begins, by the key in lower case.
    places: Mapping[str, Cell]

    def place(self, key: str) -> Cell:
        return self.places.get(key) or At("", self.first_line, 1)

    def cell(self, key: str) -> Cell:
        return self.place(key).holding(str(self.values.get(key, "")).strip())

    def items(self, key: str) -> Iterator[Cell]:
        """The items of the list under a key. The list may wrap over several lines."""
        start = self.place(key)
        text = "\n".join(self.lines[start.line - self.first_line :])[start.column - 1 :]
        items = (each for each in _ITEM.finditer(text) if not each[0].startswith("#"))
        # Up to the first that is one too many; the rest point at the list.
        found = islice(items, len(HOURS) + 1)
        for value in self.values[key]:
            item = next(found, None)
            yield within(start.holding(text), item.start() if item else 0, str(value))


def _parsed(text: str) -> dict[str, Any]:
    try:
        content = tomllib.loads(text, parse_float=lambda text: text.replace("_", ""))
    except tomllib.TOMLDecodeError:
        # Text that was copied from a web page has no-break spaces.
        if "\xa0" in text:
            return _parsed(text.replace("\xa0", " "))
        raise
    # Values are read as text: this raises ValueError for an integer too long to be written.
    str(content)
    return content


def read_daily_data(text: str, reader: Reader) -> File:
    check_size(len(text), MAX_DAILY_CHARACTERS, "characters")
    try:
        content = _parsed(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+), column (\d+)", str(error))
        at = At("", int(found[1]), int(found[2])) if found else At("", text.count("\n") + 1, 1)
        curly = '; TOML takes straight quotes (")' if re.search("[“”]", text) else ""
        reader.fault(DAILY_FORM, at, problem=f"The file is not valid TOML: {error}{curly}")
        return File("unreadable", None)
    lines = text.split("\n")
    starts = [index for index, line in enumerate(lines) if DAILY_DATA_TABLE.match(line)]
    top = _table(content, 1, lines[: starts[0]], _HEADER_KEYS, reader)
    entries = top.values.get(FORMAT)
    entries = [entries] if isinstance(entries, dict) else entries
    if not isinstance(entries, list) or list(map(type, entries)) != [dict] * len(starts):
        reader.fault(DAILY_FORM, START, problem=f"Each generator needs its own [[{FORMAT}]] table")
        return File("unreadable", None)
    spans = zip(entries, starts, [*starts[1:], len(lines)], strict=True)
    parts = (_part(entry, start + 1, lines[start:end]) for entry, start, end in spans)
    return File(FORMAT, _header(top, reader), parts)


def _table(
    content: Mapping[str, Any], line: int, lines: Sequence[str], keys: Sequence[str], reader: Reader
) -> _Table:
    places: dict[str, Cell] = {}
    for number_of_line, text in enumerate(lines, line):
        if found := _KEY.match(text):
            places.setdefault(found[1].lower(), At("", number_of_line, found.end() + 1))
    table = _Table({key.lower(): value for key, value in content.items()}, line, lines, places)
    if len(table.values) < len(content):
        reader.fault(DAILY_FORM, At("", line, 1), problem="A key is given in two letter cases")
    for key, value in table.values.items():
        if key not in keys:
            problem = f"{quoted(key)} is not a key here; those are {listed(list(keys))}"
            reader.fault(DAILY_FORM, table.place(key), problem=problem)
        elif isinstance(value, list | dict) and key not in (FORMAT, _LOADING_POINT):
            reader.fault(DAILY_FORM, table.place(key), problem=f"{key} takes a single value")
    return table


def _header(top: _Table, reader: Reader) -> Header:
    mode = reader.optional(top.cell("mode"), "mode", VALUE, one_of("NORMAL", "TEST"))
    return Header(
        reader.required(top.cell("delivery_date"), "delivery_date", VALUE, fields.calendar_date),
        fields.name(top.cell("participant_id"), "participant_id", reader),
        fields.name(top.cell("user_id"), "user_id", reader),
        version_no=START,
        test=bool(mode and mode.value == "TEST"),
    )


def _part(content: Mapping[str, Any], line: int, lines: Sequence[str]) -> Part:
    reader = Reader()
    table = _table(content, line, lines, _KEYS, reader)
    found = reader.optional(table.cell("cancel"), "cancel", VALUE, one_of("TRUE", "FALSE"))
    cancel = bool(found and found.value == "TRUE")
    given = any(table.values.get(key, "") not in ("", []) for key in (_LOADING_POINT, *_SINGLE))
    if cancel == given:
        problem = "A generator's table has either values or cancel = true"
        reader.fault(DAILY_FORM, At("", line, 1), problem=problem)
    run_time, down_time, starts = (_single(table, key, reader) for key in _SINGLE)
    code = table.cell("reason_for_change")
    data = DailyData(
        resource_id=fields.name(table.cell("resource_id"), "resource_id", reader),
        cancel=cancel,
        minimum_loading_point=_loading_points(table, reader),
        minimum_generation_block_run_time=run_time,
        minimum_down_time=down_time,
        maximum_starts=starts,
        reason=Reason(code.holding(code.value.upper()), table.cell("other_reason")),
    )
    return Part(line, data, reader.violations)


def _single(table: _Table, key: str, reader: Reader) -> Number | None:
    if isinstance(table.values.get(key), list | dict):
        return None
    return reader.optional(table.cell(key), key, VALUE, number)


def _loading_points(table: _Table, reader: Reader) -> list[Number]:
    if isinstance(table.values.get(_LOADING_POINT), list):
        cells = table.items(_LOADING_POINT)
        return list(
            filter(None, (reader.required(c, _LOADING_POINT, VALUE, number) for c in cells))
        )
    found = reader.optional(table.cell(_LOADING_POINT), _LOADING_POINT, VALUE, number)
    return [found] * len(HOURS) if found else []

"""Daily generator data, in our own TOML form."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from isem_emulator.ieso import fields
from isem_emulator.ieso.file_rules import DAILY_FORM, VALUE
from isem_emulator.ieso.model import DailyData, File, Header, Number, Part, Reason
from isem_emulator.ieso.timeline import HOURS
from isem_emulator.upload_values import START, At, Cell, Reader, listed, number, one_of, quoted
from isem_emulator.uploads import DAILY_DATA_TABLE

FORMAT = "daily_generator_data"
_HEADER_KEYS = ("delivery_date", "participant_id", "user_id", "mode", FORMAT)
_LOADING_POINT = "minimum_loading_point"
_SINGLE = ("minimum_generation_block_run_time", "minimum_down_time", "maximum_starts")
_KEYS = ("resource_id", "cancel", _LOADING_POINT, *_SINGLE, "reason_for_change", "other_reason")


class _Table(NamedTuple):
    """A table's values with its lines, since tomllib keeps no positions."""

    values: Mapping[str, Any]
    first_line: int
    lines: Sequence[str]

    def place(self, key: str) -> Cell:
        pattern = re.compile(rf"""\s*["']?{re.escape(key)}["']?\s*=\s*""", re.I)
        for line, text in enumerate(self.lines, self.first_line):
            if found := pattern.match(text):
                return At("", line, found.end() + 1)
        return At("", self.first_line, 1)

    def cell(self, key: str) -> Cell:
        return self.place(key).holding(str(self.values.get(key, "")).strip())


def read_daily_data(text: str, reader: Reader) -> File:
    try:
        content = tomllib.loads(text, parse_float=lambda text: text.replace("_", ""))
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+), column (\d+)", str(error))
        at = At("", int(found[1]), int(found[2])) if found else At("", text.count("\n") + 1, 1)
        reader.fault(DAILY_FORM, at, problem=f"The file is not valid TOML: {error}")
        return File("unreadable", None)
    lines = text.split("\n")
    starts = [index for index, line in enumerate(lines) if DAILY_DATA_TABLE.match(line)]
    top = _table(content, 1, lines[: starts[0]], _HEADER_KEYS, reader)
    entries = top.values.get(FORMAT)
    entries = [entries] if isinstance(entries, dict) else entries
    if not isinstance(entries, list) or len(entries) != len(starts):
        reader.fault(DAILY_FORM, START, problem=f"Each generator needs its own [[{FORMAT}]] table")
        return File("unreadable", None)
    spans = zip(entries, starts, [*starts[1:], len(lines)], strict=True)
    parts = [_part(entry, start + 1, lines[start:end]) for entry, start, end in spans]
    return File(FORMAT, _header(top, reader), parts)


def _table(
    content: Mapping[str, Any], line: int, lines: Sequence[str], keys: Sequence[str], reader: Reader
) -> _Table:
    table = _Table({key.lower(): value for key, value in content.items()}, line, lines)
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
    values, cell = table.values.get(_LOADING_POINT), table.cell(_LOADING_POINT)
    if isinstance(values, list):
        cells = [cell.holding(str(each)) for each in values]
        return list(
            filter(None, (reader.required(c, _LOADING_POINT, VALUE, number) for c in cells))
        )
    found = reader.optional(cell, _LOADING_POINT, VALUE, number)
    return [found] * len(HOURS) if found else []

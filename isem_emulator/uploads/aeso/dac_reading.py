"""Rows to a submission of dispatchable asset characteristics."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal

from isem_emulator.uploads.aeso import reading
from isem_emulator.uploads.aeso.file_rules import VALUE
from isem_emulator.uploads.aeso.model import (
    CHARACTERISTICS,
    NEEDED,
    SERVICE_COLUMNS,
    Dac,
    ServiceRow,
    Values,
)
from isem_emulator.uploads.aeso.rows import Row
from isem_emulator.uploads.values import At, Cell, Reader, flag, number, one_of, value_of


def _on_or_off(text: str) -> bool:
    return one_of("ON", "OFF", "Y", "N")(text) in ("ON", "Y")


_NOT_NUMBERS: dict[str, Callable[[str], Decimal | bool]] = {
    "available": flag,
    "pss_available": flag,
    "avr_available": flag,
    "normally_on": _on_or_off,
}


def read_dac(rows: Sequence[Row], reader: Reader) -> Dac:
    reading.check_layout(rows, "dac", reader)
    characteristics = [
        _values(row, 2, CHARACTERISTICS, CHARACTERISTICS, reader)
        for row in reading.of_type(rows, "3")
    ]
    given: dict[str, dict[str, Cell]] = defaultdict(dict)
    service_rows = list(_service_rows(rows, given, reader))
    return Dac(
        dates=reading.dates(rows, reader),
        assets=reading.assets(rows, reader),
        hours=reading.hour_lists(given.values()),
        characteristics=characteristics[0] if characteristics else {},
        rows=service_rows,
    )


def _service_rows(
    rows: Sequence[Row], given: dict[str, dict[str, Cell]], reader: Reader
) -> Iterator[ServiceRow]:
    services: list[str] = []
    for row in rows:
        if row.type == "4":
            cells = reading.listed_cells([row])
            named = (reader.required(c, "support service", VALUE, one_of(*NEEDED)) for c in cells)
            services = [each.value for each in reading.distinct(named)]
        elif row.type == "5":
            hour = reading.hour(row, reader)
            for service in services:
                values = _values(row, 3, SERVICE_COLUMNS, NEEDED[service], reader)
                if hour:
                    reading.note_hour(hour, given[service], reader)
                    yield ServiceRow(service, hour, values)


def _values(
    row: Row, first: int, names: Sequence[str], needed: Collection[str], reader: Reader
) -> Values:
    """The needed columns, but for faulty ones. The rest go unread, whatever they hold."""
    values: dict[str, At[Decimal | bool | None]] = {}
    for column, name in enumerate(names, first):
        if name in needed:
            cell = row.cell(column)
            found = reader.optional(cell, f"{name} value", VALUE, _NOT_NUMBERS.get(name, number))
            if found or not cell.value:
                values[name] = cell.holding(value_of(found))
    return values

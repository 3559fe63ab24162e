"""A table together with all that is needed to read its cells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple, TypeVar

from isem_emulator.core.errors import SetupError
from isem_emulator.market.demo import demo_registry
from isem_emulator.market.registry import Registry
from isem_emulator.market.transactions import Transaction
from isem_emulator.tools.importing.columns import MARKET_ID, Zone
from isem_emulator.tools.importing.dates import DateOrder, Dates
from isem_emulator.tools.importing.numbers import DecimalMark, Numbers
from isem_emulator.tools.importing.origins import Origin, Origins
from isem_emulator.tools.importing.tables import Row, Table
from isem_emulator.tools.importing.times import Times

T = TypeVar("T")
# It is told what is being done, how many steps of that are done, and how many there are.
Progress = Callable[[str, int, int], None]

# The date of a technical offer whose table gives none.
UNDATED = date.min

_NO_UNIT = "no column names the unit: add a Unit column or --unit"
_ANONYMISED = "The published anonymised curves are the whole market's, and make no unit's offer"


@dataclass(frozen=True)
class Hints:
    """What the user says of a table that does not say it itself."""

    trading_date: date | None = None
    participant_name: str | None = None
    resource_name: str | None = None
    times: Zone | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    period_minutes: int | None = None

    def __post_init__(self) -> None:
        if self.period_minutes not in (None, 15, 30, 60):
            raise SetupError(f"period_minutes is 15, 30 or 60, not {self.period_minutes!r}")


class Notes(dict[str, None]):
    """Each is kept once, in the order in which they arose."""

    def add(self, text: str) -> None:
        self[text] = None


class Entry(NamedTuple):
    """A transaction, and the first of the rows that it was read from."""

    trading_date: date
    transaction: Transaction
    row: Row
    sheet: "Sheet"


class Sheet:
    def __init__(self, table: Table, hints: Hints, registry: Registry, origins: Origins) -> None:
        self.table, self.hints, self.registry, self.origins = table, hints, registry, origins
        self.dated = not table.names.isdisjoint(("trading_date", "date", "delivery_date"))
        self.dates = Dates(table, hints.date_order)
        self.times = Times(table, self.dates, hints.times, hints.trading_date, hints.period_minutes)
        # Those met so far, whether wanted or not.
        self.trading_dates: set[date] = set()
        self.unit_names: list[str] = []
        self._numbers = Numbers(table, hints.decimal)
        self._registered = {
            name.upper(): name for name in (*registry.participants, *registry.units)
        }

    def units(self) -> dict[str, list[Row]]:
        """The rows of each unit. A unit that the user names is the only one."""
        wanted = self.hints.resource_name and self.spelled(self.hints.resource_name)
        if "resource_name" not in self.table.names:
            title = self.spelled(self.table.sheet)
            if title in self.registry.units or MARKET_ID.fullmatch(title):
                self.unit_names = [title]
                return {title: self.table.rows} if wanted in (None, title) else {}
            if not wanted:
                if "inc_price" in self.table.names:
                    raise self.table.error(f"{_NO_UNIT}. {_ANONYMISED}")
                raise self.table.lacks(_NO_UNIT)
            return {wanted: self.table.rows}
        units: dict[str, list[Row]] = {}
        for row in self.table.rows:
            if "resource_name" not in row.cells:
                raise self.table.error("this row names no unit", row)
            units.setdefault(self.spelled(row.cells["resource_name"].text), []).append(row)
        self.unit_names = list(units)
        return {name: rows for name, rows in units.items() if not wanted or name == wanted}

    def made(self, part: T, rows: Sequence[Row], *keys: str, field: str = "") -> T:
        """Remembers that a part of a transaction, or one of its fields, came from these cells."""
        cells = tuple(row.cells[key] for row in rows for key in keys if key in row.cells)
        self.origins.add(part, Origin(self.table, rows[0], cells), field)
        return part

    def spelled(self, name: str) -> str:
        """A name in its registered letter case."""
        usual = name.upper() if MARKET_ID.fullmatch(name) else name
        known = name in self.registry.units or name in self.registry.participants
        return name if known else self._registered.get(name.upper(), usual)

    def participant(self, rows: Sequence[Row]) -> str | None:
        stated = self.text(rows, "participant_name") or self.hints.participant_name
        return self.spelled(stated) if stated else None

    def number(self, row: Row, name: str) -> Decimal:
        if name not in row.cells:
            heading = next((c.heading for c in self.table.columns if c.key == name), None)
            if heading:
                raise self.table.error(f"this row has nothing under {heading!r}", row)
            raise self.table.lacks(f"this row needs a column for {name}", row)
        return self._numbers.read(row.cells[name])

    def word(self, row: Row, name: str, words: Mapping[str, T]) -> T | None:
        cell = row.cells.get(name)
        if cell and cell.text.lower() not in words:
            raise self.table.error(f"is not one of {', '.join(words)}", cell)
        return words[cell.text.lower()] if cell else None

    def text(self, rows: Sequence[Row], name: str) -> str | None:
        """What the rows say that should be said once, on any or all of them."""
        stated = [row for row in rows if name in row.cells]
        self._agree(stated, name, [row.cells[name].text.upper() for row in stated])
        return stated[0].cells[name].text if stated else None

    def amount(self, rows: Sequence[Row], name: str) -> Decimal | None:
        stated = [row for row in rows if name in row.cells]
        amounts = [self.number(row, name) for row in stated]
        self._agree(stated, name, amounts)
        return amounts[0] if amounts else None

    def _agree(self, rows: Sequence[Row], name: str, values: Sequence[object]) -> None:
        for row, value in zip(rows, values, strict=True):
            if value != values[0]:
                first = rows[0].cells[name]
                place = self.table.row_name(first.line)
                problem = f"differs from {first.text!r} on {place}, for the same unit"
                raise self.table.error(problem, row.cells[name])


@lru_cache(maxsize=256)
def default_user(participant_name: str) -> str:
    """For where nothing names one. Drafts and imports agree on it, as does the demo market."""
    demo = demo_registry().participants.get(participant_name)
    return demo.users[0].name if demo else "TRADER1"


def some(names: Sequence[object]) -> str:
    shown = ", ".join(map(str, names[:3]))
    return shown if len(names) <= 3 else f"{shown} and {len(names) - 3} more"

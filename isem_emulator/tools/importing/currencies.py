"""The market takes bare amounts in the unit's currency, so it cannot notice the wrong one."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from isem_emulator.tools.importing.columns import MONEY
from isem_emulator.tools.importing.sheet import Sheet
from isem_emulator.tools.importing.tables import Cell, Row

_NAMES = {"EUR": "euro", "GBP": "sterling"}
_SIGNS = {
    "euro": re.compile(r"(?i)€|eur"),
    "sterling": re.compile(r"(?i)£|gbp|sterling|pound|\bstg\b"),
    "dollars": re.compile(r"(?i)\$|usd"),
}


def check_currency(sheet: Sheet, unit: str, rows: Sequence[Row]) -> None:
    registered = sheet.registry.units.get(unit)
    own = _NAMES[registered.currency] if registered else None
    reason = f"{unit} trades in {own}; convert it, or correct the unit's jurisdiction"
    for row in rows:
        for cell, found in _amounts(row):
            if own is None and found in _NAMES.values():
                own = found
                reason = f"{unit} has an amount in {own} on {sheet.table.row_name(row.line)}"
            elif found != own:
                reason = reason if own else "the market takes euro or sterling"
                raise sheet.table.error(f"is in {found}, but {reason}", cell)


def currency_in(row: Row) -> str | None:
    return next((found for _, found in _amounts(row)), None)


def _amounts(row: Row) -> Iterator[tuple[Cell, str]]:
    """Each amount whose currency is shown: by itself, by its row or by its heading."""
    stated = row.cells["currency"].text if "currency" in row.cells else ""
    for cell in row.cells.values():
        if cell.column.name in MONEY and (
            found := _named(cell.text) or _named(stated) or _named(cell.column.heading)
        ):
            yield cell, found


@lru_cache(maxsize=1024)
def _named(text: str) -> str | None:
    """A heading that names two currencies leaves each unit its own."""
    found = [name for name, sign in _SIGNS.items() if sign.search(text)]
    return found[0] if len(found) == 1 else None

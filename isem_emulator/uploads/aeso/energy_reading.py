"""Rows to an energy submission."""

from collections.abc import Sequence

from isem_emulator.uploads.aeso import reading
from isem_emulator.uploads.aeso.file_rules import BLOCK_SHAPE, VALUE
from isem_emulator.uploads.aeso.model import BLOCKS, Block, Energy, EnergyRow
from isem_emulator.uploads.aeso.rows import Row
from isem_emulator.uploads.values import At, Cell, Reader, flag, number, value_of

_CAPABILITY, _REASON = 17, 18


def read_energy(rows: Sequence[Row], reader: Reader) -> Energy:
    reading.check_layout(rows, "energy", reader)
    standing = [
        value_of(reader.required(row.cell(2), "standing flag", VALUE, flag))
        for row in reading.of_type(rows, "3")
    ]
    flexible = [_flex_flags(row, reader) for row in reading.of_type(rows, "4")]
    hourly = reading.of_type(rows, "5")
    given: dict[str, Cell] = {}
    offers = [offer for row in hourly if (offer := _offer(row, given, reader))]
    return Energy(
        dates=reading.dates(rows, reader),
        assets=reading.assets(rows, reader),
        hours=reading.hour_lists([given]),
        standing=any(standing),
        flexible=flexible[0] if flexible else None,
        rows=offers,
        newer_revision=any(row.cell(_CAPABILITY).value for row in hourly),
    )


def _flex_flags(row: Row, reader: Reader) -> list[At[bool | None]] | None:
    faults = len(reader.violations)
    flags = [
        cell.holding(value_of(reader.optional(cell, f"flex flag of block {block}", VALUE, flag)))
        for block, cell in enumerate(map(row.cell, range(2, 2 + BLOCKS)))
    ]
    return flags if len(reader.violations) == faults else None


def _offer(row: Row, given: dict[str, Cell], reader: Reader) -> EnergyRow | None:
    if hour := reading.hour(row, reader):
        reading.note_hour(hour, given, reader)
    faults = len(reader.violations)
    pairs = [(row.cell(3 + 2 * block), row.cell(4 + 2 * block)) for block in range(BLOCKS)]
    count = max((n + 1 for n, pair in enumerate(pairs) if any(c.value for c in pair)), default=1)
    blocks = [_block(block, *pair, reader) for block, pair in enumerate(pairs[:count])]
    cell = row.cell(_CAPABILITY)
    capability = value_of(reader.optional(cell, "available capability", VALUE, number))
    if hour is None or len(reader.violations) > faults:
        return None
    return EnergyRow(hour, list(filter(None, blocks)), cell.holding(capability), row.cell(_REASON))


def _block(block: int, price_cell: Cell, mw_cell: Cell, reader: Reader) -> Block | None:
    if not (price_cell.value or mw_cell.value):
        advice = "a later block follows it" if block else "every hour needs a minimum level"
        reader.fault(BLOCK_SHAPE, price_cell, block=block, missing="price or MW", advice=advice)
    elif not (price_cell.value and mw_cell.value):
        cell, missing = (mw_cell, "MW") if price_cell.value else (price_cell, "price")
        reader.fault(BLOCK_SHAPE, cell, block=block, missing=missing, advice="it needs both")
    price = reader.optional(price_cell, f"price of block {block}", VALUE, number)
    mw = reader.optional(mw_cell, f"MW of block {block}", VALUE, number)
    return Block(block, price, mw) if price and mw else None

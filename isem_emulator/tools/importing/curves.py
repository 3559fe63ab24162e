"""Inc and dec curves, from a row for each point or a row for each curve."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from isem_emulator.market.offers import PricePoint
from isem_emulator.tools.importing import columns
from isem_emulator.tools.importing.sheet import Sheet
from isem_emulator.tools.importing.tables import Row

Curve = tuple[PricePoint, ...]

_SIDES = {"inc": "inc", "incremental": "inc", "dec": "dec", "decremental": "dec"}


def read_curves(sheet: Sheet, rows: Sequence[Row]) -> tuple[Curve, Curve]:
    found: dict[str, list[tuple[Decimal, PricePoint, Row]]] = {"inc": [], "dec": []}
    for row in rows:
        for side, number, point in _points(sheet, row):
            found[side].append((number, point, row))
    inc, dec = (_in_order(sheet, points) for points in found.values())
    return inc, dec


def _points(sheet: Sheet, row: Row) -> Iterator[tuple[str, Decimal, PricePoint]]:
    for pair in columns.PAIRS:
        for number in sorted(
            {c.column.number for c in row.cells.values() if c.column.name in pair}
        ):
            side = pair[0][:3] if "_" in pair[0] else sheet.word(row, "curve", _SIDES)
            if side is None:
                raise sheet.table.error(
                    "this row does not say inc or dec: add a Curve column,"
                    " or head the columns Inc price, Inc quantity, Dec price and Dec quantity",
                    row,
                )
            point = PricePoint(*(sheet.number(row, columns.numbered(n, number)) for n in pair))
            yield side, Decimal(number) or sheet.amount([row], "point") or Decimal(0), point


def _in_order(sheet: Sheet, points: list[tuple[Decimal, PricePoint, Row]]) -> Curve:
    """Orders points by their numbers, if any. It never sorts by MW, which the rules must judge."""
    points = sorted(points, key=lambda each: each[0])
    for (before, low, earlier), (number, point, row) in pairwise(points):
        if number and number == before:
            problem = f"this row and line {earlier.line} both give point {number} of one curve"
            raise sheet.table.error(problem, row)
        if point.quantity < low.quantity:
            sheet.table.note(
                f"the quantity falls on line {row.line}, which the market refuses:"
                " a quantity is the MW at the top of its band, not the band's size"
            )
    return tuple(point for _, point, _ in points)

"""Commercial offers from rows of points or of whole curves."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Literal, NamedTuple, get_args

from isem_emulator.market import offers
from isem_emulator.market.calendar import Span, trading_date_of, trading_day
from isem_emulator.market.offers import PricePoint
from isem_emulator.tools.importing import columns
from isem_emulator.tools.importing.currencies import check_currency
from isem_emulator.tools.importing.sheet import Entry, Sheet
from isem_emulator.tools.importing.tables import Row
from isem_emulator.tools.importing.times import is_timed

CodType = Literal["SIMPLE", "COMPLEX"]

_TYPES: dict[str, CodType] = {"simple": "SIMPLE", "complex": "COMPLEX"}
_FUELS: dict[str, Literal["PRIMARY", "SECONDARY"]] = {
    "primary": "PRIMARY",
    "secondary": "SECONDARY",
}
_DAY_TYPES = {name.lower(): name for name in get_args(offers.DayType)}
_GENERATORS_ONLY = (
    *columns.STARTUP,
    "no_load_cost",
    *columns.SPIN_COSTS,
    *columns.LIMIT,
    "fuel_use",
)
Curve = tuple[PricePoint, ...]

_SIDES = {"inc": "inc", "incremental": "inc", "dec": "dec", "decremental": "dec"}


class _Placed(NamedTuple):
    row: Row
    # Nothing for the whole day.
    span: Span | None


def read_offers(sheet: Sheet, unit: str, rows: Sequence[Row]) -> Iterator[Entry]:
    check_currency(sheet, unit, rows)
    groups: dict[tuple[date, offers.Standing | None], list[_Placed]] = {}
    for row, span in _placed(sheet, rows):
        on = sheet.times.trading_date(row)
        if on is None:
            assert span
            on = trading_date_of(span.start_time)
        day = trading_day(on)
        if span and not day.start_time <= span.start_time < span.end_time <= day.end_time:
            raise sheet.table.error(
                f"this row is outside trading date {on}, which ends at 23:00 local time;"
                " check the date, and whether the times are UTC or local (--times)",
                row,
            )
        groups.setdefault((on, _standing(sheet, row)), []).append(_Placed(row, span))
    for (on, standing), group in groups.items():
        offer = _offer(sheet, unit, group, trading_day(on).span)
        offer = replace(offer, standing_flag=standing is not None, standing=standing)
        yield Entry(on, offer, group[0].row, sheet)


def _placed(sheet: Sheet, rows: Sequence[Row]) -> list[_Placed]:
    """Rows of one sort run through the day together, whatever stands between them."""
    sorts: dict[object, list[int]] = {}
    for index, row in enumerate(rows):
        if not _holds(row, (*columns.OFFER_PARTS, *columns.IN_CURVES)):
            raise sheet.table.error("this row has no price, cost or forecast", row)
        if is_timed(row):
            parts = (columns.IN_CURVES, columns.FORECAST, columns.LIMIT, ("fuel_use",))
            words = (row.cells.get(name) for name in ("type", "curve", "day_type"))
            sort = (*(_holds(row, part) for part in parts), *(w and w.text.lower() for w in words))
            sorts.setdefault(sort, []).append(index)
    spans: dict[int, Span] = {}
    for indexes in sorts.values():
        spans |= zip(indexes, sheet.times.spans([rows[index] for index in indexes]), strict=True)
    return [_Placed(row, spans.get(index)) for index, row in enumerate(rows)]


def _holds(row: Row, names: Sequence[str]) -> bool:
    return any(cell.column.name in names for cell in row.cells.values())


def _standing(sheet: Sheet, row: Row) -> offers.Standing | None:
    day_type, expiry = sheet.word(row, "day_type", _DAY_TYPES), row.cells.get("expiry_date")
    if expiry and not day_type:
        raise sheet.table.error("belongs to standing data, which needs a Day type", expiry)
    if day_type is None:
        return None
    standing = offers.Standing(day_type, sheet.dates.expiry(expiry) if expiry else None)
    return sheet.made(standing, [row], "day_type", "expiry_date")


def _offer(sheet: Sheet, unit: str, placed: Sequence[_Placed], day: Span) -> offers.Offer:
    def part(names: Sequence[str]) -> list[tuple[Span, Row]]:
        return [(span or day, row) for row, span in placed if _holds(row, names)]

    rows = [row for row, _ in placed]
    spin_costs = [sheet.amount(rows, name) for name in columns.SPIN_COSTS]
    # A value that is repeated on each row of a curve counts once.
    once = dict.fromkeys
    offer = offers.GenOffer(
        resource_name=unit,
        external_id=sheet.text(rows, "external_id"),
        forecast=tuple(once(_forecast(sheet, *each) for each in part(columns.FORECAST))),
        fuel_use=tuple(
            once(
                sheet.made(
                    offers.FuelUse(sheet.word(row, "fuel_use", _FUELS), *span), [row], "fuel_use"
                )
                for span, row in part(("fuel_use",))
            )
        ),
        pump_storage_detail=None
        if spin_costs == [None, None]
        else sheet.made(offers.PumpStorageDetail(*spin_costs), rows, *columns.SPIN_COSTS),
        energy_limit_detail=tuple(once(_limit(sheet, *each) for each in part(columns.LIMIT))),
        cod_detail=tuple(_cod_details(sheet, placed)),
    )
    if not _demand_side(sheet, unit, rows):
        return offer
    return offers.DemandOffer(
        resource_name=unit,
        external_id=offer.external_id,
        forecast=offer.forecast,
        cod_detail=offer.cod_detail,
    )


def _demand_side(sheet: Sheet, unit: str, rows: Sequence[Row]) -> bool:
    if registered := sheet.registry.units.get(unit):
        demand = registered.demand_side
    else:
        demand = unit.upper().startswith("DSU") or any("shutdown_cost" in r.cells for r in rows)
        sheet.table.note(
            "a unit that is not in the registry is taken as a generator,"
            " unless its name starts with DSU or it has a shut-down cost"
        )
    for row in rows:
        for name in _GENERATORS_ONLY if demand else ("shutdown_cost",):
            if cell := row.cells.get(name):
                side = "a demand side unit" if demand else "a generator"
                raise sheet.table.error(f"has no place in the offer of {unit}, {side}", cell)
    return demand


def _forecast(sheet: Sheet, span: Span, row: Row) -> offers.Forecast:
    maximum, minimum = sheet.number(row, "maximum_mw"), sheet.number(row, "minimum_mw")
    output = sheet.amount([row], "minimum_output_mw")
    if output is None:
        sheet.table.note("where no minimum output is given it is 0 MW")
    forecast = offers.Forecast(*span, maximum, minimum, output or Decimal(0))
    return sheet.made(forecast, [row], *columns.FORECAST)


def _limit(sheet: Sheet, span: Span, row: Row) -> offers.EnergyLimitDetail:
    limit = offers.EnergyLimitDetail(*span, *(sheet.number(row, name) for name in columns.LIMIT))
    return sheet.made(limit, [row], *columns.LIMIT)


def _cod_details(sheet: Sheet, placed: Sequence[_Placed]) -> Iterator[offers.CodDetail]:
    groups: dict[tuple[CodType, Span | None], list[Row]] = {}
    for row, span in placed:
        if _holds(row, (*columns.IN_CURVES, *columns.COSTS)):
            groups.setdefault((_type(sheet, row, span), span), []).append(row)
    for (cod_type, span), rows in sorted(groups.items(), key=lambda g: (g[0][0], g[0][1] or ())):
        startup = [sheet.amount(rows, name) for name in columns.STARTUP]
        cod = offers.CodDetail(
            cod_type,
            *read_curves(sheet, rows),
            None
            if startup == [None] * 3
            else sheet.made(offers.StartupCost(*startup), rows, *columns.STARTUP),
            sheet.amount(rows, "no_load_cost"),
            sheet.amount(rows, "shutdown_cost"),
            *(span or (None, None)),
        )
        for name in ("no_load_cost", "shutdown_cost"):
            sheet.made(cod, rows, name, field=name)
        yield sheet.made(cod, rows)


def _type(sheet: Sheet, row: Row, span: Span | None) -> CodType:
    if stated := sheet.word(row, "type", _TYPES):
        return stated
    if span and _holds(row, columns.COSTS):
        raise sheet.table.error(
            "this row has times, as a simple offer does, and costs, as a complex one does;"
            " add a Type column that says SIMPLE or COMPLEX",
            row,
        )
    sheet.table.note("with no type given, curves with times are SIMPLE and the others COMPLEX")
    return "SIMPLE" if span else "COMPLEX"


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
            keys = [columns.numbered(name, number) for name in pair]
            point = sheet.made(PricePoint(*(sheet.number(row, key) for key in keys)), [row], *keys)
            yield side, Decimal(number) or sheet.amount([row], "point") or Decimal(0), point


def _in_order(sheet: Sheet, points: list[tuple[Decimal, PricePoint, Row]]) -> Curve:
    """Orders points by their numbers, if any. It never sorts by MW, which the rules must judge."""
    points = sorted(points, key=lambda each: each[0])
    for (before, low, earlier), (number, point, row) in pairwise(points):
        if number and number == before:
            other = sheet.table.row_name(earlier.line)
            problem = f"this row and {other} both give point {number} of one curve"
            raise sheet.table.error(problem, row)
        if point.quantity < low.quantity:
            sheet.table.note(
                f"the quantity falls on {sheet.table.row_name(row.line)}, which the market refuses:"
                " a quantity is the MW at the top of its band, not the band's size"
            )
    return tuple(point for _, point, _ in points)

"""What a query found, as rows. Those of PNs and offers can be imported again."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from typing import Any

from isem_emulator.core.clock import iso
from isem_emulator.documents.values import written
from isem_emulator.market import queries
from isem_emulator.market.notifications import PhysicalNotification
from isem_emulator.market.offers import CodDetail, DemandOffer, GenOffer, Offer
from isem_emulator.market.technical import TechnicalOfferChoice
from isem_emulator.market.transactions import Transaction
from isem_emulator.tools.importing import columns

Values = dict[str, Any]

_SPAN = ("start_time", "end_time")
_OFFER = ("day_type", "expiry_date", *_SPAN, *columns.FORECAST)
_KEYS = ("participant_name", "trading_date", "resource_name")
_IN_ANY_PART = (*_KEYS, "day_type", "expiry_date", *_SPAN, "type")
_CURVES = ("type", "curve", "price", "quantity")
_GENERATOR = ("fuel_use", *columns.SPIN_COSTS, *columns.LIMIT)
_COLUMNS: dict[type, tuple[str, ...]] = {
    queries.PnQuery: (
        "curve_type",
        "start_time",
        "start_mw",
        "end_time",
        "end_mw",
        "under_test_flag",
    ),
    queries.GenOfferQuery: (*_OFFER, *_GENERATOR, *_CURVES, *columns.STARTUP, "no_load_cost"),
    queries.DemandOfferQuery: (*_OFFER, *_CURVES, "shutdown_cost"),
    queries.GenTechnicalOfferQuery: ("set_number", "parameter", "value"),
    queries.DemandTechnicalOfferQuery: ("set_number", "parameter", "value"),
    queries.TechnicalOfferChoiceQuery: ("set_number", *_SPAN),
}


def data_rows(
    query: queries.Query, participant_name: str, trading_date: date, data: Iterable[Transaction]
) -> list[list[str]]:
    """The header, which depends on the kind of query alone, and then the values."""
    header = [*_KEYS, *_COLUMNS[type(query)]]
    shared = {"participant_name": participant_name, "trading_date": trading_date}
    found = (shared | vars(each) | values for each in data for values in _values(each))
    return [header, *([_text(values.get(name)) for name in header] for values in found)]


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Lays out a table for each part of an offer, since no terminal fits all its columns."""
    header, *body = rows
    telling = [index for index, name in enumerate(header) if name not in _IN_ANY_PART]
    parts: dict[int | None, list[Sequence[str]]] = {}
    for row in body:
        parts.setdefault(next((i for i in telling if row[i]), None), [header]).append(row)
    return "\n".join(map(_table, parts.values()))


def _table(rows: Sequence[Sequence[str]]) -> str:
    """Aligns the rows, without empty columns or the participant and date that the query gave."""
    lines: list[list[str]] = [[] for _ in rows]
    for column in list(zip(*rows, strict=True))[2:]:
        if any(column[1:]):
            width = max(map(len, column))
            numbers = all(
                cell.lstrip("-").replace(".", "").isdigit() for cell in column[1:] if cell
            )
            for line, cell in zip(lines, column, strict=True):
                line.append(cell.rjust(width) if numbers else cell.ljust(width))
    return "".join("  ".join(line).rstrip() + "\n" for line in lines)


def _text(value: object) -> str:
    return "" if value is None else iso(value) if isinstance(value, datetime) else written(value)


def _values(transaction: Transaction) -> Iterable[Values]:
    match transaction:
        case PhysicalNotification():
            return map(_fields, transaction.intervals)
        case GenOffer() | DemandOffer():
            standing = _fields(transaction.standing) if transaction.standing else {}
            return ({"fuel_use": None} | standing | part for part in _parts(transaction))
        case TechnicalOfferChoice():
            return [{}]
    parameters = {
        name: value
        for name, value in _fields(transaction).items()
        if name not in ("resource_name", "set_number", "external_id")
    }
    return [{"parameter": name, "value": value} for name, value in _leaves(parameters)] or [{}]


def _fields(model: Any) -> Values:
    return {field.name: getattr(model, field.name) for field in fields(model)}


def _parts(offer: Offer) -> Iterator[Values]:
    yield from map(_fields, offer.forecast)
    for use in offer.fuel_use:
        yield _fields(use) | {"type": None, "fuel_use": use.type or "PRIMARY"}
    if offer.pump_storage_detail:
        yield _fields(offer.pump_storage_detail)
    yield from map(_fields, offer.energy_limit_detail)
    for cod in offer.cod_detail:
        yield from _cod(cod)


def _cod(cod: CodDetail) -> Iterator[Values]:
    shared = {name: getattr(cod, name) for name in ("type", *_SPAN)}
    for side, curve in (("inc", cod.inc_curve), ("dec", cod.dec_curve)):
        yield from (shared | {"curve": side} | _fields(point) for point in curve)
    startup = _fields(cod.startup_cost) if cod.startup_cost else {}
    costs = {f"startup_{state}": cost for state, cost in startup.items()}
    costs |= {"no_load_cost": cod.no_load_cost, "shutdown_cost": cod.shutdown_cost}
    if any(cost is not None for cost in costs.values()):
        yield shared | costs


def _leaves(value: object, *path: str) -> Iterator[tuple[str, object]]:
    """Each value under a name such as ramp_rate.up.2.rate."""
    if is_dataclass(value):
        value = _fields(value)
    if isinstance(value, dict):
        for name, each in value.items():
            if name != "type":
                yield from _leaves(each, *path, *(() if name == "points" else (name,)))
    elif isinstance(value, tuple):
        for number, each in enumerate(value, 1):
            yield from _leaves(each, *path, getattr(each, "type", str(number)))
    elif value is not None:
        yield ".".join(path), value

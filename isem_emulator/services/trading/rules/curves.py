"""Rules for inc and dec curves (Tables 8 and 10). Messages count points from 1."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise, product

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.offers import PricePoint
from isem_emulator.market.registry import NON_DISPATCHABLE
from isem_emulator.services.trading.rules.case import OfferCase

_TABLES = "Tables 8 and 10"
_PRICE = "The price of {price} {currency}/MWh at point {point} of the {curve} of {resource_name}"

CURVES = RuleSet[OfferCase]("Inc and dec curves")


def _curves(case: OfferCase) -> Iterator[tuple[str, tuple[PricePoint, ...]]]:
    for cod in case.data.cod_detail:
        yield f"{cod.type} inc_curve_detail", cod.inc_curve
        yield f"{cod.type} dec_curve_detail", cod.dec_curve


def _points(case: OfferCase) -> Iterator[tuple[PricePoint, dict[str, object]]]:
    for name, curve in _curves(case):
        for number, point in enumerate(curve, 1):
            yield point, {"curve": name, "point": number, "price": point.price}


def _bands(curve: tuple[PricePoint, ...]) -> list[tuple[int, Decimal, PricePoint]]:
    lower_ends = (Decimal("-Infinity"), *(point.quantity for point in curve))
    return [(index + 1, lower_ends[index], point) for index, point in enumerate(curve)]


@CURVES.rule(
    "COD001", Grade.SPEC, _TABLES, "The {type} cod_detail of {resource_name} must have {curve}"
)
def both_curves(case: OfferCase) -> Iterator[Breach]:
    """A cod_detail has an inc and a dec curve, unless the unit is non-dispatchable.

    For a generator this needs the registry."""
    if case.demand or case.kind not in (None, *NON_DISPATCHABLE):
        for cod in case.data.cod_detail:
            if not cod.inc_curve:
                yield breach(cod, type=cod.type, curve="an inc_curve_detail")
            if not cod.dec_curve:
                yield breach(cod, type=cod.type, curve="a dec_curve_detail")


@CURVES.rule(
    "COD002", Grade.SPEC, _TABLES, _PRICE + " exceeds the Price Cap of {limit} {currency}/MWh"
)
def under_cap(case: OfferCase) -> Iterator[Breach]:
    """No price exceeds the price cap.

    The cap is the setting price_cap, whose default is a placeholder."""
    for point, values in _points(case):
        if point.price > case.price_cap:
            yield breach(point, limit=case.price_cap, **values)


@CURVES.rule(
    "COD003", Grade.SPEC, _TABLES, _PRICE + " is below the Price Floor of {limit} {currency}/MWh"
)
def over_floor(case: OfferCase) -> Iterator[Breach]:
    """No price falls below the price floor, which is the setting price_floor."""
    for point, values in _points(case):
        if point.price < case.price_floor:
            yield breach(point, limit=case.price_floor, **values)


@CURVES.rule(
    "COD004",
    Grade.SPEC,
    _TABLES,
    "The MW Quantities in the PQ Curve are not monotonically increasing"
    " between points {first} and {second}.",
)
def quantities_rise(case: OfferCase) -> Iterator[Breach]:
    """Quantities never fall along a curve. Equal neighbours are allowed."""
    for _, curve in _curves(case):
        for number, (before, point) in enumerate(pairwise(curve), 2):
            if point.quantity < before.quantity:
                yield breach(point, first=number - 1, second=number)


@CURVES.rule(
    "COD005", Grade.SPEC, _TABLES, _PRICE + " is below the {limit} {currency}/MWh before it"
)
def prices_rise(case: OfferCase) -> Iterator[Breach]:
    """Prices never fall along a curve. Equal neighbours are allowed."""
    for name, curve in _curves(case):
        for number, (before, point) in enumerate(pairwise(curve), 2):
            if point.price < before.price:
                yield breach(point, curve=name, point=number, price=point.price, limit=before.price)


@CURVES.rule(
    "COD006",
    Grade.SPEC,
    _TABLES,
    _PRICE + " exceeds the inc price of {limit} {currency}/MWh at point {inc_point},"
    " whose quantity band it overlaps",
)
def dec_under_inc(case: OfferCase) -> Iterator[Breach]:
    """A dec price does not exceed the inc price where their bands overlap.

    A point prices the band from the previous point's quantity to its own; the first band has no
    lower end. Bands that only touch do not overlap."""
    for cod in case.data.cod_detail:
        pairs = product(_bands(cod.dec_curve), _bands(cod.inc_curve))
        for (number, dec_from, dec), (inc_number, inc_from, inc) in pairs:
            if dec.price > inc.price and max(dec_from, inc_from) < min(dec.quantity, inc.quantity):
                yield breach(
                    dec,
                    curve=f"{cod.type} dec_curve_detail",
                    point=number,
                    price=dec.price,
                    limit=inc.price,
                    inc_point=inc_number,
                )


@CURVES.rule(
    "COD007",
    Grade.SPEC,
    "Table 8",
    "Point {point} of the dec_curve_detail of {resource_name} has price {price} and quantity"
    " {quantity}. Both must be equal to 0 for an energy limited or zero cost unit",
    needs_registry=True,
)
def zero_dec(case: OfferCase) -> Iterator[Breach]:
    """The dec curve of an energy limited or zero cost unit has price and quantity zero."""
    if case.kind in ("energy_limited", "zero_cost"):
        for cod in case.data.cod_detail:
            for number, point in enumerate(cod.dec_curve, 1):
                if point.price or point.quantity:
                    yield breach(point, point=number, **vars(point))

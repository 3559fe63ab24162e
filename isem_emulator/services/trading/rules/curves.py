"""Rules for inc and dec curves (Tables 8 and 10). Messages count points from 1."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.offers import CodDetail, PricePoint
from isem_emulator.market.registry import NON_DISPATCHABLE, STORAGE
from isem_emulator.services.trading.rules.case import OfferCase
from isem_emulator.services.trading.rules.hints import registered_kind

_TABLES = "Tables 8 and 10"
_PRICE = "The price of {price} {currency}/MWh at point {point} of the {curve} of {resource_name}"
_DEC_ORDER = "A dec curve is written like an inc curve, from the lowest quantity and price upwards."

CURVES = RuleSet[OfferCase]("Inc and dec curves")


def _curves(case: OfferCase) -> Iterator[tuple[str, tuple[PricePoint, ...]]]:
    for cod in case.data.cod_detail:
        yield f"{cod.type} inc_curve_detail", cod.inc_curve
        yield f"{cod.type} dec_curve_detail", cod.dec_curve


def _points(case: OfferCase) -> Iterator[tuple[PricePoint, dict[str, object]]]:
    for name, curve in _curves(case):
        for number, point in enumerate(curve, 1):
            yield point, {"curve": name, "point": number, "price": point.price}


def _bands(curve: tuple[PricePoint, ...], lowest: Decimal) -> list[tuple[int, Decimal, PricePoint]]:
    lower_ends = (lowest, *(point.quantity for point in curve))
    return [(index + 1, lower_ends[index], point) for index, point in enumerate(curve)]


def _missing_curves(case: OfferCase) -> Iterator[tuple[CodDetail, list[str]]]:
    if case.demand or case.kind not in (None, *NON_DISPATCHABLE):
        for cod in case.data.cod_detail:
            curves = {"an inc_curve_detail": cod.inc_curve, "a dec_curve_detail": cod.dec_curve}
            if missing := [name for name, curve in curves.items() if not curve]:
                yield cod, missing


@CURVES.rule(
    "COD001", Grade.SPEC, _TABLES, "The {type} cod_detail of {resource_name} must have {curve}"
)
def both_curves(case: OfferCase) -> Iterator[Breach]:
    """An offer lacks an inc or dec curve.

    A complex offer needs both, and a simple offer at least one. Wind, solar and other
    non-dispatchable units need neither, so a generator is checked only with a registry."""
    for cod, missing in _missing_curves(case):
        if cod.type == "COMPLEX" or len(missing) > 1:
            joint = " and " if cod.type == "COMPLEX" else " or "
            hint = "" if case.demand else registered_kind(case)
            yield breach(cod, type=cod.type, curve=joint.join(missing), hint=hint)


@CURVES.rule(
    "COD002",
    Grade.SPEC,
    _TABLES,
    _PRICE + " exceeds the Price Cap of {limit} {currency}/MWh",
    hint="The cap is the setting price_cap in the config file.",
)
def under_cap(case: OfferCase) -> Iterator[Breach]:
    """A price is above the price cap.

    The cap is the setting price_cap, whose default was the real market's from November 2023 to
    September 2024."""
    for point, values in _points(case):
        if point.price > case.price_cap:
            yield breach(point, limit=case.price_cap, **values)


@CURVES.rule(
    "COD003",
    Grade.SPEC,
    _TABLES,
    _PRICE + " is below the Price Floor of {limit} {currency}/MWh",
    hint="The floor is the setting price_floor in the config file.",
)
def over_floor(case: OfferCase) -> Iterator[Breach]:
    """A price is below the price floor.

    The floor is the setting price_floor."""
    for point, values in _points(case):
        if point.price < case.price_floor:
            yield breach(point, limit=case.price_floor, **values)


@CURVES.rule(
    "COD004",
    Grade.SPEC,
    _TABLES,
    "The MW Quantities in the PQ Curve are not monotonically increasing"
    " between points {first} and {second}.",
    verbatim=True,
)
def quantities_rise(case: OfferCase) -> Iterator[Breach]:
    """A quantity falls along a curve.

    Neighbours may be equal."""
    for name, curve in _curves(case):
        for number, (before, point) in enumerate(pairwise(curve), 2):
            if point.quantity < before.quantity:
                hint = (
                    f"The {name} falls from {before.quantity:f} MW to {point.quantity:f} MW."
                    " A quantity is the output at the top of its band, not the band's width."
                )
                yield breach(point, first=number - 1, second=number, hint=hint)


@CURVES.rule(
    "COD005", Grade.SPEC, _TABLES, _PRICE + " is below the {limit} {currency}/MWh before it"
)
def prices_rise(case: OfferCase) -> Iterator[Breach]:
    """A price falls along a curve.

    Neighbours may be equal."""
    for name, curve in _curves(case):
        for number, (before, point) in enumerate(pairwise(curve), 2):
            if point.price < before.price:
                values = {"curve": name, "point": number, "price": point.price}
                values["hint"] = _DEC_ORDER if "dec_curve" in name else ""
                yield breach(point, limit=before.price, about=(id(point), id(before)), **values)


@CURVES.rule(
    "COD006",
    Grade.SPEC,
    _TABLES,
    _PRICE + " exceeds the inc price of {limit} {currency}/MWh at point {inc_point},"
    " whose quantity band it overlaps",
)
def dec_under_inc(case: OfferCase) -> Iterator[Breach]:
    """A dec price is above the inc price for the same output.

    A point prices the band from the previous point's quantity to its own. The first band starts at
    0 MW, but has no lower end for a storage unit or if either curve has a negative quantity. Bands
    that only touch do not overlap."""
    for cod in case.data.cod_detail:
        negative = any(point.quantity < 0 for point in cod.inc_curve + cod.dec_curve)
        lowest = Decimal("-Infinity" if negative or case.kind in STORAGE else 0)
        inc_bands = _bands(cod.inc_curve, lowest)
        for number, dec_from, dec in _bands(cod.dec_curve, lowest):
            for inc_number, inc_from, inc in inc_bands:
                overlap = max(dec_from, inc_from) < min(dec.quantity, inc.quantity)
                if overlap and dec.price > inc.price:
                    yield breach(
                        dec,
                        curve=f"{cod.type} dec_curve_detail",
                        point=number,
                        price=dec.price,
                        limit=inc.price,
                        inc_point=inc_number,
                        about=(id(dec), id(inc)),
                    )
                    break


def _free_dec_points(case: OfferCase) -> Iterator[tuple[int, PricePoint]]:
    if case.kind in ("energy_limited", "zero_cost"):
        for cod in case.data.cod_detail:
            yield from enumerate(cod.dec_curve, 1)


@CURVES.rule(
    "COD007",
    Grade.SPEC,
    "Table 8",
    "Point {point} of the dec_curve_detail of {resource_name} has price {price}."
    " It must be equal to 0 for an energy limited or zero cost unit",
    needs_registry=True,
)
def zero_dec_price(case: OfferCase) -> Iterator[Breach]:
    """An energy limited or zero cost unit's dec price is not zero."""
    for number, point in _free_dec_points(case):
        if point.price:
            yield breach(point, point=number, price=point.price, hint=registered_kind(case))


@CURVES.rule(
    "COD008",
    Grade.OURS,
    _TABLES,
    "The SIMPLE cod_detail of {resource_name} lacks {curve}, so the COMPLEX one stands in",
)
def both_simple_curves(case: OfferCase) -> Iterator[Breach]:
    """A simple offer has only one of its two curves.

    A non-dispatchable unit needs neither. The tables require each curve, but also say that a
    missing one is taken from the complex offer."""
    for cod, missing in _missing_curves(case):
        if cod.type == "SIMPLE" and len(missing) == 1:
            yield breach(cod, curve=missing[0])


@CURVES.rule(
    "COD009",
    Grade.OURS,
    "Table 8; the published inc and dec curves",
    "Point {point} of the dec_curve_detail of {resource_name} has quantity {quantity}."
    " The specification asks for 0 from an energy limited or zero cost unit",
    needs_registry=True,
)
def zero_dec_quantity(case: OfferCase) -> Iterator[Breach]:
    """An energy limited or zero cost unit's dec quantity is not zero.

    Table 8 says that "price/quantity must be zero", but the real market's dec curve has over 1,000
    MW at a price of exactly 0."""
    for number, point in _free_dec_points(case):
        if point.quantity:
            yield breach(point, point=number, quantity=point.quantity)

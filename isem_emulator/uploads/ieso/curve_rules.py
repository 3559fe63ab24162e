"""Rules for price-quantity pairs and ramp rates."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, breach
from isem_emulator.uploads.ieso.case import Case
from isem_emulator.uploads.ieso.common_rules import OUT_OF_FORMAT, out_of_format
from isem_emulator.uploads.ieso.file_rules import TEMPLATE
from isem_emulator.uploads.ieso.model import Bid, Pair
from isem_emulator.uploads.ieso.registry import CONSUMING, GENERATING, INTERTIE

CURVES = RuleSet[Case[Bid]]("Ontario: prices, quantities and ramp rates")
_PRICE, _QUANTITY = f"{TEMPLATE}, PRICE", f"{TEMPLATE}, QUANTITY"
_RAMPS = f"{TEMPLATE}, RR_QUANTITY, RR_UP and RR_DOWN"


def _pairs(case: Case[Bid]) -> Iterator[Pair]:
    return (pair for body in case.data.bodies for pair in body.points)


def _steps(case: Case[Bid]) -> Iterator[tuple[Pair, Pair]]:
    return (step for body in case.data.bodies for step in pairwise(body.points))


def needs_ramps(bid: Bid) -> bool:
    return bid.bid_type.value not in ("", *INTERTIE)


@CURVES.rule(
    "IES201", Grade.SPEC, _PRICE, "An hour needs 2 to 20 price-quantity pairs, not {count}"
)
def pair_count(case: Case[Bid]) -> Iterator[Breach]:
    """An hour does not have 2 to 20 price-quantity pairs.

    A cancellation may have none."""
    for body in case.data.bodies:
        count = len(body.points)
        needed = count or (case.data.cancel is False and body.pairs.value is not None)
        if needed and not 2 <= count <= 20:
            yield breach(body.pairs, count=count)


@CURVES.rule("IES202", Grade.SPEC, f"{TEMPLATE}, field formats", OUT_OF_FORMAT)
def formats(case: Case[Bid]) -> Iterator[Breach]:
    """A price, quantity or ramp rate does not fit its format.

    Prices fit ±XXXX.XX. Quantities fit XXXX.X and ramp rates XXX.X, and neither may be negative."""
    for price, quantity in _pairs(case):
        yield from out_of_format(price, "PRICE", "-9999.99", "9999.99")
        yield from out_of_format(quantity, "QUANTITY", "0", "9999.9")
    for quantity, up, down in (ramp for body in case.data.bodies for ramp in body.rates):
        yield from out_of_format(quantity, "RR_QUANTITY", "0", "9999.9")
        yield from out_of_format(up, "RR_UP", "0", "999.9")
        yield from out_of_format(down, "RR_DOWN", "0", "999.9")


@CURVES.rule(
    "IES203",
    Grade.SPEC,
    _PRICE,
    "The price {price} is outside {floor} to {cap}",
    hint="The limits are the settings ieso.price_floor and ieso.price_cap in the config file.",
)
def price_limits(case: Case[Bid]) -> Iterator[Breach]:
    """A price is outside the market's limits.

    The settings ieso.price_floor and ieso.price_cap give the limits. A price may equal them."""
    floor, cap = case.settings.price_floor, case.settings.price_cap
    for price, _ in _pairs(case):
        if not floor <= price.value <= cap:
            yield breach(price, price=price.value, floor=floor, cap=cap)


@CURVES.rule(
    "IES204",
    Grade.SPEC,
    _PRICE,
    "The price goes from {before} to {price}, but may not {move} in {what}",
)
def price_order(case: Case[Bid]) -> Iterator[Breach]:
    """Prices fall in an offer, or rise in a LOAD's or OFFTAKE's bid."""
    kind = case.data.bid_type.value
    sign, move, what = (-1, "rise", "a bid") if kind in CONSUMING else (1, "fall", "an offer")
    for (before, _), (price, _) in _steps(case):
        if kind and sign * (price.value - before.value) < 0:
            yield breach(price, before=before.value, price=price.value, move=move, what=what)


@CURVES.rule(
    "IES205",
    Grade.SPEC,
    _PRICE,
    "The first pair's price of {first} must equal the second's {second}",
    hint="The first pair only marks the start of the curve, at 0 MW and the first step's price.",
)
def first_price(case: Case[Bid]) -> Iterator[Breach]:
    """The first two pairs have different prices."""
    for body in case.data.bodies:
        for (first, _), (second, _) in pairwise(body.points[:2]):
            if first.value != second.value:
                yield breach(first, first=first.value, second=second.value)


@CURVES.rule(
    "IES206",
    Grade.SPEC,
    _QUANTITY,
    "The first pair's quantity must be 0, not {quantity}",
    hint="The first pair only marks the start of the curve, at 0 MW and the first step's price.",
)
def first_quantity(case: Case[Bid]) -> Iterator[Breach]:
    """The first pair's quantity is not zero."""
    for _, quantity in (pair for body in case.data.bodies for pair in body.points[:1]):
        if quantity.value:
            yield breach(quantity, quantity=quantity.value)


@CURVES.rule(
    "IES207",
    Grade.SPEC,
    _QUANTITY,
    "The quantity {quantity} must be above the {before} before it; quantities are cumulative",
)
def quantities_rise(case: Case[Bid]) -> Iterator[Breach]:
    """A quantity is not above the one before."""
    for (_, before), (_, quantity) in _steps(case):
        if quantity.value <= before.value:
            yield breach(quantity, quantity=quantity.value, before=before.value)


@CURVES.rule(
    "IES208",
    Grade.SPEC,
    _QUANTITY,
    "The quantity {quantity} is above the resource's capacity of {maximum} MW",
    needs_registry=True,
    hint="The capacity is the resource's maximum_capacity_mw in the registry file.",
)
def within_capacity(case: Case[Bid]) -> Iterator[Breach]:
    """A quantity is above the resource's maximum capacity."""
    maximum = case.resource.maximum_capacity_mw if case.resource else None
    for _, quantity in _pairs(case):
        if maximum is not None and quantity.value > maximum:
            yield breach(quantity, quantity=quantity.value, maximum=maximum)


@CURVES.rule(
    "IES209",
    Grade.SPEC,
    _QUANTITY,
    "The step from {start} to {end} MW crosses a limit of the forbidden region {lower} to {upper};"
    " add a pair at {limit} MW",
    needs_registry=True,
)
def forbidden_regions(case: Case[Bid]) -> Iterator[Breach]:
    """An offer crosses a forbidden region's limit with no pair there."""
    resource = case.resource
    regions = resource.forbidden_regions if resource and resource.type in GENERATING else ()
    for (_, start), (_, end) in _steps(case):
        for lower, upper in regions:
            for limit in (each for each in (lower, upper) if start.value < each < end.value):
                yield breach(
                    end, start=start.value, end=end.value, lower=lower, upper=upper, limit=limit
                )


@CURVES.rule("IES210", Grade.SPEC, _RAMPS, "An hour needs 1 to 5 sets of ramp rates, not {count}")
def ramp_count(case: Case[Bid]) -> Iterator[Breach]:
    """An hour does not have 1 to 5 sets of ramp rates.

    Cancellations and intertie bids may have none."""
    needed = case.data.cancel is False and needs_ramps(case.data)
    for body in case.data.bodies:
        if len(body.rates) > 5 or (needed and body.ramps.value == []):
            yield breach(body.ramps, count=len(body.rates))


@CURVES.rule("IES211", Grade.SPEC, _RAMPS, "The ramp quantity {quantity} must be above {before}")
def ramp_quantities_rise(case: Case[Bid]) -> Iterator[Breach]:
    """A ramp quantity is not above the one before.

    The first must be above zero."""
    for body in case.data.bodies:
        floors = [Decimal(0), *(ramp.quantity.value for ramp in body.rates)]
        for before, (quantity, _, _) in zip(floors, body.rates, strict=False):
            if quantity.value <= before:
                yield breach(quantity, quantity=quantity.value, before=before)


@CURVES.rule(
    "IES212",
    Grade.SPEC,
    _RAMPS,
    "The ramp rates end at {quantity} MW, short of the pairs' {largest}",
)
def ramps_cover(case: Case[Bid]) -> Iterator[Breach]:
    """The ramp rates end below the largest quantity of the pairs."""
    for body in case.data.bodies:
        for quantity, _, _ in body.rates[-1:]:
            if quantity.value < body.largest:
                yield breach(quantity, quantity=quantity.value, largest=body.largest)


@CURVES.rule(
    "IES213",
    Grade.SPEC,
    _RAMPS,
    "The ramp rate {rate} is above the resource's maximum of {maximum} MW a minute",
    needs_registry=True,
    hint="The maximum is the resource's maximum_ramp_rate in the registry file.",
)
def ramp_rates(case: Case[Bid]) -> Iterator[Breach]:
    """A ramp rate is above the resource's maximum."""
    maximum = case.resource.maximum_ramp_rate if case.resource else None
    for _, *rates in (ramp for body in case.data.bodies for ramp in body.rates):
        for rate in rates:
            if maximum is not None and rate.value > maximum:
                yield breach(rate, rate=rate.value, maximum=maximum)


@CURVES.rule(
    "IES214",
    Grade.SPEC,
    "EDAC, dispatchable loads",
    "The {quantity} MW bid at {price} count as non-dispatchable in pre-dispatch,"
    " though EDAC may still reduce them",
    severity=Severity.INFORMATION,
)
def load_at_the_cap(case: Case[Bid]) -> Iterator[Breach]:
    """Load bid at the price cap is not dispatchable in pre-dispatch."""
    if case.data.bid_type.value == "LOAD" and not case.data.cancel:
        cap = case.settings.price_cap
        for body in case.data.bodies:
            for price, quantity in [each for each in body.points if each.price.value == cap][-1:]:
                yield breach(price, quantity=quantity.value, price=cap)

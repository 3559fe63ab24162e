"""Rules that hold a bid, after 14:00, to what EDAC was given."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.uploads.ieso.case import Case
from isem_emulator.uploads.ieso.model import Bid, Body
from isem_emulator.uploads.ieso.stored import BidHour

ENVELOPE = RuleSet[Case[Bid]]("Ontario: after EDAC")
_SOURCE = "EDAC, after 14:00"


def envelope_of(hour: BidHour | None) -> Decimal:
    return max((pair.quantity for pair in (hour.pairs if hour else ())), default=Decimal(0))


def _bound(case: Case[Bid]) -> Sequence[Body]:
    dispatched = case.resource and case.resource.dispatched
    bound = dispatched and case.frame == "after_edac" and not case.data.cancel
    return [body for body in case.data.bodies if body.points] if bound else ()


def _step_at(quantities: Sequence[Decimal], mw: Decimal) -> int:
    """The pair that prices this output; the last, if the offer ends below it."""
    return next((n for n, each in enumerate(quantities) if each >= mw), len(quantities) - 1)


@ENVELOPE.rule(
    "IES411",
    Grade.SPEC,
    _SOURCE,
    "{quantity} MW in hour {hour} is above the availability declaration envelope of {envelope} MW",
    needs_registry=True,
)
def within_envelope(case: Case[Bid]) -> Iterator[Breach]:
    """After 14:00 a dispatchable resource offers no more in an hour than it did then.

    An hour that had no offer at 14:00 has an envelope of zero."""
    for body in _bound(case):
        for hour in case.still_open(body.hours.value):
            envelope = envelope_of(case.of_record.get(hour))
            if body.largest > envelope:
                at = body.points[-1].quantity
                yield breach(at, quantity=body.largest, hour=hour, envelope=envelope)
                break


@ENVELOPE.rule(
    "IES412",
    Grade.SPEC,
    _SOURCE,
    "In hour {hour} the price at the minimum loading point of {mw} MW rises"
    " from {before} to {price}",
    needs_registry=True,
)
def loading_point_price(case: Case[Bid]) -> Iterator[Breach]:
    """After 14:00 the price at the minimum loading point is no higher than it was then."""
    if not (case.day and case.resource and case.resource.committable):
        return
    points = case.day.daily_values().minimum_loading_point
    for body in _bound(case):
        for hour in case.still_open(body.hours.value):
            mw, recorded = points[hour], case.of_record.get(hour)
            if mw and recorded and recorded.pairs:
                before = recorded.pairs[_step_at([p.quantity for p in recorded.pairs], mw)].price
                price, _ = body.points[_step_at([p.quantity.value for p in body.points], mw)]
                if price.value > before:
                    yield breach(price, hour=hour, mw=mw, before=before, price=price.value)
                    break

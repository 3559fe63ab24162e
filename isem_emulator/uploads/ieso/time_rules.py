"""Rules that need the time: submission windows, EDAC's time frames, and the envelope after it."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, breach
from isem_emulator.core.hints import instant
from isem_emulator.uploads.ieso import timeline
from isem_emulator.uploads.ieso.case import Case
from isem_emulator.uploads.ieso.common_rules import AnyCase
from isem_emulator.uploads.ieso.curve_rules import needs_ramps
from isem_emulator.uploads.ieso.file_rules import TEMPLATE
from isem_emulator.uploads.ieso.model import Bid, Body, DailyData
from isem_emulator.uploads.ieso.stored import BidHour

TIMELINE = RuleSet[AnyCase]("Ontario: the EDAC timeline")
WINDOWS = RuleSet[Case[Bid]]("Ontario: the windows of a bid")
_DURING, _AFTER = "EDAC, 10:00 to 14:00", "EDAC, after 14:00"
ENVELOPE = RuleSet[Case[Bid]]("Ontario: after EDAC")
_SOURCE = "EDAC, after 14:00"


def _clock(case: AnyCase) -> str:
    return f"The market clock reads {timeline.shown(case.now)}." if case.now else ""


@TIMELINE.rule(
    "IES401", Grade.SPEC, "EDAC, 06:00 to 10:00", "Submissions for {date} open at {opening}"
)
def window_open(case: AnyCase) -> Iterator[Breach]:
    """Submissions for the date have not opened.

    Dated bids and daily generator data open at 06:00 EST on the day before."""
    if case.day and case.frame == "not_open":
        day = case.day.timeline
        opening = timeline.shown(day.opening)
        hint = f"{_clock(case)} Set it to {instant(day.opening)} or later (--now)."
        yield breach(case.data.resource_id, date=day.delivery_date, opening=opening, hint=hint)


@TIMELINE.rule(
    "IES402",
    Grade.SPEC,
    _DURING,
    "EDAC is running, so the change waits for the operator; at 14:00 EST it would be {fate}",
    severity=Severity.WARNING,
    needs_registry=True,
    hint="You are the operator here: approve or reject the change through the control API.",
)
def held_during_edac(case: AnyCase) -> Iterator[Breach]:
    """A change made while EDAC runs waits for approval.

    From 10:00 to 14:00, the changes of dispatchable generators and loads wait. From 11:00 to 12:00
    the bids of an eligible energy limited resource do not, if it had an offer by 10:00. The bids of
    any other resource wait only if the registry says needs_approval."""
    if case.held:
        yield breach(case.data.resource_id, fate="rejected" if case.restricted else "accepted")


@TIMELINE.rule(
    "IES403",
    Grade.SPEC,
    _DURING,
    "EDAC is running, so the change needs a reason code",
    needs_registry=True,
    hint="EDAC runs from 10:00 to 14:00 EST on the day before. Fill in REASON_FOR_CHANGE, or set"
    " the clock earlier (--now).",
)
def reason_during_edac(case: AnyCase) -> Iterator[Breach]:
    """A dispatchable resource's change during EDAC has no reason."""
    if case.restricted:
        yield from (breach(code) for code, _ in case.data.reasons if not code.value)


@TIMELINE.rule("IES404", Grade.SPEC, _AFTER, "Daily generator data for {date} closed at {closing}")
def daily_data_closed(case: AnyCase) -> Iterator[Breach]:
    """Daily generator data came too late.

    It closes at 14:00 EST on the day before."""
    if case.day and case.frame == "after_edac" and isinstance(case.data, DailyData):
        day = case.day.timeline
        closing = timeline.shown(day.edac_end)
        hint = f"{_clock(case)} Set it before {instant(day.edac_end)} (--now)."
        yield breach(case.data.resource_id, date=day.delivery_date, closing=closing, hint=hint)


@WINDOWS.rule(
    "IES405",
    Grade.SPEC,
    _AFTER,
    "EDAC is over, so the {cost} is ignored",
    severity=Severity.INFORMATION,
)
def costs_ignored(case: Case[Bid]) -> Iterator[Breach]:
    """A cost sent after EDAC was ignored.

    After 14:00, start-up and speed-no-load costs stay as EDAC had them."""
    if case.frame == "after_edac" and not case.data.cancel:
        for name, cost in (each for body in case.data.bodies for each in body.costs):
            yield breach(cost, cost=name)


@WINDOWS.rule(
    "IES406",
    Grade.SPEC,
    f"{TEMPLATE}, REASON_FOR_CHANGE",
    "Hour {hour} is in the mandatory window, so it needs a reason for change",
)
def reason_in_mandatory_window(case: Case[Bid]) -> Iterator[Breach]:
    """An hour in the mandatory window has no reason for change.

    The window opens ieso.mandatory_window_hours before the hour begins."""
    for body in case.data.bodies:
        if (hours := case.mandatory(body.hours.value)) and not body.reason.code.value:
            hint = (
                f"{_clock(case)} The window opens {case.settings.mandatory_window_hours} hours"
                " before an hour begins. Fill in REASON_FOR_CHANGE, or leave that hour out."
            )
            yield breach(body.reason.code, hour=hours[0], hint=hint)


@WINDOWS.rule(
    "IES407",
    Grade.SPEC,
    f"{TEMPLATE}, CANCEL_FLAG",
    "The cancellation {why}, so it needs the full bid, with pairs and ramp rates",
)
def full_cancellation(case: Case[Bid]) -> Iterator[Breach]:
    """A cancellation lacks the full bid.

    It needs one in the mandatory window, and when it waits for approval."""
    for body in case.data.bodies if case.data.cancel else ():
        if body.pairs.value == [] or (body.ramps.value == [] and needs_ramps(case.data)):
            if case.mandatory(body.hours.value):
                yield breach(body.hours, why="is in the mandatory window")
            elif case.held:
                yield breach(body.hours, why="needs the operator's approval")


@WINDOWS.rule(
    "IES408",
    Grade.OURS,
    "The sources do not say when an hour closes",
    "The hours up to {hour} are over, and stay as they were",
)
def hours_over(case: Case[Bid]) -> Iterator[Breach]:
    """A bid gives hours that have ended."""
    for hours in (body.hours for body in case.data.bodies):
        if over := set(hours.value).difference(case.still_open(hours.value)):
            yield breach(hours, hour=max(over), hint=_clock(case))


@WINDOWS.rule(
    "IES409",
    Grade.SPEC,
    f"{TEMPLATE}, DELIVERY_DATE",
    "The expiry date {expiry} is before {first}, the date for which standing data is validated",
)
def expiry(case: Case[Bid]) -> Iterator[Breach]:
    """A standing bid expires before the day after tomorrow.

    That is the date for which it is validated."""
    bid = case.data
    if case.now and bid.standing and bid.expiry_date and not bid.cancel:
        first = timeline.today(case.now) + timedelta(days=2)
        if bid.expiry_date.value < first:
            yield breach(bid.expiry_date, expiry=bid.expiry_date.value, first=first)


@WINDOWS.rule(
    "IES410",
    Grade.SPEC,
    f"{TEMPLATE}, DELIVERY_DATE",
    "A standing bid ignores the delivery date {date}, which should be today's, {today}",
    severity=Severity.INFORMATION,
)
def standing_date(case: Case[Bid]) -> Iterator[Breach]:
    """A standing bid's file does not have today's date."""
    found = case.header.delivery_date if case.header else None
    if case.now and case.data.standing and found and found.value != timeline.today(case.now):
        yield breach(case.data.resource_id, date=found.value, today=timeline.today(case.now))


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
    hint="The envelope is the most that was offered for that hour at 14:00 EST on the day"
    " before, or zero if nothing was. Send an offer before then.",
)
def within_envelope(case: Case[Bid]) -> Iterator[Breach]:
    """An offer after EDAC is larger than it was at 14:00.

    This applies to each hour of a dispatchable resource. An hour that had no offer at 14:00 has an
    envelope of zero."""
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
    hint="After 14:00 EST on the day before, this price may fall but not rise.",
)
def loading_point_price(case: Case[Bid]) -> Iterator[Breach]:
    """After EDAC, the price at the minimum loading point rose.

    It may be no higher than it was at 14:00."""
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

"""The choice of a technical offer set for a trading day."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from isem_emulator.core.findings import Violation
from isem_emulator.core.hints import instant
from isem_emulator.engine.context import State
from isem_emulator.market.approval import Version, kept_approved, latest
from isem_emulator.market.calendar import trading_day
from isem_emulator.market.queries import TechnicalOfferChoiceQuery
from isem_emulator.market.registry import Unit
from isem_emulator.market.stretches import Stretch, overlay
from isem_emulator.market.technical import TechnicalOfferChoice
from isem_emulator.services.trading.handlers.handler import ignored_times
from isem_emulator.services.trading.handlers.technical_offers import versions
from isem_emulator.services.trading.rules.case import Case
from isem_emulator.services.trading.rules.gates import GATE
from isem_emulator.services.trading.rules.technical import UNAPPROVED_SET
from isem_emulator.services.trading.tables import CHOICES, TECHNICAL_OFFERS


def timeline(state: State, resource_name: str, trading_date: date) -> list[Stretch[int]]:
    """The set that applies over each stretch of the day: set 1 unless another was chosen."""
    span = trading_day(trading_date).span
    chosen = CHOICES.get(state.store, resource_name, trading_date)
    merged = []
    laid = overlay((Stretch(*span, 1, standing=True),), chosen, span)
    for set_number, group in groupby(laid, lambda stretch: stretch.value):
        run = list(group)
        standing = all(each.standing for each in run)
        merged.append(Stretch(run[0].start_time, run[-1].end_time, set_number, standing))
    return merged


def check(state: State, case: Case[TechnicalOfferChoice]) -> Iterator[Violation]:
    yield from GATE.check(case)
    yield from ignored_times(case.data, "sem_technical_offer_choice", case.open_periods)
    set_number = case.data.set_number
    if case.unit:
        held = versions(state, case.unit, set_number)
        if not latest(held, "APPROVED", case.now):
            yield UNAPPROVED_SET.broken(set_number=set_number, hint=_why_unapproved(case, held))


def _why_unapproved(case: Case[TechnicalOfferChoice], held: Sequence[Version]) -> str:
    name, number = case.data.resource_name, case.data.set_number
    if not held:
        return f"Set {number} has not been submitted. Send it as a technical offer first."
    if not (waiting := latest(held, "RECEIVED_OR_PENDING", case.now)):
        return f"The operator rejected set {number}. Submit it again."
    until = f" until {instant(waiting.decided_at)}" if waiting.decided_at else ""
    return (
        f"Set {number} waits for approval{until}. Approve it in the console or with"
        f" POST /_isem/technical-offers/{name}/{number}/approve."
        ' The setting vtod_approval = "immediate" approves sets as they arrive.'
    )


def store(state: State, case: Case[TechnicalOfferChoice]) -> None:
    key = case.data.resource_name, case.day.trading_date
    choice = Stretch(*case.window, case.data.set_number)
    CHOICES.put(state.store, overlay(CHOICES.get(state.store, *key), [choice], case.day.span), *key)
    chosen = case.data.resource_name, case.data.set_number
    held = TECHNICAL_OFFERS.get(state.store, *chosen)
    # Set 1 has been approved since the unit was registered, so it always has a version in force.
    kept = kept_approved(held, case.now, in_force=case.data.set_number != 1)
    if kept != held:
        TECHNICAL_OFFERS.put(state.store, kept, *chosen)


def find(
    state: State, case: Case[TechnicalOfferChoiceQuery], unit: Unit
) -> Iterator[TechnicalOfferChoice]:
    for stretch in timeline(state, unit.name, case.day.trading_date):
        if case.data.set_number in (None, stretch.value):
            yield TechnicalOfferChoice(
                resource_name=unit.name,
                set_number=stretch.value,
                start_time=stretch.start_time,
                end_time=stretch.end_time,
            )

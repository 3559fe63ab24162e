"""Technical offer sets, and the operator's decisions on them."""

from collections.abc import Iterator
from dataclasses import replace

import msgspec

from isem_emulator.core.errors import OperatorError
from isem_emulator.core.findings import Violation
from isem_emulator.engine.context import State
from isem_emulator.engine.engine import Engine
from isem_emulator.market.approval import Version, latest, received
from isem_emulator.market.calendar import add_working_days
from isem_emulator.market.queries import TechnicalOfferQuery
from isem_emulator.market.registry import Unit
from isem_emulator.market.technical import GenTechnicalOffer, TechnicalOffer
from isem_emulator.services.trading.rules.case import Case
from isem_emulator.services.trading.rules.technical import TECHNICAL
from isem_emulator.services.trading.settings import TradingSettings
from isem_emulator.services.trading.tables import TECHNICAL_OFFERS

SET_NUMBERS = range(1, 7)
_WORKING_DAYS = 11


def versions(state: State, unit: Unit, set_number: int) -> tuple[Version, ...]:
    """A set's versions, oldest first. Set 1 begins with the one the unit was registered with."""
    submitted = TECHNICAL_OFFERS.get(state.store, unit.name, set_number)
    if set_number != 1:
        return submitted
    defaults = state.registry and state.registry.defaults.get(unit.name)
    first = defaults.technical_offer if defaults else unit.empty_technical_offer()
    return (Version.of(first, decision="APPROVED"), *submitted)


def pending(state: State) -> list[Version]:
    waiting = (
        latest(each, "RECEIVED_OR_PENDING", state.now)
        for _, each in TECHNICAL_OFFERS.scan(state.store)
    )
    return [version for version in waiting if version]


def decide(
    engine: Engine, resource_name: str, set_number: int, *, approve: bool, channel: str = "local"
) -> None:
    """Takes and journals the operator's decision. Raises OperatorError if the set does not wait."""
    key = resource_name, set_number

    def take(state: State) -> None:
        held = TECHNICAL_OFFERS.get(state.store, *key)
        waiting = latest(held, "RECEIVED_OR_PENDING", state.now)
        if waiting is None:
            raise OperatorError(
                f"set {set_number} of {resource_name} is not waiting for a decision"
            )
        decision = "APPROVED" if approve else "NON_APPROVED"
        decided = msgspec.structs.replace(waiting, decision=decision, decided_at=state.now)
        TECHNICAL_OFFERS.put(state.store, received(held, decided, state.now), *key)

    verb = "approve" if approve else "reject"
    engine.decide(f"technical-offers/{resource_name}/{set_number}/{verb}", take, channel)


def check(state: State, case: Case[TechnicalOffer]) -> Iterator[Violation]:
    if isinstance(case.data, GenTechnicalOffer):
        yield from TECHNICAL.check(case.data)


def store(state: State, case: Case[TechnicalOffer]) -> None:
    offer, now = replace(case.data, external_id=None), case.now
    match state.settings.of(TradingSettings).vtod_approval:
        case "manual":
            version = Version.of(offer, now)
        case "immediate":
            version = Version.of(offer, now, "APPROVED", now)
        case "11-working-days":
            version = Version.of(offer, now, None, add_working_days(now, _WORKING_DAYS))
    key = offer.resource_name, offer.set_number
    held = TECHNICAL_OFFERS.get(state.store, *key)
    TECHNICAL_OFFERS.put(state.store, received(held, version, now), *key)


def check_query(case: Case[TechnicalOfferQuery]) -> tuple[Violation, ...]:
    """Sets belong to no trading date (Table 6), so any date may ask for them."""
    return ()


def find(state: State, case: Case[TechnicalOfferQuery], unit: Unit) -> Iterator[TechnicalOffer]:
    for set_number in (case.data.set_number,) if case.data.set_number else SET_NUMBERS:
        if version := latest(versions(state, unit, set_number), case.data.status, case.now):
            yield version.offer

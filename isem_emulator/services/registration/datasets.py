"""The handlers of a submitted dataset and of a query. The nine datasets share them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from msgspec import structs

from isem_emulator.core.findings import Violation
from isem_emulator.engine.context import Context, State
from isem_emulator.market.calendar import first_open_period, trading_date_of
from isem_emulator.market.registration import (
    DATASETS,
    NeedingApproval,
    Registration,
    RegistrationQuery,
    UserDetails,
)
from isem_emulator.market.registry import Participant
from isem_emulator.services.registration import records
from isem_emulator.services.registration.overlay import with_datasets
from isem_emulator.services.registration.records import Record, Submitted
from isem_emulator.services.registration.rules import REGISTRATION, RegistrationCase, unsound


def check(state: State, participant_name: str, data: Registration) -> list[Violation]:
    def waits(dataset: str) -> bool:
        return bool(records.get(state.store, participant_name, dataset, data.subject).waiting)

    case = RegistrationCase(
        data,
        _participant(state, participant_name),
        replaces=waits(data.dataset),
        user_waits=waits(UserDetails.dataset),
        first_open_date=trading_date_of(first_open_period(state.now)),
    )
    return list(unsound(case)) or list(REGISTRATION.check(case))


def store(context: Context, participant_name: str, data: Registration) -> None:
    data = replace(data, external_id=None)
    if isinstance(data, NeedingApproval):
        held = records.get(context.store, participant_name, data.dataset, data.subject)
        submitted = Submitted(replace(data, status=None), context.now, context.transaction_id)
        records.put(context.store, Record(held.in_force, submitted), participant_name, data)
    else:
        records.put(context.store, Record(data), participant_name, data)
        # The datasets that follow in the same document must see this change.
        if context.registry:
            context.registry = with_datasets(context.registry, {participant_name: [data]})


def find(state: State, participant_name: str, query: RegistrationQuery) -> Iterator[Registration]:
    """The datasets that a query asks for, in the order of the users' names."""
    for subject, record in sorted(_held(state, participant_name, query.dataset).items()):
        if query.user_name in (None, subject):
            for version in record.versions():
                if query.status in (None, getattr(version, "status", None)):
                    yield version


def _held(state: State, participant_name: str, dataset: str) -> dict[str, Record[Any]]:
    """Each subject's record. The registry file's data holds until a registration replaces it."""
    rows = records.scan(state.store, DATASETS[dataset], participant_name=participant_name)
    held = {subject: record for _, subject, record in rows}
    if participant := _participant(state, participant_name):
        for data in records.of_registry(participant):
            if data.dataset == dataset:
                record = held.get(data.subject, Record())
                held[data.subject] = structs.replace(record, in_force=record.in_force or data)
    return held


def _participant(state: State, name: str) -> Participant | None:
    return state.registry.participants.get(name) if state.registry else None

"""Stores and finds datasets of all nine kinds, and takes the operator's decisions on them."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from msgspec import structs

from isem_emulator.core.errors import OperatorError
from isem_emulator.core.findings import Violation
from isem_emulator.engine.context import Context, State
from isem_emulator.engine.engine import Engine
from isem_emulator.market.calendar import first_open_period, trading_date_of
from isem_emulator.market.registration import (
    DATASETS,
    NeedingApproval,
    OfUser,
    Registration,
    RegistrationQuery,
    UserDetails,
)
from isem_emulator.market.registry import Participant
from isem_emulator.services.registration import records
from isem_emulator.services.registration.records import Record, Submitted, with_datasets
from isem_emulator.services.registration.rules import REGISTRATION, RegistrationCase, unsound

_APPROVED = {name: model for name, model in DATASETS.items() if issubclass(model, NeedingApproval)}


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


class Pending(NamedTuple):
    participant_name: str
    dataset: str
    # The user's name is None for a dataset of the participant itself.
    user_name: str | None
    received_at: datetime
    transaction_id: str
    # Its fields, fit to be shown: of an IBAN, only the end.
    fields: dict[str, object]

    @property
    def path(self) -> str:
        """Under `/_isem/`, before `/approve` or `/reject`."""
        return _path(self.participant_name, self.dataset, self.user_name)


def pending(state: State) -> list[Pending]:
    """The datasets that await approval, in the order of their arrival, whatever the clock said."""
    found = [
        Pending(
            participant_name,
            dataset,
            subject or None,
            waiting.received_at,
            waiting.transaction_id,
            _shown(waiting.data),
        )
        for dataset, model in _APPROVED.items()
        for participant_name, subject, record in records.scan(state.store, model)
        if (waiting := record.waiting)
    ]
    return sorted(found, key=lambda each: each.transaction_id)


def decide(
    engine: Engine,
    participant_name: str,
    dataset: str,
    user_name: str | None = None,
    *,
    approve: bool,
    channel: str = "local",
) -> None:
    """Takes and journals the decision. Raises OperatorError if no such dataset waits."""
    _check_key(dataset, user_name)

    def take(state: State) -> None:
        held = records.get(state.store, participant_name, dataset, user_name or "")
        if not (waiting := held.waiting):
            owner = f"{user_name} of {participant_name}" if user_name else participant_name
            raise OperatorError(f"no {dataset} dataset of {owner} is waiting for a decision")
        decided: Record[Any] = (
            Record(waiting.data)
            if approve
            else Record(held.in_force, structs.replace(waiting, rejected=True))
        )
        records.put(state.store, decided, participant_name, waiting.data)

    verb = "approve" if approve else "reject"
    engine.decide(f"{_path(participant_name, dataset, user_name)}/{verb}", take, channel)


def _check_key(dataset: str, user_name: str | None) -> None:
    if dataset not in _APPROVED:
        raise OperatorError(
            f"{dataset} is not one of the datasets to decide: {', '.join(_APPROVED)}"
        )
    of_user = issubclass(_APPROVED[dataset], OfUser)
    if of_user != bool(user_name):
        raise OperatorError(f"the {dataset} dataset {'needs a' if of_user else 'has no'} user name")


def _path(participant_name: str, dataset: str, user_name: str | None) -> str:
    return "/".join(filter(None, ("registrations", participant_name, dataset, user_name)))


def _shown(data: Registration) -> dict[str, object]:
    fields = {k: v for k, v in vars(data).items() if v is not None and k != "user_name"}
    if "iban" in fields:
        fields["iban"] = "****" + fields["iban"].replace(" ", "")[-4:]
    return fields

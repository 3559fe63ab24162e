"""Registration data as it is stored, and the registry with that data laid over it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any, Generic, TypeVar

from msgspec import Struct, structs

from isem_emulator.documents.parsing import xml_safe
from isem_emulator.engine.store import Store
from isem_emulator.engine.tables import Table
from isem_emulator.market.registration import (
    DATASETS,
    BalancingMarketData,
    NeedingApproval,
    ParticipantValidity,
    Registration,
    SystemAccess,
    UserDetails,
)
from isem_emulator.market.registry import Participant, Registry, User

R = TypeVar("R", bound=Registration)

# The bounds of the XSD's Date and RegistrationText, which a registry file need not keep to.
_FIRST_DATE, _LAST_DATE = date(1970, 1, 1), date(2999, 12, 31)
_LONGEST_TEXT = 200
# Users before their access.
_EFFECTIVE: tuple[type[Registration], ...] = (
    ParticipantValidity,
    BalancingMarketData,
    UserDetails,
    SystemAccess,
)


class Submitted(Struct, Generic[R], frozen=True):
    data: R
    received_at: datetime
    transaction_id: str
    rejected: bool = False


class Record(Struct, Generic[R], frozen=True):
    """Nothing here depends on the clock, so setting it back undoes no decision."""

    in_force: R | None = None
    # The latest submission, while it waits or once it is rejected.
    submitted: Submitted[R] | None = None

    @property
    def waiting(self) -> Submitted[R] | None:
        return self.submitted if self.submitted and not self.submitted.rejected else None

    def versions(self) -> Iterator[Registration]:
        """The record's versions, oldest first, each with its status if it has one."""
        if isinstance(self.in_force, NeedingApproval):
            yield replace(self.in_force, status="APPROVED")
        elif self.in_force:
            yield self.in_force
        if self.submitted and isinstance(data := self.submitted.data, NeedingApproval):
            yield replace(data, status="RECEIVED_OR_PENDING" if self.waiting else "NON_APPROVED")


_KEY = ("participant_name", "dataset", "subject")
# One table, whose rows have the shape of their dataset.
_TABLES = {
    dataset: Table[Record[Any]]("registrations", _KEY, Record[model], Record())  # type: ignore[valid-type]
    for dataset, model in DATASETS.items()
}
TABLE = _TABLES[UserDetails.dataset]


def get(store: Store, participant_name: str, dataset: str, subject: str) -> Record[Any]:
    return _TABLES[dataset].get(store, participant_name, dataset, subject)


def put(store: Store, record: Record[Any], participant_name: str, data: Registration) -> None:
    """Under the key of `data`."""
    _TABLES[data.dataset].put(store, record, participant_name, data.dataset, data.subject)


def scan(store: Store, model: type[R], **where: str) -> Iterator[tuple[str, str, Record[R]]]:
    """Each record of a dataset, after its participant and subject."""
    rows = _TABLES[model.dataset].scan(store, dataset=model.dataset, **where)
    return ((key[0], key[2], record) for key, record in rows)


def of_registry(participant: Participant) -> Iterator[Registration]:
    """What the registry says of a participant, as the datasets that would say the same."""
    yield ParticipantValidity(
        valid_from=_limit(participant.valid_from, date.min, _LAST_DATE),
        valid_to=_limit(participant.valid_to, date.max, date.max),
    )
    if participant.full_name:
        yield BalancingMarketData(full_name=xml_safe(participant.full_name[:_LONGEST_TEXT]))
    for user in participant.users:
        yield UserDetails(user_name=user.name)
        yield SystemAccess(
            user_name=user.name,
            trading="trading" in user.access,
            reports="reports" in user.access,
            registration="registration" in user.access,
        )


def _limit(day: date, unlimited: date, last: date) -> date | None:
    return None if day == unlimited else min(max(day, _FIRST_DATE), last)


def overlaid(registry: Registry, store: Store) -> Registry:
    in_force = defaultdict(list)
    for model in _EFFECTIVE:
        for participant_name, _, record in scan(store, model):
            if record.in_force:
                in_force[participant_name].append(record.in_force)
    return with_datasets(registry, in_force)


def with_datasets(registry: Registry, in_force: Mapping[str, list[Registration]]) -> Registry:
    """Lays the datasets over the registry, ignoring those of participants that it does not list."""
    participants = dict(registry.participants)
    for name in participants.keys() & in_force.keys():
        participants[name] = _changed(participants[name], in_force[name])
    return structs.replace(registry, participants=participants)


def _changed(participant: Participant, in_force: list[Registration]) -> Participant:
    users = {user.name: user for user in participant.users}
    for data in in_force:
        match data:
            case ParticipantValidity(dates=(valid_from, valid_to)):
                participant = structs.replace(participant, valid_from=valid_from, valid_to=valid_to)
            case BalancingMarketData():
                participant = structs.replace(participant, full_name=data.full_name)
            case UserDetails():
                users.setdefault(data.user_name, User(data.user_name, ()))
            case SystemAccess() if data.user_name in users:
                users[data.user_name] = User(data.user_name, data.access)
    return structs.replace(participant, users=tuple(users.values()))

"""The registry file, with the registrations that are in force laid over it."""

from collections import defaultdict
from collections.abc import Mapping

from msgspec.structs import replace

from isem_emulator.engine.store import Store
from isem_emulator.market.registration import (
    BalancingMarketData,
    ParticipantValidity,
    Registration,
    SystemAccess,
    UserDetails,
)
from isem_emulator.market.registry import Participant, Registry, User
from isem_emulator.services.registration import records

# Users before their access.
_EFFECTIVE: tuple[type[Registration], ...] = (
    ParticipantValidity,
    BalancingMarketData,
    UserDetails,
    SystemAccess,
)


def overlaid(registry: Registry, store: Store) -> Registry:
    in_force = defaultdict(list)
    for model in _EFFECTIVE:
        for participant_name, _, record in records.scan(store, model):
            if record.in_force:
                in_force[participant_name].append(record.in_force)
    return with_datasets(registry, in_force)


def with_datasets(registry: Registry, in_force: Mapping[str, list[Registration]]) -> Registry:
    """Lays the datasets over the registry, ignoring those of participants that it does not list."""
    participants = dict(registry.participants)
    for name in participants.keys() & in_force.keys():
        participants[name] = _changed(participants[name], in_force[name])
    return replace(registry, participants=participants)


def _changed(participant: Participant, in_force: list[Registration]) -> Participant:
    users = {user.name: user for user in participant.users}
    for data in in_force:
        match data:
            case ParticipantValidity(dates=(valid_from, valid_to)):
                participant = replace(participant, valid_from=valid_from, valid_to=valid_to)
            case BalancingMarketData():
                participant = replace(participant, full_name=data.full_name)
            case UserDetails():
                users.setdefault(data.user_name, User(data.user_name, ()))
            case SystemAccess() if data.user_name in users:
                users[data.user_name] = User(data.user_name, data.access)
    return replace(participant, users=tuple(users.values()))

"""The registry file, with the registrations that are in force laid over it."""

from collections import defaultdict

from msgspec.structs import replace

from isem_emulator.market.registration import (
    BalancingMarketData,
    ParticipantValidity,
    Registration,
    SystemAccess,
    UserDetails,
)
from isem_emulator.market.registry import Participant, Registry, User
from isem_emulator.registration import records
from isem_emulator.store.database import Store

# Users before their access.
_EFFECTIVE: tuple[type[Registration], ...] = (
    ParticipantValidity,
    BalancingMarketData,
    UserDetails,
    SystemAccess,
)


def overlaid(registry: Registry, store: Store) -> Registry:
    """Only the file makes participants: data of one that has left it has no effect."""
    in_force = defaultdict(list)
    for model in _EFFECTIVE:
        for participant_name, _, record in records.scan(store, model):
            if record.in_force and participant_name in registry.participants:
                in_force[participant_name].append(record.in_force)
    changed = {name: _changed(registry.participants[name], its) for name, its in in_force.items()}
    return replace(registry, participants={**registry.participants, **changed})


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

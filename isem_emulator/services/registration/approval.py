"""The market operator's side: what waits, and the decision on it."""

from datetime import datetime
from typing import Any, NamedTuple

from msgspec.structs import replace

from isem_emulator.core.errors import OperatorError
from isem_emulator.engine.context import State
from isem_emulator.engine.engine import Engine
from isem_emulator.market.registration import DATASETS, NeedingApproval, OfUser, Registration
from isem_emulator.services.registration import records
from isem_emulator.services.registration.records import Record

_APPROVED = {name: model for name, model in DATASETS.items() if issubclass(model, NeedingApproval)}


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
            else Record(held.in_force, replace(waiting, rejected=True))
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

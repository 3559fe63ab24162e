"""The life cycle of a technical offer set (section 6.5)."""

from collections.abc import Sequence
from datetime import datetime

from msgspec import Struct
from msgspec.structs import replace

from isem_emulator.market.technical import (
    DemandTechnicalOffer,
    GenTechnicalOffer,
    Status,
    TechnicalOffer,
)


class Version(Struct, frozen=True):
    """One submission of a set. It has a generator's data or a demand side unit's."""

    gen: GenTechnicalOffer | None
    demand: DemandTechnicalOffer | None
    received_at: datetime | None = None
    decision: Status | None = None
    # With no decision, when it approves itself on the market clock; None if it never does.
    decided_at: datetime | None = None

    @classmethod
    def of(
        cls,
        offer: TechnicalOffer,
        received_at: datetime | None = None,
        decision: Status | None = None,
        decided_at: datetime | None = None,
    ) -> "Version":
        if isinstance(offer, GenTechnicalOffer):
            return cls(offer, None, received_at, decision, decided_at)
        return cls(None, offer, received_at, decision, decided_at)

    @property
    def offer(self) -> TechnicalOffer:
        offer = self.gen or self.demand
        assert offer is not None
        return offer

    def status(self, now: datetime) -> Status:
        if self.decision:
            return self.decision
        return "APPROVED" if self.decided_at and self.decided_at <= now else "RECEIVED_OR_PENDING"


def latest(versions: Sequence[Version], status: Status, now: datetime) -> Version | None:
    return next((each for each in reversed(versions) if each.status(now) == status), None)


def approved_by(versions: Sequence[Version], instant: datetime) -> Version | None:
    """The version in force at an instant: the last one approved by then."""
    decided = [each for each in versions if (each.decided_at or instant) <= instant]
    return latest(decided, "APPROVED", instant)


def received(versions: Sequence[Version], new: Version, now: datetime) -> tuple[Version, ...]:
    """A new version takes the place of one that still waits, and of no other."""
    return (*(each for each in kept_approved(versions, now) if each.decision), new)


def kept_approved(
    versions: Sequence[Version], now: datetime, *, in_force: bool = False
) -> tuple[Version, ...]:
    """Records the approvals that time has given, so that setting the clock back cannot undo them.

    With `in_force`, a set whose approvals all lie ahead of the clock has one brought forward."""
    kept = [
        replace(each, decision="APPROVED") if each.status(now) == "APPROVED" else each
        for each in versions
    ]
    if in_force and not approved_by(kept, now) and (ahead := latest(kept, "APPROVED", now)):
        kept[kept.index(ahead)] = replace(ahead, decided_at=now)
    return tuple(kept)

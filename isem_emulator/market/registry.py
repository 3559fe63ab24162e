"""Participants, their users and their units."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple, Self

from msgspec import Meta, Struct, ValidationError, convert

from isem_emulator.market.notifications import CurveType
from isem_emulator.market.offers import Offer
from isem_emulator.market.technical import DemandTechnicalOffer, GenTechnicalOffer, TechnicalOffer

MAX_PARTICIPANT_NAME = 12

Access = Literal["trading", "reports", "registration"]
Kind = Literal[
    "dispatchable",
    "pumped_storage",
    "battery",
    "energy_limited",
    "zero_cost",
    "wind",
    "solar",
    "non_dispatchable",
    "demand_side",
]
# The kinds that the specification's rules for non-dispatchable units apply to.
NON_DISPATCHABLE: tuple[Kind, ...] = ("wind", "solar", "non_dispatchable")
# The kinds that can run below 0 MW.
STORAGE: tuple[Kind, ...] = ("pumped_storage", "battery")
# Names end up in XML, URLs, certificates and file names.
Name = Annotated[str, Meta(pattern=r"^\w([\w. -]*\w)?\Z", max_length=50)]


class User(Struct, frozen=True, forbid_unknown_fields=True):
    name: Name
    access: tuple[Access, ...] = ("trading", "reports", "registration")


class Participant(Struct, frozen=True, forbid_unknown_fields=True):
    name: Name
    users: tuple[User, ...] = ()
    full_name: str | None = None
    valid_from: date = date.min
    valid_to: date = date.max

    def __post_init__(self) -> None:
        if len(self.name) > MAX_PARTICIPANT_NAME:
            raise ValueError(f"{self.name} is longer than {MAX_PARTICIPANT_NAME} characters")
        if self.valid_to < self.valid_from:
            raise ValueError(f"{self.name}'s valid_to is before its valid_from")

    def valid_on(self, trading_date: date) -> bool:
        return self.valid_from <= trading_date <= self.valid_to

    def user(self, name: str) -> User | None:
        return next((user for user in self.users if user.name == name), None)


class Caller(NamedTuple):
    """Whom a client certificate names."""

    participant_name: str
    user_name: str

    @property
    def common_name(self) -> str:
        """The operator's certificate names no participant."""
        return "@".join(filter(None, (self.user_name, self.participant_name)))


class Unit(Struct, frozen=True, forbid_unknown_fields=True):
    name: Name
    participant: Name
    kind: Kind
    dual_fuel: bool = False
    pn_curve: CurveType = "A01"
    jurisdiction: Literal["ROI", "NI"] = "ROI"
    capacity_mw: Decimal | None = None

    def __post_init__(self) -> None:
        capacity = self.capacity_mw
        if capacity is not None and not (capacity.is_finite() and capacity >= 0):
            raise ValueError(f"{self.name}'s capacity_mw must be a number, 0 or more")

    @property
    def currency(self) -> str:
        return "GBP" if self.jurisdiction == "NI" else "EUR"

    @property
    def demand_side(self) -> bool:
        return self.kind == "demand_side"

    def empty_technical_offer(self) -> TechnicalOffer:
        """Set 1 of a unit that was registered without one."""
        model = DemandTechnicalOffer if self.demand_side else GenTechnicalOffer
        return model(resource_name=self.name, set_number=1)


class UnitDefaults(Struct, frozen=True):
    """What a unit was registered with: ALL standing data, written on a date, and set 1."""

    trading_date: date
    # None if the unit came with a technical offer alone.
    offer: Offer | None
    technical_offer: TechnicalOffer


class Registry(Struct, frozen=True):
    participants: Mapping[str, Participant]
    units: Mapping[str, Unit]
    defaults: Mapping[str, UnitDefaults]
    # The registry file's table for each service that has one. None stands for their demo tables.
    tables: Mapping[str, object] | None = {}

    @classmethod
    def of(
        cls,
        participants: Iterable[Participant],
        units: Iterable[Unit],
        defaults: Iterable[UnitDefaults] = (),
    ) -> Self:
        return cls(
            {participant.name: participant for participant in participants},
            {unit.name: unit for unit in units},
            {each.technical_offer.resource_name: each for each in defaults},
        )

    def units_of(self, participant_name: str) -> list[Unit]:
        return [unit for unit in self.units.values() if unit.participant == participant_name]


def is_name(text: str) -> bool:
    try:
        convert(text, Name)
    except ValidationError:
        return False
    return True

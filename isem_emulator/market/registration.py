"""The nine registration datasets (section 5.1). Their fields are ours."""

from dataclasses import dataclass, field
from datetime import date
from typing import ClassVar, Literal, get_args

from isem_emulator.market.registry import Access
from isem_emulator.market.technical import Status

DatasetName = Literal[
    "participant_validity",
    "balancing_market_data",
    "capacity_market_data",
    "user",
    "system_access",
    "key_contacts",
    "authorisation",
    "notifications",
    "bank_data",
]


@dataclass(frozen=True, kw_only=True)
class Registration:
    """One dataset of a participant, or of one of its users."""

    dataset: ClassVar[DatasetName]
    external_id: str | None = None

    @property
    def subject(self) -> str:
        """The user that it is about; empty for the participant itself."""
        return self.user_name if isinstance(self, OfUser) else ""


@dataclass(frozen=True, kw_only=True)
class OfUser(Registration):
    user_name: str


@dataclass(frozen=True, kw_only=True)
class NeedingApproval(Registration):
    # Set in a query's answer, and ignored in a submission.
    status: Status | None = None


@dataclass(frozen=True, kw_only=True)
class ParticipantValidity(NeedingApproval):
    """The first and last trading dates on which the participant may trade; None is no limit."""

    dataset = "participant_validity"
    valid_from: date | None = None
    valid_to: date | None = None

    @property
    def dates(self) -> tuple[date, date]:
        """The first and last valid dates, with no limit where one is not given."""
        return self.valid_from or date.min, self.valid_to or date.max


@dataclass(frozen=True, kw_only=True)
class BalancingMarketData(NeedingApproval):
    """The participant in the Balancing Market."""

    dataset = "balancing_market_data"
    full_name: str
    address: str | None = None


@dataclass(frozen=True, kw_only=True)
class CapacityMarketData(NeedingApproval):
    """The participant in the Capacity Remuneration Market."""

    dataset = "capacity_market_data"
    participating: bool
    start_date: date | None = None


@dataclass(frozen=True, kw_only=True)
class UserDetails(NeedingApproval, OfUser):
    """A user. A new one exists once it is approved, and starts with no access."""

    dataset = "user"
    full_name: str | None = None
    email: str | None = None


@dataclass(frozen=True, kw_only=True)
class SystemAccess(OfUser):
    """All the access that a user has: whatever is false is withdrawn."""

    dataset = "system_access"
    trading: bool
    reports: bool
    registration: bool

    @property
    def access(self) -> tuple[Access, ...]:
        """The names of the kinds of access that are granted."""
        return tuple(name for name in get_args(Access) if getattr(self, name))


@dataclass(frozen=True, kw_only=True)
class KeyContact:
    role: str
    full_name: str
    phone: str | None = None
    email: str | None = None


@dataclass(frozen=True, kw_only=True)
class KeyContacts(OfUser):
    """All of a user's contacts."""

    dataset = "key_contacts"
    contact: tuple[KeyContact, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Authorisation(OfUser):
    """Whether a user may sign for the participant, and until when."""

    dataset = "authorisation"
    signatory: bool
    valid_to: date | None = None


@dataclass(frozen=True, kw_only=True)
class UserNotification:
    topic: str
    email: str


@dataclass(frozen=True, kw_only=True)
class UserNotifications(OfUser):
    """All that a user wants to be told of."""

    dataset = "notifications"
    notification: tuple[UserNotification, ...] = ()


@dataclass(frozen=True, kw_only=True)
class BankData(NeedingApproval):
    """The participant's one bank account."""

    dataset = "bank_data"
    account_name: str
    # Out of the repr, and so out of logs and test reports.
    iban: str = field(repr=False)
    bic: str | None = None
    currency: Literal["EUR", "GBP"]


@dataclass(frozen=True)
class RegistrationQuery:
    """With no `user_name` it asks about every user, and with no `status` for every version."""

    dataset: DatasetName
    user_name: str | None = None
    status: Status | None = None
    external_id: str | None = None


# By element name, in the order of section 5.1, which puts a user before its access.
DATASETS: dict[str, type[Registration]] = {
    model.dataset: model
    for model in (
        *(ParticipantValidity, BalancingMarketData, CapacityMarketData),
        *(UserDetails, SystemAccess, KeyContacts, Authorisation, UserNotifications, BankData),
    )
}

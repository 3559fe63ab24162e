"""What a rule is given to look at."""

from datetime import datetime
from decimal import Decimal
from typing import Any, Generic, Self, TypeVar

from msgspec import Struct
from msgspec.structs import astuple

from isem_emulator.market.calendar import Span, TradingDay
from isem_emulator.market.offer_day import OfferDay
from isem_emulator.market.offers import DemandOffer, Offer
from isem_emulator.market.registry import Kind, Unit
from isem_emulator.market.standing import StandingData
from isem_emulator.market.transactions import Header

T = TypeVar("T", covariant=True)


class Case(Struct, Generic[T], frozen=True):
    """One transaction, with the time and the unit that it concerns."""

    data: T
    header: Header
    now: datetime
    day: TradingDay
    # The unit is None when it is not the participant's, or there is no registry to ask.
    unit: Unit | None
    # A sender that is not trusted may not learn what the resource holds, even from a message.
    trusted: bool

    @classmethod
    def of(cls, case: "Case[Any]", *more: Any) -> Self:
        """A subclass's case: the plain one, and the values of the fields that it adds."""
        return cls(*astuple(case), *more)

    @property
    def kind(self) -> Kind | None:
        return self.unit.kind if self.unit else None

    @property
    def open_periods(self) -> Span | None:
        return self.day.open_periods(self.now)

    @property
    def window(self) -> Span:
        """Where data without times applies. The whole day, should a relaxed rule let it in."""
        return self.open_periods or self.day.span


class OfferCase(Case[Offer], frozen=True):
    standing_history: tuple[StandingData, ...]
    price_floor: Decimal
    price_cap: Decimal

    @property
    def demand(self) -> bool:
        return isinstance(self.data, DemandOffer)

    @property
    def is_standing(self) -> bool:
        return self.data.standing_flag or self.data.standing is not None

    @property
    def is_standing_all(self) -> bool:
        return self.data.standing is not None and self.data.standing.day_type == "ALL"

    @property
    def open_periods(self) -> Span | None:
        """Standing data knows no gates, and covers its whole trading date."""
        return self.day.span if self.is_standing else self.day.open_periods(self.now)

    @property
    def parts(self) -> OfferDay:
        return OfferDay.of(self.data, self.window)

"""What the rules about offers are given."""

from decimal import Decimal

from isem_emulator.market.calendar import Span
from isem_emulator.market.offer_day import OfferDay
from isem_emulator.market.offers import DemandOffer, Offer
from isem_emulator.market.standing import StandingData
from isem_emulator.services.trading.rules.case import Case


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

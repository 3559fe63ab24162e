"""The six trading transactions (Table 4) and the header above them (Table 3)."""

from dataclasses import dataclass
from datetime import date

from isem_emulator.market.notifications import PhysicalNotification
from isem_emulator.market.offers import Offer
from isem_emulator.market.technical import TechnicalOffer, TechnicalOfferChoice

Transaction = Offer | TechnicalOffer | TechnicalOfferChoice | PhysicalNotification


@dataclass(frozen=True, kw_only=True)
class Header:
    application_type: str = "BM"
    trading_date: date
    participant_name: str
    user_name: str
    mode: str = "NORMAL"
    date_type: str | None = None

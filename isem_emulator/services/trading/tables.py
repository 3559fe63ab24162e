"""What trading stores."""

from isem_emulator.engine.tables import Table
from isem_emulator.market.approval import Version
from isem_emulator.market.notifications import Curve
from isem_emulator.market.offer_day import OfferDay
from isem_emulator.market.standing import StandingData
from isem_emulator.market.stretches import Stretch

_UNIT_DAY = ("resource_name", "trading_date")

# Only what was submitted for the day: standing data is laid under it on reading.
OFFERS = Table[OfferDay]("offers", _UNIT_DAY, OfferDay, OfferDay())
# These two tables keep their versions oldest first.
STANDING_DATA = Table[tuple[StandingData, ...]](
    "standing_data", ("resource_name",), tuple[StandingData, ...], ()
)
TECHNICAL_OFFERS = Table[tuple[Version, ...]](
    "technical_offers", ("resource_name", "set_number"), tuple[Version, ...], ()
)
CHOICES = Table[tuple[Stretch[int], ...]](
    "technical_offer_choices", _UNIT_DAY, tuple[Stretch[int], ...], ()
)
NOTIFICATIONS = Table[Curve]("physical_notifications", _UNIT_DAY, Curve, ())
TABLES = (OFFERS, STANDING_DATA, TECHNICAL_OFFERS, CHOICES, NOTIFICATIONS)

"""What can be asked for. With no `resource_name` a query covers all the participant's units."""

from dataclasses import dataclass

from isem_emulator.market.offers import DayType
from isem_emulator.market.technical import Status


@dataclass(frozen=True, kw_only=True)
class Query:
    resource_name: str | None = None
    external_id: str | None = None


@dataclass(frozen=True, kw_only=True)
class OfferQuery(Query):
    standing_flag: bool = False
    day_type: DayType | None = None


@dataclass(frozen=True, kw_only=True)
class TechnicalOfferQuery(Query):
    status: Status
    set_number: int | None = None


@dataclass(frozen=True, kw_only=True)
class TechnicalOfferChoiceQuery(Query):
    """Asks which technical offer set applies through the day."""

    set_number: int | None = None


class GenOfferQuery(OfferQuery):
    """Asks for generators' offers for the day, or with `standing_flag` their standing data."""


class DemandOfferQuery(OfferQuery):
    """Asks for demand side units' offers, or with `standing_flag` their standing data."""


class GenTechnicalOfferQuery(TechnicalOfferQuery):
    """Asks for generators' technical offer sets that have a status."""


class DemandTechnicalOfferQuery(TechnicalOfferQuery):
    """Asks for demand side units' technical offer sets that have a status."""


class PnQuery(Query):
    """Asks for the day's physical notifications."""

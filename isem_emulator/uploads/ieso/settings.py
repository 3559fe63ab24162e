"""Ontario's part of the config file."""

from decimal import Decimal
from typing import Annotated

from msgspec import Meta, Struct

from isem_emulator.engine.settings import check_prices


class IesoSettings(Struct, frozen=True, forbid_unknown_fields=True):
    price_floor: Decimal = Decimal(-2000)
    """This is the lowest price that an Ontario bid may have."""
    price_cap: Decimal = Decimal(2000)
    """This is the highest price that an Ontario bid may have. The template's bounds are strict, but
    the design paper has loads bidding at 2000, so a price may equal either bound."""
    mandatory_window_hours: Annotated[int, Meta(ge=0, le=24)] = 2
    """A change to an hour needs a reason from this many hours before it begins."""
    reason_codes: tuple[str, ...] = ()
    """These codes are taken beside `OTHER`. With none given, any code is taken, since the sources
    list none."""

    def __post_init__(self) -> None:
        check_prices(self.price_floor, self.price_cap)


class OntarioSettings(Struct, frozen=True, forbid_unknown_fields=True):
    ieso: IesoSettings = IesoSettings()

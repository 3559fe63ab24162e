"""Ontario's part of the config file."""

from decimal import Decimal
from typing import Annotated

from msgspec import Meta, Struct

from isem_emulator.engine.settings import check_prices


class IesoSettings(Struct, frozen=True, forbid_unknown_fields=True):
    price_floor: Decimal = Decimal(-2000)
    price_cap: Decimal = Decimal(2000)
    mandatory_window_hours: Annotated[int, Meta(ge=0, le=24)] = 2
    # With none given, any code is taken, since the sources list none.
    reason_codes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_prices(self.price_floor, self.price_cap)


class OntarioSettings(Struct, frozen=True, forbid_unknown_fields=True):
    ieso: IesoSettings = IesoSettings()

"""Trading's part of the config file."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from isem_emulator.engine.settings import check_prices


class TradingSettings(Struct, frozen=True, forbid_unknown_fields=True):
    price_floor: Decimal = Decimal(-1000)
    """This is the lowest price that an offer may have."""
    price_cap: Decimal = Decimal(18577)
    """This is the highest price that an offer may have. The real cap changes, and the default held
    from November 2023 to September 2024."""
    cod_spelling: Literal["spec", "live"] = "spec"
    """With `live`, query answers use `cod_complex_detail` and `cod_simple_detail`."""
    vtod_approval: Literal["manual", "immediate", "11-working-days"] = "manual"
    """This says when a technical offer set is approved. Working days are Mondays to Fridays on the
    market clock, with no public holidays."""

    def __post_init__(self) -> None:
        check_prices(self.price_floor, self.price_cap)

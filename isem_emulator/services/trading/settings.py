"""Trading's part of the config file."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from isem_emulator.engine.settings import check_prices


class TradingSettings(Struct, frozen=True, forbid_unknown_fields=True):
    price_floor: Decimal = Decimal(-1000)
    price_cap: Decimal = Decimal(18577)
    cod_spelling: Literal["spec", "live"] = "spec"
    vtod_approval: Literal["manual", "immediate", "11-working-days"] = "manual"

    def __post_init__(self) -> None:
        check_prices(self.price_floor, self.price_cap)

"""Balancing's part of the config file."""

from decimal import Decimal

from msgspec import Struct


class BalancingSettings(Struct, frozen=True, forbid_unknown_fields=True):
    backup_price: Decimal = Decimal(100)
    """This is the price of any imbalance that no offer meets."""
    exchange_rate: Decimal = Decimal("1.15")
    """This is the number of euro for one pound."""

    def __post_init__(self) -> None:
        if not (self.backup_price.is_finite() and -1_000_000 < self.backup_price < 1_000_000):
            raise ValueError(f"backup_price ({self.backup_price}) must be a price")
        if not (self.exchange_rate.is_finite() and 0 < self.exchange_rate < 1000):
            raise ValueError(f"exchange_rate ({self.exchange_rate}) must be between 0 and 1000")

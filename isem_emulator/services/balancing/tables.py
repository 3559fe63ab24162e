"""What balancing stores: only the tester's input, since all else is worked out from it."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct

from isem_emulator.engine.context import State
from isem_emulator.engine.memory import remembered
from isem_emulator.engine.tables import Table


class PriceRow(Struct, frozen=True, omit_defaults=True):
    """One period of the 5-minute price report. A failed period has little but its back-up price."""

    niv: Decimal | None = None
    price: Decimal | None = None
    default_price_usage: bool = False
    asp_price_usage: bool = False
    total_unit_availability: Decimal | None = None
    demand_control_volume: Decimal | None = None
    pmea: Decimal | None = None
    qpar: Decimal | None = None
    administered_scarcity_price: Decimal | None = None
    backup_price: Decimal | None = None
    short_term_reserve_quantity: Decimal | None = None
    operating_reserve_requirement: Decimal | None = None


# The report's column for each field, in the order of both.
PRICE_COLUMNS = dict(
    zip(
        PriceRow.__struct_fields__,
        (
            *("NetImbalanceVolume", "ImbalancePrice", "DefaultPriceUsage", "ASPPriceUsage"),
            *("TotalUnitAvailability", "DemandControlVolume", "PMEA", "QPAR"),
            *("AdministeredScarcityPrice", "MarketBackupPrice", "ShortTermReserveQuantity"),
            "OperatingReserveRequirement",
        ),
        strict=True,
    )
)


class Given(Struct, frozen=True, omit_defaults=True):
    """The system's state in one period: figures to work from, or a row to publish as it is."""

    imbalance_mwh: Decimal | None = None
    price: Decimal | None = None
    backup_price: Decimal | None = None
    published: PriceRow | None = None


class SystemDay(Struct, frozen=True):
    """A trading day's input, by the start of each 5-minute period."""

    given: dict[datetime, Given] = {}
    # The MW of each unit that was instructed.
    instructed: dict[datetime, dict[str, Decimal]] = {}


SYSTEM = Table[SystemDay]("system_days", ("trading_date",), SystemDay, SystemDay(), since=2)


def system_day(state: State, trading_date: date) -> SystemDay:
    store = state.store
    return remembered(store, (SYSTEM, trading_date), lambda: SYSTEM.get(store, trading_date))


def has_input(state: State) -> bool:
    return bool(SYSTEM.keys(state.store, limit=1))


def dates_with_input(state: State) -> list[date]:
    return [date.fromisoformat(text) for (text,) in SYSTEM.keys(state.store)]

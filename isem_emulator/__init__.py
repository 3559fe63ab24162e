"""A local stand-in for the Type 3 interface of the I-SEM Balancing Market.

`__all__` is the whole public surface. Names load on first use, since zeep and spyne are slow to
import.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from isem_emulator.client import Client
    from isem_emulator.documents.results import Response, Result
    from isem_emulator.emulator import Emulator
    from isem_emulator.errors import (
        InvalidDocumentError,
        IsemError,
        OperatorError,
        RefusedError,
        SetupError,
        SoapFaultError,
        StorageError,
        TransportError,
    )
    from isem_emulator.findings import Finding, Severity
    from isem_emulator.market.notifications import PhysicalNotification, PnInterval
    from isem_emulator.market.offers import (
        CodDetail,
        DemandOffer,
        EnergyLimitDetail,
        Forecast,
        FuelUse,
        GenOffer,
        PricePoint,
        PumpStorageDetail,
        Standing,
        StartupCost,
    )
    from isem_emulator.market.queries import (
        DemandOfferQuery,
        DemandTechnicalOfferQuery,
        GenOfferQuery,
        GenTechnicalOfferQuery,
        PnQuery,
        TechnicalOfferChoiceQuery,
    )
    from isem_emulator.market.technical import (
        BlockLoading,
        DemandTechnicalOffer,
        DwellTime,
        GenTechnicalOffer,
        HeatStateHours,
        HoursRange,
        LoadUp,
        MaxRampRate,
        PumpParameters,
        RampRate,
        RatePoint,
        Region,
        SoakTime,
        TechnicalOfferChoice,
        TimePoint,
    )
    from isem_emulator.store.journal import JournalEntry

__all__ = [
    "BlockLoading",
    "Client",
    "CodDetail",
    "DemandOffer",
    "DemandOfferQuery",
    "DemandTechnicalOffer",
    "DemandTechnicalOfferQuery",
    "DwellTime",
    "Emulator",
    "EnergyLimitDetail",
    "Finding",
    "Forecast",
    "FuelUse",
    "GenOffer",
    "GenOfferQuery",
    "GenTechnicalOffer",
    "GenTechnicalOfferQuery",
    "HeatStateHours",
    "HoursRange",
    "InvalidDocumentError",
    "IsemError",
    "JournalEntry",
    "LoadUp",
    "MaxRampRate",
    "OperatorError",
    "PhysicalNotification",
    "PnInterval",
    "PnQuery",
    "PricePoint",
    "PumpParameters",
    "PumpStorageDetail",
    "RampRate",
    "RatePoint",
    "RefusedError",
    "Region",
    "Response",
    "Result",
    "SetupError",
    "Severity",
    "SoakTime",
    "SoapFaultError",
    "Standing",
    "StartupCost",
    "StorageError",
    "TechnicalOfferChoice",
    "TechnicalOfferChoiceQuery",
    "TimePoint",
    "TransportError",
]

_MODULES = (
    "findings",
    "errors",
    "market.notifications",
    "market.offers",
    "market.queries",
    "market.technical",
    "documents.results",
    "store.journal",
)
_SLOW = {"Client": "client", "Emulator": "emulator"}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in (_SLOW[name],) if name in _SLOW else _MODULES:
                if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                    globals()[name] = found
                    return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

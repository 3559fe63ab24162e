"""A local stand-in for the Type 3 interface of the I-SEM Balancing Market.

`__all__` is the whole public surface. Names load on first use, since zeep and spyne are slow to
import.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from isem_emulator.client import Client
    from isem_emulator.core.errors import (
        InvalidDocumentError,
        IsemError,
        OperatorError,
        RefusedError,
        SetupError,
        SoapFaultError,
        StorageError,
        TransportError,
    )
    from isem_emulator.core.findings import Finding, Severity
    from isem_emulator.documents.market_info import MarketInfoResponse
    from isem_emulator.documents.registration import RegistrationResponse
    from isem_emulator.documents.results import Response, Result
    from isem_emulator.documents.uploads import UploadResult, UploadSubmission
    from isem_emulator.emulator import Emulator
    from isem_emulator.engine.journal import JournalEntry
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
    from isem_emulator.market.registration import (
        Authorisation,
        BalancingMarketData,
        BankData,
        CapacityMarketData,
        KeyContact,
        KeyContacts,
        ParticipantValidity,
        RegistrationQuery,
        SystemAccess,
        UserDetails,
        UserNotification,
        UserNotifications,
    )
    from isem_emulator.market.reports import ReportFile, ReportItem
    from isem_emulator.market.status import MarketStatus, OpenDate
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
    from isem_emulator.tools.importing.drafting import draft_registry
    from isem_emulator.tools.importing.submissions import ImportResult, import_table
    from isem_emulator.tools.replay.export import export_scenario
    from isem_emulator.tools.replay.running import ReplayResult, StepResult, run_replay
    from isem_emulator.tools.validation.checking import ValidationResult, validate

__all__ = [
    "Authorisation",
    "BalancingMarketData",
    "BankData",
    "BlockLoading",
    "CapacityMarketData",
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
    "ImportResult",
    "InvalidDocumentError",
    "IsemError",
    "JournalEntry",
    "KeyContact",
    "KeyContacts",
    "LoadUp",
    "MarketInfoResponse",
    "MarketStatus",
    "MaxRampRate",
    "OpenDate",
    "OperatorError",
    "ParticipantValidity",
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
    "RegistrationQuery",
    "RegistrationResponse",
    "ReplayResult",
    "ReportFile",
    "ReportItem",
    "Response",
    "Result",
    "SetupError",
    "Severity",
    "SoakTime",
    "SoapFaultError",
    "Standing",
    "StartupCost",
    "StepResult",
    "StorageError",
    "SystemAccess",
    "TechnicalOfferChoice",
    "TechnicalOfferChoiceQuery",
    "TimePoint",
    "TransportError",
    "UploadResult",
    "UploadSubmission",
    "UserDetails",
    "UserNotification",
    "UserNotifications",
    "ValidationResult",
    "draft_registry",
    "export_scenario",
    "import_table",
    "run_replay",
    "validate",
]

# Searched in turn for any name that `_SLOW` does not place.
_MODULES = (
    "core.findings",
    "core.errors",
    "market.notifications",
    "market.offers",
    "market.queries",
    "market.technical",
    "market.registration",
    "market.reports",
    "market.status",
    "documents.results",
    "documents.registration",
    "documents.market_info",
    "documents.uploads",
    "engine.journal",
)
_SLOW = {
    "Client": "client",
    "Emulator": "emulator",
    "draft_registry": "tools.importing.drafting",
    "ImportResult": "tools.importing.submissions",
    "import_table": "tools.importing.submissions",
    "export_scenario": "tools.replay.export",
    "ReplayResult": "tools.replay.running",
    "run_replay": "tools.replay.running",
    "StepResult": "tools.replay.running",
    "ValidationResult": "tools.validation.checking",
    "validate": "tools.validation.checking",
}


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

"""How SEMO's public report API describes each report."""

from typing import NamedTuple

_REGISTRATION, _FORECAST, _SETTLEMENT = "Registration", "Forecast Data", "Settlement Data"
# The spelling is SEMO's.
_INPUTS = "Inputs, Commerical and Technical Offer Data"


class Entry(NamedTuple):
    dpug_id: str
    title: str
    group: str = _INPUTS
    # True if its rows can be queried across files.
    dynamic: bool = True


CATALOGUE = {
    "PUB_DailyRegisteredUnits": Entry("BM-001", "List of Registered Units", _REGISTRATION, False),
    "PUB_DailyRegisteredParties": Entry(
        "BM-002", "List of Registered Parties", _REGISTRATION, False
    ),
    "PUB_MnlyRegisteredCapacity": Entry("BM-003", "Registered Capacity", _REGISTRATION, False),
    "PUB_DailyLoadFcst": Entry("BM-010", "Daily Load Forecast Summary", _FORECAST),
    "PUB_MonthlyLoadFcst": Entry(
        "BM-011", "Monthly Load Forecast and Assumptions", _FORECAST, False
    ),
    "PUB_4DayAggRollWindUnitFcst": Entry(
        "BM-013", "Four Day Aggregated Rolling Wind Unit Forecast", _FORECAST
    ),
    "PUB_HrlyForecastImbalance": Entry("BM-014", "Forecast Imbalance", _FORECAST),
    "PUB_HrlyNetImbalVolumeForecast": Entry(
        "BM-015", "Net Imbalance Volume Forecast", _FORECAST, False
    ),
    "PUB_15MinAggWindFcst": Entry("BM-016", "Aggregated Wind Forecast", _FORECAST),
    "PUB_HlfHrlyAggregatedPN": Entry(
        "BM-020", "Aggregated Final Physical Notifications", dynamic=False
    ),
    "PUB_DailyAnonymisedIncDecCurves": Entry("BM-021", "Anonymised Inc/Dec Curve"),
    "PUB_DailyFinalPhysicalNotifications": Entry("BM-023", "Final Physical Notification"),
    "PUB_5MinImbalPrc": Entry("BM-025", "Imbalance Price Report (Imbalance Pricing Period)"),
    "PUB_30MinAvgImbalPrc": Entry("BM-026", "Imbalance Price Report (Imbalance Settlement Period)"),
    "PUB_5MinImbalPrcSuppInfo": Entry(
        "BM-027", "Imbalance Price Supporting Information Report", dynamic=False
    ),
    "PUB_DailyForecastAvailability": Entry("BM-033", "Forecast Availability"),
    "PUB_DailyCommercialOfferData": Entry(
        "BM-034", "Commercial Offer Data Accepted", dynamic=False
    ),
    "PUB_DailyDemandControlData": Entry("BM-036", "Demand Control"),
    "PUB_DailyDispatchInstrD1": Entry("BM-037", "Daily Dispatch Instructions (D+1) Report"),
    "PUB_DailyMeterDataD1": Entry(
        "BM-086", "Daily Meter Data (Metered Generation by Unit)", _SETTLEMENT
    ),
    "PUB_30MinImbalCost": Entry("BM-095", "Balancing and Imbalance Market Cost View", _SETTLEMENT),
    "PUB_DailyDispatchQuantity": Entry("BM-096", "Dispatch Quantity", _SETTLEMENT),
    "PUB_DailyAvgOutturnAvail": Entry("BM-101", "Average Outturn Availability", _SETTLEMENT),
    "PUB_DailyUnitUnderTest": Entry("BM-102", "Unit Under Test", _SETTLEMENT),
}


def entry_for(report_name: str) -> Entry:
    """Where we know neither SEMO's id nor its title, the report's name stands for both."""
    return CATALOGUE.get(report_name) or Entry(report_name, report_name, dynamic=False)

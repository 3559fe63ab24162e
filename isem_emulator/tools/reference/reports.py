"""The page that lists the reports, from their declarations and where each comes from."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from isem_emulator.services.reports import schedules
from isem_emulator.services.reports.catalogue import CATALOGUE
from isem_emulator.services.reports.computed import REPORTS, Report
from isem_emulator.tools.reference.markdown import code, page, table


class _Origin(NamedTuple):
    # Its table in the specification, if it has one.
    number: int | None
    # The grades of its name, columns and time.
    grades: str
    # What each row is about.
    row: str = ""
    # The columns that were seen live, where the others are ours.
    seen: str = ""


_LIVE = "live live live"
_ORIGINS = {
    "MP_PhysicalNotifications": _Origin(55, "ours ours ours", "PN segment"),
    "MP_CommercialOfferData": _Origin(49, "ours ours ours", "offer type and stretch of the day"),
    "PUB_HlfHrlyAggregatedPN": _Origin(
        57, _LIVE, "closed period", "StartTime EndTime StartMWAggregatedPN EndMWAggregatedPN"
    ),
    "PUB_DailyFinalPhysicalNotifications": _Origin(56, _LIVE, "PN segment"),
    "PUB_DailyUnitUnderTest": _Origin(38, _LIVE, "PN segment that is under test"),
    "PUB_DailyCommercialOfferData": _Origin(
        50, "live ours live", "offer type and stretch of the day"
    ),
    "PUB_DailyForecastAvailability": _Origin(51, _LIVE, "unit and period", "ForecastAvailability"),
    "PUB_DailyAnonymisedIncDecCurves": _Origin(84, "ours live ours", "period and price"),
    "PUB_DailyTechnicalOfferData": _Origin(
        48,
        "live live ours",
        "stretch of the day with one version of one set",
        "ResourceName StartTime FuelType MaximumGeneration",
    ),
    "PUB_DailyUnitData": _Origin(79, "live live ours", "unit"),
    "PUB_DailyRegisteredUnits": _Origin(85, _LIVE, "unit", "UnitID Status"),
    "PUB_DailyRegisteredParties": _Origin(86, "live ours ours", "participant"),
    "PUB_MnlyRegisteredCapacity": _Origin(
        37, _LIVE, "unit", "ParticipantName ResourceName FuelType"
    ),
    "PUB_5MinImbalPrc": _Origin(65, _LIVE),
    "PUB_5MinImbalPrcSuppInfo": _Origin(67, _LIVE),
    "PUB_30MinAvgImbalPrc": _Origin(66, _LIVE),
    "PUB_30MinImbalCost": _Origin(88, _LIVE),
    "PUB_DailyDispatchInstrD1": _Origin(71, _LIVE),
    "PUB_DailyMeterDataD1": _Origin(76, _LIVE),
    "PUB_DailyDispatchQuantity": _Origin(None, "ours live ours"),
    "PUB_DailyAvgOutturnAvail": _Origin(83, "ours live ours"),
}
# The specification's other titles, under the data that they need.
_NOT_COMPUTED = {
    "The system operators' forecasts and plans": """Combined Loss Adjustment Factor (34); Annual
        (35) and Monthly (36) Load Forecast; Load Forecast Summary (39); Four Day Rolling (40) and
        Aggregated Rolling (41) Wind Unit Forecast; Outage Adjusted Wind (42) and Solar (43) Unit
        Forecast; Aggregated Wind Forecast (44); Forecast Imbalance (45); Interconnector NTC (46);
        Net Imbalance Volume Forecast (47); Transmission (68) and Generator and DSU (70) Outage
        Schedules""",
    "Ex-ante markets": """Aggregated Contracted Quantities for Generation (52), Demand (53) and Wind
        (54); Initial Interconnector Flows and Residual Capacity (80); AOLR Unit (87)""",
    "Scheduling and dispatch": """Operational Schedules, private and public: LTS (58) (59), RTIC
        (60) (61), RTID (62) (63); Dispatch Instructions D+4 (72); Demand Control (73); Technical
        Characteristics of Generator (74) and Energy Limited (75) Units; SO Interconnector Trades
        (78)""",
    "Pricing": """Shortfall Imbalance Index and Flattening Factor (64); Trading Day Exchange Rate
        (69)""",
    "Metering": """Average System Frequency (77); Residual Error Volume (81); Metered Volumes by
        Jurisdiction (82)""",
    "Settlement": """Statements, reports, documents, reallocation agreements, collateral reports,
        the calendar and the general public reports (Tables 89 to 107)""",
}
_INTRODUCTION = """\
[Reports](reports.md) explains how to fetch these. D is the trade date, and the number after a title
is its table in the specification. The [grades](wire-format.md#grades) say how sure we are that
SEMO's report is the same."""
_OTHERS = """\
These reports need data that the emulator does not have, so it serves them only from
[files that you supply](reports.md#supplied-reports)."""


def markdown() -> str:
    headings = ["Name", "Title", "Published", "Grade of name", "Grade of columns", "Grade of time"]
    blocks = [_INTRODUCTION, table(headings, map(_summary, REPORTS.values())), "## Columns"]
    blocks += [block for report in REPORTS.values() for block in _columns(report)]
    blocks += ["## Reports that are not computed", _OTHERS]
    blocks.append(table(["They need", "Titles"], _NOT_COMPUTED.items()))
    return page("The list of reports", "the reports' declarations", blocks)


def _summary(report: Report) -> list[str]:
    origin = _ORIGINS[report.name]
    name, columns, time = origin.grades.split()
    title = f"{report.title} ({origin.number})" if origin.number else report.title
    columns = "partly live" if origin.seen else columns
    return [f"`{report.name}`", title, _published(report.schedule), name, columns, time]


def _published(schedule: schedules.Schedule) -> str:
    day = date(2027, 1, 15)
    first, *later = schedule.editions(day)
    if schedule.by_period:
        length = later[0].stamp - first.stamp
        delay, minute = first.due - first.stamp - length, timedelta(minutes=1)
        return f"{delay // minute} minutes after each {length // minute}-minute period"
    return {
        "DAILY": f"{first.due:%H:%M} UTC on D{(first.due.date() - day).days:+}".removesuffix("+0"),
        "MONTHLY": f"{first.due:%H:%M} local time on the 1st, for every date of the month",
        "HALF_HOURLY": "As each period closes",
        "ON_DEMAND": "From gate opening, and always current",
    }[schedule.periodicity]


def _columns(report: Report) -> Iterator[str]:
    origin = _ORIGINS[report.name]
    yield f"### {report.name}"
    facts = [f"It has a row for each {origin.row}."] if origin.row else []
    if report.gap:
        facts.append("It exists only where the market was [given a system state](balancing.md).")
    if entry := CATALOGUE.get(report.name):
        facts.append(f"Its `DPuG_ID` is `{entry.dpug_id}`.")
    if origin.seen:
        facts.append(f"Of its columns, we have seen only {code(origin.seen.split())} live.")
    yield " ".join(facts)
    yield code(report.columns)

"""The reports on dispatch and imbalance prices: when they exist, and their rows."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from isem_emulator.engine.context import State
from isem_emulator.market.calendar import DAY, PERIOD, Span, at_local
from isem_emulator.market.dispatch import energy
from isem_emulator.market.pricing import PRICING_PERIOD
from isem_emulator.market.registry import Unit
from isem_emulator.services.balancing import results
from isem_emulator.services.balancing.results import UnitPeriod, period_starts
from isem_emulator.services.balancing.tables import PRICE_COLUMNS, system_day
from isem_emulator.services.reports.registered import resource_type
from isem_emulator.services.reports.schedules import Edition
from isem_emulator.services.reports.scope import Row, Scope, flag

_PERIOD = ("TradeDate", "StartTime", "EndTime")
_UNIT = ("ParticipantName", "ResourceName")
PRICE = (*_PERIOD, *PRICE_COLUMNS.values())
RANKED_SET = (
    *(*_PERIOD, *_UNIT, "PBOA", "QBOA", "Rank"),
    *("SoFlag", "EmergencyFlag", "NonMarginalFlag", "ImbalancePriceFlag"),
    *("NetImbalanceVolumeTag", "ImbalancePriceTag", "PriceAverageReferenceTag"),
    "NetImbalanceVolume",
)
HALF_HOUR_PRICE = (*_PERIOD, "NetImbalanceVolume", "ImbalanceSettlementPrice")
COST = ("StartTime", "EndTime", "ImbalanceVolume", "ImbalancePrice", "ImbalanceCost")
INSTRUCTIONS = (
    *("EffTime", *_UNIT, "DispatchInstructionMW", "InstructionCode", "InstrIssueTime"),
    *("RampUpRate", "RampDownRate"),
)
METER = ("TradeDate", *_UNIT, "ResourceType", "StartTime", "EndTime", "Jurisdiction", "MeteredMW")
_DELIVERY = ("TradeDate", "DeliveryDate", "StartTime", "EndTime")
QUANTITY = (*_DELIVERY, "ResourceName", "DispatchQuantity")
AVAILABILITY = (*_DELIVERY, *_UNIT, "AvgOutturnAvail")
REST_OF_MARKET = "REST_OF_MARKET"


def price_gap(state: State, edition: Edition) -> str | None:
    if edition.stamp in system_day(state, edition.trade_date).given:
        return None
    return "its period was given no imbalance or price"


def ranked_set_gap(state: State, edition: Edition) -> str | None:
    """Downloaders refuse a ranked set with no rows, so a period with no actions has no file."""
    day = system_day(state, edition.trade_date)
    given = day.given.get(edition.stamp)
    if given and not given.published and (given.imbalance_mwh or edition.stamp in day.instructed):
        return None
    return "its period was given no imbalance for held offers to meet"


def half_hour_gap(state: State, edition: Edition) -> str | None:
    given = system_day(state, edition.trade_date).given
    if all(start in given for start in period_starts(Span(edition.stamp, edition.stamp + PERIOD))):
        return None
    return "a half hour needs an imbalance or price for all six of its periods"


def day_gap(state: State, edition: Edition) -> str | None:
    start, end = _calendar_day(edition.trade_date)
    for trading_date in (edition.trade_date, edition.trade_date + DAY):
        day = system_day(state, trading_date)
        if any(start <= each < end for each in (*day.given, *day.instructed)):
            return None
    return "the system was given no state on that day"


def price(scope: Scope) -> Iterator[Row]:
    if period := results.period_price(scope.state, scope.stamp):
        values = ((column, getattr(period.row, field)) for field, column in PRICE_COLUMNS.items())
        yield _period(scope, PRICING_PERIOD) | {
            column: flag(value) if isinstance(value, bool) else value for column, value in values
        }


def ranked_set(scope: Scope) -> Iterator[Row]:
    """In the order of the units' names, as SEMO's is."""
    period = results.period_price(scope.state, scope.stamp)
    if period is None:
        return
    owners = {unit.name: unit.participant for unit in scope.units}
    for each in sorted(period.ranked, key=lambda each: each.action.unit or REST_OF_MARKET):
        action = each.action
        yield _period(scope, PRICING_PERIOD) | {
            "ParticipantName": owners[action.unit] if action.unit else REST_OF_MARKET,
            "ResourceName": action.unit or REST_OF_MARKET,
            "PBOA": action.price,
            "QBOA": action.mwh,
            "Rank": each.rank,
            "SoFlag": int(action.so_flag),
            "EmergencyFlag": 1,
            "NonMarginalFlag": int(action.non_marginal_flag),
            "ImbalancePriceFlag": int(action.price_flag),
            "NetImbalanceVolumeTag": each.niv_tag,
            "ImbalancePriceTag": each.price_tag,
            "PriceAverageReferenceTag": each.par_tag,
            "NetImbalanceVolume": period.row.niv,
        }


def half_hour(scope: Scope) -> Iterator[Row]:
    """The one row of both half-hourly reports, which name the same figures differently."""
    if found := results.half_hour_price(scope.state, scope.stamp):
        yield _period(scope, PERIOD) | {
            **dict.fromkeys(("NetImbalanceVolume", "ImbalanceVolume"), found.niv),
            **dict.fromkeys(("ImbalanceSettlementPrice", "ImbalancePrice"), found.price),
            "ImbalanceCost": found.cost,
        }


def instructions(scope: Scope) -> list[Row]:
    start, end = _calendar_day(scope.trade_date)
    rows: list[Row] = [
        {
            **scope.unit_day(unit),
            **dict.fromkeys(("EffTime", "InstrIssueTime"), period.start_time),
            "DispatchInstructionMW": period.mw if code == "MWOF" else 0,
            "InstructionCode": code,
            "RampUpRate": 0,
            "RampDownRate": 0,
        }
        for unit in scope.units
        for earlier, period in pairwise(_dispatch(scope, unit, Span(start - PRICING_PERIOD, end)))
        for code in _codes(earlier, period)
    ]
    return sorted(rows, key=lambda row: str(row["EffTime"]))


def _codes(earlier: UnitPeriod, period: UnitPeriod) -> tuple[str, ...]:
    """A unit is instructed as it leaves its PN, at each new level, and as it goes back."""
    was_off_pn, is_off_pn = (each.instructed or each.mw != each.pn for each in (earlier, period))
    if was_off_pn == is_off_pn and not (is_off_pn and period.mw != earlier.mw):
        return ()
    if (earlier.instructed or period.instructed) and bool(earlier.mw) != bool(period.mw):
        return ("SYNC", "MWOF") if period.mw else ("MWOF", "DESY")
    return ("MWOF",)


def meter_data(scope: Scope) -> Iterator[Row]:
    """SEMO ends these half hours a second early."""
    for unit in scope.units:
        for start, row in _half_hours(scope, unit):
            yield row | {"EndTime": start + PERIOD - timedelta(seconds=1)}


def outturn(scope: Scope) -> list[Row]:
    """The rows of both the dispatch quantity and the availability report, in order of time."""
    rows = (each for unit in scope.units for each in _half_hours(scope, unit))
    return [row for _, row in sorted(rows, key=lambda each: each[0])]


def _half_hours(scope: Scope, unit: Unit) -> Iterator[tuple[datetime, Row]]:
    periods = _dispatch(scope, unit, _calendar_day(scope.trade_date))
    for index in range(0, len(periods), 6):
        start = periods[index].start_time
        mwh = energy(each.mw for each in periods[index : index + 6])
        row: Row = {
            "DeliveryDate": start.date(),
            "StartTime": start,
            "EndTime": start + PERIOD,
            "ResourceType": resource_type(unit),
            "Jurisdiction": unit.jurisdiction,
            "MeteredMW": mwh,
            "DispatchQuantity": mwh,
            "AvgOutturnAvail": periods[index].availability or 0,
        }
        yield start, scope.unit_day(unit) | row


def _dispatch(scope: Scope, unit: Unit, span: Span) -> list[UnitPeriod]:
    return [
        period
        for trading_date in (scope.trade_date, scope.trade_date + DAY)
        for period in results.unit_dispatch(scope.state, unit.name, trading_date)
        if span.start_time <= period.start_time < span.end_time
    ]


def _calendar_day(day: date) -> Span:
    """From midnight to midnight, local time. Its last hour belongs to the next trading day."""
    return Span(at_local(day, time()), at_local(day + DAY, time()))


def _period(scope: Scope, length: timedelta) -> Row:
    start = scope.stamp
    return {"TradeDate": scope.trade_date, "StartTime": start, "EndTime": start + length}

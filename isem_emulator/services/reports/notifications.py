"""The rows of the reports on physical notifications."""

from collections.abc import Iterator
from decimal import Decimal
from functools import reduce

from isem_emulator.market.calendar import GATE_CLOSURE, PERIOD
from isem_emulator.market.notifications import mw_arriving, mw_leaving
from isem_emulator.services.reports.scope import UNIT_DAY, Row, Scope, add, flag
from isem_emulator.services.trading.handlers.notifications import curve

SEGMENTS = (*UNIT_DAY, "DeliveryDate", "StartTime", "StartMW", "EndTime", "EndMW", "UnderTestFlag")
UNDER_TEST = (*UNIT_DAY, "StartTime", "EndTime")
AGGREGATED = ("TradeDate", "StartTime", "EndTime", "StartMWAggregatedPN", "EndMWAggregatedPN")


def segments(scope: Scope) -> Iterator[Row]:
    for unit in scope.units:
        for segment in curve(scope.state, unit.name, scope.trade_date):
            yield scope.unit_day(unit) | {
                # The date in UTC: in summer too, 23:30 UTC belongs to the day before.
                "DeliveryDate": segment.start_time.date(),
                "StartTime": segment.start_time,
                "StartMW": segment.start_mw,
                "EndTime": segment.end_time,
                "EndMW": segment.end_mw,
                "UnderTestFlag": flag(segment.under_test_flag),
            }


def under_test(scope: Scope) -> Iterator[Row]:
    """A row for each flagged segment: SEMO does not merge neighbours."""
    for row in segments(scope):
        if row["UnderTestFlag"] == flag(True):
            yield {column: row[column] for column in UNDER_TEST}


def aggregated(scope: Scope) -> Iterator[Row]:
    """The periods that had closed when this edition was published."""
    curves = [curve(scope.state, unit.name, scope.trade_date) for unit in scope.units]
    for start in scope.day.periods():
        if start - GATE_CLOSURE <= scope.stamp:
            yield {
                "TradeDate": scope.trade_date,
                "StartTime": start,
                "EndTime": start + PERIOD,
                "StartMWAggregatedPN": _total(mw_leaving(each, start) for each in curves),
                "EndMWAggregatedPN": _total(mw_arriving(each, start + PERIOD) for each in curves),
            }


def _total(levels: Iterator[Decimal | None]) -> Decimal:
    return reduce(add, (mw for mw in levels if mw), Decimal(0))

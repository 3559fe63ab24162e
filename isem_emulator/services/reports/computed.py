"""The reports that follow from the market's own data."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from isem_emulator.core.spreadsheets import cell_text
from isem_emulator.engine.context import State
from isem_emulator.market.calendar import DAY, trading_day
from isem_emulator.market.reports import ReportItem
from isem_emulator.services.reports import (
    balancing,
    notifications,
    offers,
    registered,
    technical_offers,
)
from isem_emulator.services.reports.formats import Publication, Table
from isem_emulator.services.reports.schedules import (
    AFTER_5_MINUTES,
    AFTER_30_MINUTES,
    AFTERNOON_AFTER,
    DAY_AFTER,
    EVENING_BEFORE,
    HALF_HOURLY,
    MIDDAY_AFTER,
    MONTHLY,
    MORNING_BEFORE,
    ON_DEMAND,
    SAME_DAY,
    Edition,
    Schedule,
)
from isem_emulator.services.reports.scope import Row, Scope, Value

_STAMP = "%Y%m%d%H%M"
_STEM = re.compile(r"(\w+)_([0-9]{12})")
_YEARS = range(1971, 2999)


class Report(NamedTuple):
    name: str
    # The specification's, from its table of tables, where it has one.
    title: str
    schedule: Schedule
    columns: tuple[str, ...]
    rows: Callable[[Scope], Iterable[Row]]
    # A report that needs the system's state has this. It says why an edition does not exist.
    gap: Callable[[State, Edition], str | None] | None = None

    @property
    def private(self) -> bool:
        return self.name.startswith("MP_")

    def why_missing(self, state: State, edition: Edition) -> str | None:
        if problem := self.gap and self.gap(state, edition):
            return problem
        if edition.due > state.now:
            return f"it is due at {cell_text(edition.due)}, and it is now {cell_text(state.now)}"
        return None

    def published(self, state: State, trade_date: date) -> Iterator[Edition]:
        """The editions that exist by now, newest first."""
        for edition in reversed(self.schedule.editions(trade_date)):
            if edition.due <= state.now and not self.why_missing(state, edition):
                yield edition

    def publication(self, state: State, reader: str | None, edition: Edition) -> Publication:
        item = ReportItem(
            report_name=self.name,
            trade_date=edition.trade_date,
            file_name=f"{self.name}_{edition.stamp:{_STAMP}}.xml",
            file_type="XML",
            periodicity=self.schedule.periodicity,
            access_class="MP" if self.private else "PUB",
            publish_time=self.schedule.publish_time(edition, state.now),
        )
        return Publication(item, self.title, partial(self._table, state, reader, edition))

    def _table(self, state: State, reader: str | None, edition: Edition) -> Table:
        rows = self.rows(self._scope(state, reader, edition))
        return Table(
            self.columns, [tuple(_plain(row.get(name)) for name in self.columns) for row in rows]
        )

    def _scope(self, state: State, reader: str | None, edition: Edition) -> Scope:
        """The one place that keeps other participants out of a private report."""
        registry, on = state.registry, edition.trade_date
        participants = {
            name: each
            for name, each in sorted(registry.participants.items() if registry else ())
            if each.valid_on(on) and (name == reader or not self.private)
        }
        everyones = sorted(registry.units.items()) if registry else ()
        units = [unit for _, unit in everyones if unit.participant in participants]
        return Scope(state, trading_day(on), edition.stamp, participants, units)


_REPORTS = (
    Report(
        "MP_PhysicalNotifications",
        "Physical Notifications Report",
        ON_DEMAND,
        notifications.SEGMENTS,
        notifications.segments,
    ),
    Report(
        "MP_CommercialOfferData",
        "Commercial Offer Data Report Member Private",
        ON_DEMAND,
        offers.PRIVATE,
        offers.private_offers,
    ),
    Report(
        "PUB_HlfHrlyAggregatedPN",
        "Aggregated Physical Notifications Report",
        HALF_HOURLY,
        notifications.AGGREGATED,
        notifications.aggregated,
    ),
    Report(
        "PUB_DailyFinalPhysicalNotifications",
        "Final Physical Notifications Report",
        DAY_AFTER,
        notifications.SEGMENTS,
        notifications.segments,
    ),
    Report(
        "PUB_DailyUnitUnderTest",
        "Unit Under Test Report",
        MORNING_BEFORE,
        notifications.UNDER_TEST,
        notifications.under_test,
    ),
    Report(
        "PUB_DailyCommercialOfferData",
        "Commercial Offer Data Report Member Public",
        DAY_AFTER,
        offers.PUBLIC,
        offers.public_offers,
    ),
    Report(
        "PUB_DailyForecastAvailability",
        "Forecast Availability Report",
        EVENING_BEFORE,
        offers.FORECAST,
        offers.forecasts,
    ),
    Report(
        "PUB_DailyAnonymisedIncDecCurves",
        "Anonymised Inc/Dec Curves Report",
        DAY_AFTER,
        offers.INC_DEC,
        offers.inc_dec_curves,
    ),
    Report(
        "PUB_DailyTechnicalOfferData",
        "Technical Offer Data Report - Standard Units",
        DAY_AFTER,
        technical_offers.COLUMNS,
        technical_offers.technical_offers,
    ),
    Report(
        "PUB_DailyUnitData",
        "Unit Data Report",
        DAY_AFTER,
        registered.UNIT_DATA,
        registered.unit_data,
    ),
    Report(
        "PUB_DailyRegisteredUnits",
        "List of Registered Units Report",
        SAME_DAY,
        registered.UNITS,
        registered.units,
    ),
    Report(
        "PUB_DailyRegisteredParties",
        "List of Registered Parties Report",
        SAME_DAY,
        registered.PARTIES,
        registered.parties,
    ),
    Report(
        "PUB_MnlyRegisteredCapacity",
        "Registered Capacity Report",
        MONTHLY,
        registered.CAPACITY,
        registered.capacity,
    ),
    Report(
        "PUB_5MinImbalPrc",
        "Imbalance Price Report (Imbalance Pricing Period)",
        AFTER_5_MINUTES,
        balancing.PRICE,
        balancing.price,
        balancing.price_gap,
    ),
    Report(
        "PUB_5MinImbalPrcSuppInfo",
        "Imbalance Price Supporting Information Report",
        AFTER_5_MINUTES,
        balancing.RANKED_SET,
        balancing.ranked_set,
        balancing.ranked_set_gap,
    ),
    Report(
        "PUB_30MinAvgImbalPrc",
        "Imbalance Price Report (Imbalance Settlement Period)",
        AFTER_30_MINUTES,
        balancing.HALF_HOUR_PRICE,
        balancing.half_hour,
        balancing.half_hour_gap,
    ),
    Report(
        "PUB_30MinImbalCost",
        "Net Imbalance Volume Cost",
        AFTER_30_MINUTES,
        balancing.COST,
        balancing.half_hour,
        balancing.half_hour_gap,
    ),
    Report(
        "PUB_DailyDispatchInstrD1",
        "Dispatch Instructions (D+1) Report",
        AFTERNOON_AFTER,
        balancing.INSTRUCTIONS,
        balancing.instructions,
        balancing.day_gap,
    ),
    Report(
        "PUB_DailyMeterDataD1",
        "Meter Data Report",
        MIDDAY_AFTER,
        balancing.METER,
        balancing.meter_data,
        balancing.day_gap,
    ),
    Report(
        "PUB_DailyDispatchQuantity",
        "Dispatch Quantity Report",
        AFTERNOON_AFTER,
        balancing.QUANTITY,
        balancing.outturn,
        balancing.day_gap,
    ),
    Report(
        "PUB_DailyAvgOutturnAvail",
        "Average Outturn Availability Report",
        AFTERNOON_AFTER,
        balancing.AVAILABILITY,
        balancing.outturn,
        balancing.day_gap,
    ),
)
REPORTS = {report.name: report for report in _REPORTS}


def edition_named(stem: str) -> tuple[Report, Edition] | None:
    """The edition, published or not, that has this file name without its ending."""
    match = _STEM.fullmatch(stem)
    if not (match and (report := REPORTS.get(match[1]))):
        return None
    try:
        stamp = datetime.strptime(match[2], _STAMP).replace(tzinfo=UTC)
    except ValueError:
        return None
    if stamp.year not in _YEARS:
        return None
    near = (report.schedule.editions(stamp.date() + days * DAY) for days in (-1, 0, 1))
    return next(((report, each) for day in near for each in day if each.stamp == stamp), None)


def _plain(value: Value) -> Value:
    """Numbers as SEMO writes them: no trailing zeros, and no sign on zero."""
    if not isinstance(value, Decimal):
        return value
    text = f"{value:f}" if value else "0"
    return Decimal(text.rstrip("0") if "." in text else text)

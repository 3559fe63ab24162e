"""The reports that follow from the market's own data."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from isem_emulator.engine.context import State
from isem_emulator.market.calendar import DAY, trading_day
from isem_emulator.market.reports import ReportItem
from isem_emulator.services.reports import notifications, offers, registered, technical_offers
from isem_emulator.services.reports.formats import Publication, Table
from isem_emulator.services.reports.schedules import (
    DAY_AFTER,
    HALF_HOURLY,
    MONTHLY,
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
    # The specification's, from its table of tables.
    title: str
    schedule: Schedule
    columns: tuple[str, ...]
    rows: Callable[[Scope], Iterable[Row]]

    @property
    def private(self) -> bool:
        return self.name.startswith("MP_")

    def newest(self, trade_date: date, now: datetime) -> Edition | None:
        editions = reversed(self.schedule.editions(trade_date))
        return next((edition for edition in editions if edition.due <= now), None)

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
        DAY_AFTER,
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
        DAY_AFTER,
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

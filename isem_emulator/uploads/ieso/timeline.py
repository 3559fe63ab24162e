"""The day-ahead timeline of a delivery date. The market keeps Eastern Standard Time all year."""

from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import Literal, NamedTuple

EST = timezone(timedelta(hours=-5))
HOUR = timedelta(hours=1)
HOURS = range(1, 25)
# The clock's own years; dates beyond them would overflow the arithmetic.
YEARS = range(1971, 2999)

Frame = Literal["not_open", "before_edac", "during_edac", "after_edac"]


class Timeline(NamedTuple):
    delivery_date: date

    def _on_the_eve(self, hour: int) -> datetime:
        return self.start_of(1) - (24 - hour) * HOUR

    def start_of(self, hour_ending: int) -> datetime:
        midnight = datetime.combine(self.delivery_date, time(), EST).astimezone(UTC)
        return midnight + (hour_ending - 1) * HOUR

    @property
    def opening(self) -> datetime:
        return self._on_the_eve(6)

    @property
    def edac_start(self) -> datetime:
        return self._on_the_eve(10)

    @property
    def edac_end(self) -> datetime:
        return self._on_the_eve(14)

    def frame(self, now: datetime) -> Frame:
        if now < self.edac_start:
            return "not_open" if now < self.opening else "before_edac"
        return "during_edac" if now < self.edac_end else "after_edac"

    def resubmission(self, now: datetime) -> bool:
        """The hour after EDAC's first run, which belongs to energy limited resources."""
        return self._on_the_eve(11) <= now < self._on_the_eve(12)

    def over(self, hour_ending: int, now: datetime) -> bool:
        return self.start_of(hour_ending + 1) <= now


def today(now: datetime) -> date:
    return now.astimezone(EST).date()


def shown(instant: datetime) -> str:
    return f"{instant.astimezone(EST):%H:%M EST on %Y-%m-%d}"

"""What Ontario's rules are given to look at."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from isem_emulator.uploads.ieso.model import Bid, DailyData, Header
from isem_emulator.uploads.ieso.registry import MasterFile, Resource
from isem_emulator.uploads.ieso.resource_day import ResourceDay
from isem_emulator.uploads.ieso.settings import IesoSettings
from isem_emulator.uploads.ieso.stored import BidHour
from isem_emulator.uploads.ieso.timeline import HOUR, Frame

T = TypeVar("T", bound=Bid | DailyData, covariant=True)


class HeaderCase(NamedTuple):
    header: Header
    registry: MasterFile | None


@dataclass(frozen=True)
class Case(Generic[T]):
    data: T
    header: Header | None
    settings: IesoSettings
    registry: MasterFile | None
    # The resource is None unless it is registered, of the bid's type, and open to the participant.
    resource: Resource | None
    now: datetime | None
    # The day is None for a standing bid, and when there is no time or no date.
    day: ResourceDay | None
    # There is no history without a server, since what was sent earlier is then unknown.
    has_history: bool

    @property
    def participant(self) -> str:
        return self.header.participant_id.value if self.header else ""

    @property
    def frame(self) -> Frame | None:
        return self.day.timeline.frame(self.day.now) if self.day else None

    @cached_property
    def restricted(self) -> bool:
        """Whether this is a change that a dispatchable generator or load makes while EDAC runs."""
        if not (self.day and self.resource and self.resource.dispatched):
            return False
        return self.frame == "during_edac" and not self._resubmits(self.day, self.resource)

    @property
    def held(self) -> bool:
        """Whether the change waits for the operator because EDAC is running."""
        resource = self.resource
        if resource and resource.needs_approval and not resource.dispatched:
            return self.frame == "during_edac" and isinstance(self.data, Bid)
        return self.restricted

    def _resubmits(self, day: ResourceDay, resource: Resource) -> bool:
        if not (isinstance(self.data, Bid) and resource.eligible_energy_limited):
            return False
        if not day.timeline.resubmission(day.now):
            return False
        return not self.has_history or bool(day.past_bid(self.participant, day.timeline.edac_start))

    @cached_property
    def of_record(self) -> dict[int, BidHour]:
        return self.day.of_record(self.participant) if self.day else {}

    def still_open(self, hours: range) -> list[int]:
        day = self.day
        return [hour for hour in hours if not (day and day.timeline.over(hour, day.now))]

    def mandatory(self, hours: range) -> list[int]:
        """The hours that are in the mandatory window: about to begin, or under way."""
        if not (day := self.day):
            return []
        horizon = day.now + self.settings.mandatory_window_hours * HOUR
        return [hour for hour in self.still_open(hours) if day.timeline.start_of(hour) <= horizon]

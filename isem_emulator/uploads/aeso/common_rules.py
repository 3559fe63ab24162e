"""Rules for the assets and hours of any submission."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.core.hints import choices
from isem_emulator.uploads.aeso.days import EXTRA_HOUR, hours_of
from isem_emulator.uploads.aeso.model import Submitted
from isem_emulator.uploads.aeso.registry import Asset
from isem_emulator.uploads.values import Cell, listed

S = TypeVar("S", bound=Submitted, covariant=True)
_CLOCK_CHANGES = "AESO, note on daylight saving"


@dataclass(frozen=True)
class Case(Generic[S]):
    data: S
    registry: Mapping[str, Asset] | None

    @property
    def registered(self) -> list[Asset]:
        known = self.registry or {}
        return [known[name.value] for name in self.data.assets if name.value in known]


COMMON = RuleSet[Case[Submitted]]("Alberta: assets and hours")


def _days(case: Case[Submitted]) -> Iterator[tuple[date, Sequence[str], dict[str, Cell]]]:
    """The first date of each length and its hours, with each list of hours that was given."""
    first: dict[tuple[str, ...], date] = {}
    for day in case.data.dates:
        first.setdefault(hours_of(day.value), day.value)
    for hours, on in first.items():
        for given in case.data.hours:
            yield on, hours, {hour.value: hour for hour in given}


@COMMON.rule(
    "AES010", Grade.SPEC, "AESO, C1", "The asset {asset} is not registered", needs_registry=True
)
def known_assets(case: Case[Submitted]) -> Iterator[Breach]:
    """The asset is not registered.

    Row 2 holds the assets' short names."""
    if case.registry is not None:
        for name in case.data.assets:
            if name.value not in case.registry:
                hint = choices(name.value, case.registry, "The registry's Alberta assets are")
                yield breach(name, asset=name.value, hint=hint)


@COMMON.rule(
    "AES011",
    Grade.SPEC,
    _CLOCK_CHANGES,
    "{date} has {count} hours, and no hour ending {hour}",
    hint="The clocks change on the days of 23 and 25 hours, so give each a submission of its own.",
)
def hours_exist(case: Case[Submitted]) -> Iterator[Breach]:
    """The date has no such hour.

    The 23-hour day has no hour 2, and only the 25-hour day has hour 2*. Each therefore needs a
    submission of its own."""
    for day, hours, given in _days(case):
        for hour in given.values():
            if hour.value not in hours:
                yield breach(hour, date=day, count=len(hours), hour=hour.value)


@COMMON.rule(
    "AES012", Grade.SPEC, _CLOCK_CHANGES, "{date} has 25 hours: hour 2* must follow hour 2"
)
def extra_hour(case: Case[Submitted]) -> Iterator[Breach]:
    """On the 25-hour day, hour 2 comes without hour 2*."""
    for day, hours, given in _days(case):
        if EXTRA_HOUR in hours and "2" in given and EXTRA_HOUR not in given:
            yield breach(given["2"], date=day)


@COMMON.rule("AES013", Grade.OURS, "AESO, C2", "Nothing is given for hour ending {hours}")
def whole_day(case: Case[Submitted]) -> Iterator[Breach]:
    """A submission leaves out some hours of the day.

    Those hours keep what an earlier submission for that date gave them. If they had only a standing
    submission of an earlier date, they lose it, and AES114 is reported instead."""
    for _, hours, given in _days(case):
        # Beside hour 2, a missing 2* has a rule of its own.
        covered = {*given, EXTRA_HOUR} if "2" in given else given
        if missing := [hour for hour in hours if hour not in covered]:
            yield breach(next(iter(given.values())), hours=listed(missing))

"""Rules about the times in an offer (section 3.1, Tables 8 and 10)."""

from collections.abc import Iterator
from typing import Any

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.calendar import is_period_boundary
from isem_emulator.market.stretches import Stretch, gaps, overlaps
from isem_emulator.services.trading.rules.case import OfferCase

_TABLES = "Tables 8 and 10"

PERIODS = RuleSet[OfferCase]("Times in offers")


def _whole_day_parts(case: OfferCase) -> dict[str, tuple[Stretch[Any], ...]]:
    parts = case.parts
    return {"forecast": parts.forecast, "energy_limit_detail": parts.energy_limit}


def _part_day_parts(case: OfferCase) -> dict[str, tuple[Stretch[Any], ...]]:
    parts = case.parts
    return {"fuel_use": parts.fuel_use, "SIMPLE cod_detail": parts.simple}


def timed_parts(case: OfferCase) -> Iterator[tuple[str, Stretch[Any]]]:
    for element, stretches in (_whole_day_parts(case) | _part_day_parts(case)).items():
        for stretch in stretches:
            yield element, stretch


@PERIODS.rule(
    "PER001",
    Grade.SPEC,
    "Section 3.1; " + _TABLES,
    "The {element} of {resource_name} has the {attribute} {time}, which is not on the hour"
    " or half hour",
)
def on_boundaries(case: OfferCase) -> Iterator[Breach]:
    """Times are the beginnings and ends of trading periods."""
    for element, part in timed_parts(case):
        for attribute, time in (("start_time", part.start_time), ("end_time", part.end_time)):
            if not is_period_boundary(time):
                yield breach(part.value, element=element, attribute=attribute, time=time)


@PERIODS.rule(
    "PER002",
    Grade.SPEC,
    "Section 3.1",
    "The {element} of {resource_name} has an end_time {end_time}"
    " that is not after its start_time {start_time}",
)
def forwards(case: OfferCase) -> Iterator[Breach]:
    """Each part ends after it starts; end_time is when its last period ends."""
    for element, part in timed_parts(case):
        if part.end_time <= part.start_time:
            yield breach(
                part.value, element=element, start_time=part.start_time, end_time=part.end_time
            )


@PERIODS.rule(
    "PER003",
    Grade.SPEC,
    _TABLES,
    "The {element} of {resource_name} from {start_time} to {end_time} is outside"
    " trading_date {trading_date}, which runs from {day_start} to {day_end}",
)
def inside_day(case: OfferCase) -> Iterator[Breach]:
    """Times lie in the trading day: 23:00 to 23:00 local time, so 22:00 UTC in summer."""
    day = case.day
    for element, part in timed_parts(case):
        if part.start_time < day.start_time or part.end_time > day.end_time:
            yield breach(
                part.value,
                element=element,
                start_time=part.start_time,
                end_time=part.end_time,
                day_start=day.start_time,
                day_end=day.end_time,
            )


@PERIODS.rule(
    "PER004",
    Grade.SPEC,
    _TABLES,
    "The {element} of {resource_name} has nothing from {start_time} to {end_time}."
    " It must run from {first_open} to {day_end}",
)
def no_gap(case: OfferCase) -> Iterator[Breach]:
    """A forecast or energy limit runs from the first open period to the end of the day."""
    window = case.open_periods
    for element, stretches in _whole_day_parts(case).items():
        if window and stretches:
            for gap in gaps(stretches, window):
                yield breach(
                    stretches[0].value,
                    element=element,
                    first_open=window.start_time,
                    day_end=window.end_time,
                    **gap._asdict(),
                )


@PERIODS.rule(
    "PER005",
    Grade.SPEC,
    _TABLES,
    "The {element} of {resource_name} is given twice from {start_time} to {end_time}",
)
def no_overlap(case: OfferCase) -> Iterator[Breach]:
    """A forecast or energy limit has one value for each period."""
    return _overlapping(_whole_day_parts(case))


@PERIODS.rule(
    "PER006",
    Grade.OURS,
    "PER005, carried to the other parts",
    "The {element} of {resource_name} is given twice from {start_time} to {end_time};"
    " the later one applies",
)
def no_repeat(case: OfferCase) -> Iterator[Breach]:
    """An offer has one fuel use, one simple offer and one complex offer for each period."""
    return _overlapping(_part_day_parts(case) | {"COMPLEX cod_detail": case.parts.complex})


def _overlapping(parts: dict[str, tuple[Stretch[Any], ...]]) -> Iterator[Breach]:
    for element, stretches in parts.items():
        for part, shared in overlaps(stretches):
            yield breach(part.value, element=element, **shared._asdict())

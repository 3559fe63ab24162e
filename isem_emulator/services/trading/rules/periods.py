"""Rules about the times in an offer (section 3.1, Tables 8 and 10)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.calendar import PERIOD, Span, is_period_boundary
from isem_emulator.market.stretches import Stretch, gaps, overlaps, runs
from isem_emulator.services.trading.rules.case import OfferCase
from isem_emulator.services.trading.rules.hints import END_TIME, just_short, outside_day

_TABLES = "Tables 8 and 10"
_WHOLE = "Give every open period, even those that have not changed since an earlier offer."

PERIODS = RuleSet[OfferCase]("Times in offers")


def _whole_day_parts(case: OfferCase) -> dict[str, tuple[Stretch[Any], ...]]:
    parts = case.parts
    return {"forecast": parts.forecast, "energy_limit_detail": parts.energy_limit}


def _part_day_parts(case: OfferCase) -> dict[str, tuple[Stretch[Any], ...]]:
    parts = case.parts
    return {"fuel_use": parts.fuel_use, "SIMPLE cod_detail": parts.simple}


def _timed_parts(case: OfferCase) -> Iterator[tuple[str, Stretch[Any]]]:
    for element, stretches in (_whole_day_parts(case) | _part_day_parts(case)).items():
        for stretch in stretches:
            yield element, stretch


def timed_runs(
    case: OfferCase, at_fault: Callable[[Stretch[Any]], bool]
) -> Iterator[tuple[str, Stretch[Any]]]:
    """The parts at fault. Those that follow one another are joined, since they share one fault."""
    for element, stretches in (_whole_day_parts(case) | _part_day_parts(case)).items():
        for run in runs(filter(at_fault, stretches)):
            yield element, replace(run[0], end_time=run[-1].end_time)


def _slip(element: str, span: Span) -> list[object]:
    """A gap or overlap of less than a period comes from a time that is off its boundary."""
    short = span.end_time - span.start_time < PERIOD
    return [(element, "off", time) for time in span if short]


@PERIODS.rule(
    "PER001",
    Grade.SPEC,
    "Section 3.1; " + _TABLES,
    "The {element} of {resource_name} has the {attribute} {time}, which is not on the hour"
    " or half hour",
)
def on_boundaries(case: OfferCase) -> Iterator[Breach]:
    """A time in an offer is not on the hour or half hour."""
    seen = set()
    for element, part in _timed_parts(case):
        for attribute, time in (("start_time", part.start_time), ("end_time", part.end_time)):
            if not is_period_boundary(time) and (key := (element, "off", time)) not in seen:
                seen.add(key)
                yield breach(
                    part.value,
                    element=element,
                    attribute=attribute,
                    time=time,
                    about=(key,),
                    hint=just_short(time),
                )


@PERIODS.rule(
    "PER002",
    Grade.SPEC,
    "Section 3.1",
    "The {element} of {resource_name} has an end_time {end_time}"
    " that is not after its start_time {start_time}",
)
def forwards(case: OfferCase) -> Iterator[Breach]:
    """A part of an offer does not end after it starts.

    Its end_time is when its last period ends."""
    for element, part in _timed_parts(case):
        if part.end_time <= part.start_time:
            yield breach(
                part.value,
                element=element,
                start_time=part.start_time,
                end_time=part.end_time,
                about=((element, part.start_time),),
                hint=END_TIME,
            )


@PERIODS.rule(
    "PER003",
    Grade.SPEC,
    _TABLES,
    "The {element} of {resource_name} from {start_time} to {end_time} is outside"
    " trading_date {trading_date}, which runs from {day_start} to {day_end}",
)
def inside_day(case: OfferCase) -> Iterator[Breach]:
    """A time in an offer is outside the trading day.

    The day runs from 23:00 to 23:00 local time, which is 22:00 UTC in summer."""
    day = case.day
    for element, part in timed_runs(
        case, lambda each: each.start_time < day.start_time or each.end_time > day.end_time
    ):
        yield breach(
            part.value,
            element=element,
            start_time=part.start_time,
            end_time=part.end_time,
            day_start=day.start_time,
            day_end=day.end_time,
            about=(element,),
            hint=outside_day(day, part.start_time, part.end_time),
        )


@PERIODS.rule(
    "PER004",
    Grade.SPEC,
    _TABLES,
    "The {element} of {resource_name} has nothing from {start_time} to {end_time}."
    " It must run from {first_open} to {day_end}",
)
def no_gap(case: OfferCase) -> Iterator[Breach]:
    """A forecast or energy limit has a gap.

    It must run from the first open period to the end of the day."""
    window = case.open_periods
    for element, stretches in _whole_day_parts(case).items():
        if window and stretches:
            for gap in gaps(stretches, window):
                about: list[object] = [*((element, time) for time in gap), *_slip(element, gap)]
                # A day that was written at the wrong hours overruns one end and misses the other.
                about += [element] if set(gap) & set(window) else []
                yield breach(
                    stretches[0].value,
                    about=tuple(about),
                    hint=END_TIME if gap == (window.end_time - PERIOD, window.end_time) else _WHOLE,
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
    """A forecast or energy limit gives a period twice."""
    return _overlapping(_whole_day_parts(case))


@PERIODS.rule(
    "PER006",
    Grade.OURS,
    "PER005, carried to the other parts",
    "The {element} of {resource_name} is given twice from {start_time} to {end_time};"
    " the later one applies",
)
def no_repeat(case: OfferCase) -> Iterator[Breach]:
    """A fuel use, simple offer or complex offer gives a period twice."""
    return _overlapping(_part_day_parts(case) | {"COMPLEX cod_detail": case.parts.complex})


def _overlapping(parts: dict[str, tuple[Stretch[Any], ...]]) -> Iterator[Breach]:
    for element, stretches in parts.items():
        for part, shared in overlaps(stretches):
            about = (id(part.value), *_slip(element, shared))
            yield breach(part.value, element=element, about=about, **shared._asdict())

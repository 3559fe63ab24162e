"""Values that hold over stretches of time, and how newer ones are laid over older."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Generic, Protocol, TypeVar

from isem_emulator.market.calendar import Span


class Timed(Protocol):
    @property
    def start_time(self) -> datetime: ...
    @property
    def end_time(self) -> datetime: ...


T = TypeVar("T", bound=Timed)
V = TypeVar("V")
Shorten = Callable[[T, datetime, datetime], T]


@dataclass(frozen=True)
class Stretch(Generic[V]):
    start_time: datetime
    end_time: datetime
    value: V
    # True for a default (standing data, or set 1) rather than a submission for the day.
    standing: bool = False


def clip(items: Iterable[T], start: datetime, end: datetime, shorten: Shorten[T]) -> Iterator[T]:
    for item in items:
        if item.start_time >= end:
            continue
        if start <= item.start_time < item.end_time <= end:
            yield item
        elif (first := max(start, item.start_time)) < (last := min(end, item.end_time)):
            yield shorten(item, first, last)


def runs(items: Iterable[T]) -> list[list[T]]:
    """The items, grouped where each starts as the one before ends."""
    groups: list[list[T]] = []
    for item in items:
        if groups and groups[-1][-1].end_time == item.start_time:
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


def splice(held: Sequence[T], run: Sequence[T], shorten: Shorten[T]) -> tuple[T, ...]:
    start, end = run[0].start_time, run[-1].end_time
    before = (
        item if item.end_time <= start else shorten(item, item.start_time, start)
        for item in held
        if item.start_time < start
    )
    after = (
        item if item.start_time >= end else shorten(item, end, item.end_time)
        for item in held
        if item.end_time > end
    )
    return (*before, *run, *after)


def overlay(
    held: tuple[Stretch[V], ...], updates: Iterable[Stretch[V]], within: Span
) -> tuple[Stretch[V], ...]:
    for update in clip(updates, *within, _shorten):
        held = splice(held, [update], _shorten)
    return held


def gaps(items: Iterable[Timed], within: Span) -> Iterator[Span]:
    """The parts of the span that no item covers."""
    reached, end = within
    for item in sorted(items, key=lambda item: item.start_time):
        if reached < min(item.start_time, end):
            yield Span(reached, min(item.start_time, end))
        reached = max(reached, item.start_time, item.end_time)
    if reached < end:
        yield Span(reached, end)


def overlaps(items: Iterable[T]) -> Iterator[tuple[T, Span]]:
    """Each item that starts before an earlier one has ended, with the time that they share."""
    reached = None
    for item in sorted(items, key=lambda item: item.start_time):
        if reached and item.start_time < min(reached, item.end_time):
            yield item, Span(item.start_time, min(reached, item.end_time))
        reached = max(reached or item.end_time, item.end_time)


def stretch_at(stretches: Iterable[Stretch[V]], instant: datetime) -> Stretch[V] | None:
    return next((each for each in stretches if each.start_time <= instant < each.end_time), None)


def _shorten(stretch: Stretch[V], start: datetime, end: datetime) -> Stretch[V]:
    return replace(stretch, start_time=start, end_time=end)

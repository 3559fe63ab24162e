"""Joins what several tables say of one unit: the parts of its offers, and its levels by ramps."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any

from isem_emulator.core.clock import iso
from isem_emulator.market.notifications import PhysicalNotification, PnInterval, curve_between
from isem_emulator.market.offers import Offer
from isem_emulator.market.stretches import overlaps, runs
from isem_emulator.tools.importing.notifications import ramps, steps
from isem_emulator.tools.importing.ramps import MINUTE, Route, energy_moved, ramped
from isem_emulator.tools.importing.sheet import Entry

# The schema refuses such MW, and a ramp to them might outlast the calendar.
_TOO_GREAT = 10_000
_TIMED_PARTS = ("forecast", "fuel_use", "energy_limit_detail")


def joined_offers(entries: Sequence[Entry]) -> list[Entry]:
    """One offer for each date and day type, since some parts are valid only together."""
    joined: dict[object, Entry] = {}
    for entry in entries:
        offer = entry.transaction
        assert isinstance(offer, Offer)
        key = entry.trading_date, offer.standing, type(offer)
        if (first := joined.setdefault(key, entry)) is not entry:
            both = _merged(first.transaction, offer, first, entry)
            joined[key] = first._replace(transaction=both)
    return list(joined.values())


def _merged(ours: Any, theirs: Any, first: Entry, second: Entry) -> Any:
    """Two offers, or two cod_details for the same times, as one."""
    values = {}
    for name in (field.name for field in fields(ours)):
        own, other = getattr(ours, name), getattr(theirs, name)
        if own in (None, (), other) or other in (None, ()):
            values[name] = other if own in (None, ()) else own
        elif name == "cod_detail":
            cods = {(cod.type, cod.start_time, cod.end_time): cod for cod in own}
            for cod in other:
                key = cod.type, cod.start_time, cod.end_time
                cods[key] = _merged(cods[key], cod, first, second) if key in cods else cod
            values[name] = tuple(cods.values())
        elif name in _TIMED_PARTS:
            # The market's rules find any that overlap.
            values[name] = own + tuple(each for each in other if each not in own)
        else:
            raise second.sheet.table.error(
                f"this table and {first.sheet.table.origin} both give the {name} of"
                f" {first.transaction.resource_name} for {first.trading_date};"
                " keep it in one of them",
                second.row,
            )
    merged = replace(ours, **values)
    first.sheet.origins.inherit(merged, ours, theirs)
    return merged


class Notifications:
    """All of one unit's PNs, which it ramps across the ends of days and of tables."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        distinct = {entry.transaction: entry for entry in reversed(entries)}.values()
        self.entries = sorted(distinct, key=lambda entry: _pn(entry).intervals[0].start_time)
        self._origins = entries[0].sheet.origins
        self._unit = entries[0].transaction.resource_name
        self._segments = [each for entry in self.entries for each in _pn(entry).intervals]
        for segment, (start, _) in overlaps(self._segments):
            other = next(
                each for each in self._segments if each.start_time <= start < each.end_time
            )
            here, there = self._origins.of(segment), self._origins.of(other)
            problem = f"this row and {there.table.place(there.row)} both give the MW"
            raise here.table.error(f"{problem} from {iso(start)}", here.row)

    def ramp(self, route: Route, how: str) -> Iterator[str]:
        """Ramps each unbroken run of levels that steps, and tells what that changed."""
        if any(_pn(entry).curve_type == "A04" for entry in self.entries):
            return
        starts, missed, moved, added = [], [], Decimal(0), Decimal(0)
        for levels in runs(self._segments):
            sendable = all(abs(each.start_mw) < _TOO_GREAT for each in levels)
            if sendable and steps(levels) and not ramps(levels):
                result = ramped(levels, route)
                self.entries = [self._redrawn(each, levels, result.curve) for each in self.entries]
                energy = energy_moved(levels, result.curve)
                moved, added = moved + energy[0], added + energy[1]
                starts += result.starts
                missed += result.missed
        if starts:
            count = f"{len(starts)} ramp{'s' * (len(starts) > 1)}"
            change = f"{'rises' if added > 0 else 'falls'} by {_mwh(abs(added))}"
            yield (
                f"{self._unit} has {count} {how}, the first from {iso(starts[0])}."
                f" Ramping moves {_mwh(moved)} between half hours,"
                f" and the total {change if round(added, 2) else 'is unchanged'}"
            )
        if missed:
            origin = self._origins.of(missed[0])
            yield (
                f"{self._unit} has no time to reach {len(missed)} of its levels, the first of"
                f" them {missed[0].start_mw} MW at {origin.table.place(origin.cells[0])}"
            )

    def too_quick(self, route: Route, minutes: int) -> Iterator[str]:
        """Tells of the first change of level that takes the unit longer than the user allows."""
        for before, level in zip(self._segments, self._segments[1:], strict=False):
            if steps((before, level)):
                needed = sum(leg.minutes for leg in route(before.end_mw, level.start_mw))
                if needed > minutes:
                    yield (
                        f"at its own rates {self._unit} needs {needed} minutes, not {minutes},"
                        f" from {before.end_mw} to {level.start_mw} MW"
                    )
                    return

    def _redrawn(
        self, entry: Entry, levels: Sequence[PnInterval], curve: Sequence[PnInterval]
    ) -> Entry:
        pn = _pn(entry)
        if not levels[0].start_time <= pn.intervals[0].start_time < levels[-1].end_time:
            return entry
        intervals = []
        for flag, group in groupby(pn.intervals, attrgetter("under_test_flag")):
            alike = list(group)
            for part in curve_between(curve, alike[0].start_time, alike[-1].end_time):
                intervals.append(replace(part, under_test_flag=flag))
                # A ramp comes from the level that it leads to, and a flat part from its first.
                flat = part.start_mw == part.end_mw
                at = part.start_time if flat else part.end_time - MINUTE
                level = levels[bisect_right(levels, at, key=attrgetter("start_time")) - 1]
                self._origins.add(intervals[-1], self._origins.of(level))
        return entry._replace(transaction=replace(pn, intervals=tuple(intervals)))


def _pn(entry: Entry) -> PhysicalNotification:
    assert isinstance(entry.transaction, PhysicalNotification)
    return entry.transaction


def _mwh(energy: Decimal) -> str:
    return f"{round(energy, 2).normalize():f} MWh"

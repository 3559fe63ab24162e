"""What the tester gives as the system operator: read from forms, and put into words."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache

import msgspec

from isem_emulator.core.clock import iso
from isem_emulator.core.errors import OperatorError
from isem_emulator.engine.context import State
from isem_emulator.market.calendar import local_date
from isem_emulator.market.pricing import PRICING_PERIOD
from isem_emulator.market.stretches import Stretch
from isem_emulator.server.console.listing import text_of
from isem_emulator.server.console.times import from_form, hour_minute, moment
from isem_emulator.server.console.unit_day import joined
from isem_emulator.server.console.words import euro, number
from isem_emulator.services.balancing.reading import read_input
from isem_emulator.services.balancing.tables import Given, system_day

_FIGURES = ("imbalance_mwh", "backup_price", "price", "unit", "mw")
_MOST_STATES = 24
_REPORT = "SEMO's prices"


def body_of(form: Mapping[str, str]) -> bytes:
    """The body of `POST system`, so that the journal replays it like any other."""
    zone = form.get("zone", "local")
    times = {name: iso(from_form(form.get(name, ""), zone)) for name in ("start", "end")}
    fields = {name: value for name in _FIGURES if (value := form.get(name, "").strip())}
    if fields.keys() <= {"backup_price"}:
        raise OperatorError("give an imbalance, a price to pin, or both")
    return msgspec.json.encode(times | fields)


def in_force(state: State, on: date) -> list[Stretch[str]]:
    """One day's input in words. The service's own list would read every day that is loaded."""
    held = system_day(state, on)
    timelines = {"": {start: _state(given) for start, given in held.given.items()}}
    if len(set(timelines[""].values())) > _MOST_STATES:
        # Loaded imbalances differ in every period, and would bury all else.
        varying = (
            start
            for start, given in held.given.items()
            if given.price is None and not given.published
        )
        timelines[""].update(dict.fromkeys(varying, "The imbalances in the chart"))
    for start, levels in held.instructed.items():
        for unit, mw in levels.items():
            timelines.setdefault(unit, {})[start] = _instruction(unit, mw)
    periods = (
        Stretch(start, start + PRICING_PERIOD, text)
        for name in sorted(timelines)
        for start, text in sorted(timelines[name].items())
    )
    return sorted(joined(periods), key=lambda each: each.start_time)


def described(body: bytes) -> str:
    """A journalled body of `POST system`, in words."""
    is_json = text_of(body[:200]).lstrip().startswith("{")
    return _stretch(body) if is_json else f"Loaded {_REPORT}"


# A live list describes the same bodies again and again, and one may cover a year.
@lru_cache(maxsize=64)
def _stretch(body: bytes) -> str:
    new = read_input(body)
    start, end = new.starts[0], new.starts[-1] + PRICING_PERIOD
    what = _instruction(new.unit, new.levels[start]) if new.unit else _state(new.given[start])
    until = hour_minute(end) if local_date(end) == local_date(start) else moment(end, year=False)
    return f"{what}, from {moment(start, year=False)} to {until}"


def imbalance(mwh: Decimal) -> str:
    return f"{'short' if mwh > 0 else 'long'} by {number(abs(mwh))} MWh" if mwh else "balanced"


def _state(given: Given) -> str:
    if given.published:
        return _REPORT
    parts = []
    if given.imbalance_mwh is not None:
        parts.append(f"System {imbalance(given.imbalance_mwh)}")
    if given.price is not None:
        parts.append(f"{'price' if parts else 'Price'} pinned at {euro(given.price)}")
    if given.backup_price is not None:
        parts.append(f"back-up price {euro(given.backup_price)}")
    return ", ".join(parts)


def _instruction(unit: str, mw: Decimal) -> str:
    return f"{unit} instructed to {number(mw)} MW"

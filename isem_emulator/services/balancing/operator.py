"""The tester, as the system operator: gives the system's state, lists it and clears it."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from functools import partial
from itertools import groupby
from typing import TypeVar

from isem_emulator.core.clock import iso
from isem_emulator.core.errors import OperatorError
from isem_emulator.engine.context import State
from isem_emulator.engine.engine import Engine
from isem_emulator.market.calendar import trading_date_of
from isem_emulator.market.pricing import PRICING_PERIOD
from isem_emulator.market.stretches import Stretch, runs
from isem_emulator.services.balancing.fleet import units_on
from isem_emulator.services.balancing.reading import Input, read_input
from isem_emulator.services.balancing.tables import SYSTEM, SystemDay
from isem_emulator.services.trading.settings import TradingSettings

V = TypeVar("V")


def decide(engine: Engine, body: bytes | None, use: str | None = None) -> None:
    """Takes the body of `POST system`, or clears all input if there is none."""
    if body is None:
        clear(engine)
    else:
        give(engine, body, use)


def give(
    engine: Engine, body: bytes, use: str | None = None, *, channel: str = "local"
) -> list[datetime]:
    """Stores and journals the input, and returns the start of each period that it covers.

    Raises OperatorError, and stores nothing, if any of it cannot be used."""
    # A long report is read before the market's lock is taken.
    new = read_input(body, use)
    engine.decide(f"system?use={use}" if use else "system", partial(_store, new), channel, body)
    return new.starts


def clear(engine: Engine, *, channel: str = "local") -> None:
    engine.decide("system/clear", _clear, channel)


def _clear(state: State) -> None:
    state.store.connection.execute(f"DELETE FROM {SYSTEM.name}")


def _store(new: Input, state: State) -> None:
    _check_prices(new, state.settings.of(TradingSettings))
    for trading_date, starts in groupby(new.starts, trading_date_of):
        held = SYSTEM.get(state.store, trading_date)
        given, instructed = dict(held.given), dict(held.instructed)
        if new.unit is None:
            given.update((start, new.given[start]) for start in starts)
        else:
            _check_instruction(new, state, trading_date)
            for start in starts:
                instructed[start] = {**instructed.get(start, {}), new.unit: new.levels[start]}
        SYSTEM.put(state.store, SystemDay(given, instructed), trading_date)


def _check_prices(new: Input, settings: TradingSettings) -> None:
    """SEMO's own rows are spared, since its cap has changed over the years."""
    floor, cap = settings.price_floor, settings.price_cap
    for start, given in new.given.items():
        for name, price in (("price", given.price), ("backup_price", given.backup_price)):
            if price is not None and not floor <= price <= cap:
                raise OperatorError(
                    f"{name} ({price}) at {iso(start)} is outside the settings price_floor"
                    f" ({floor}) and price_cap ({cap})"
                )


def _check_instruction(new: Input, state: State, trading_date: date) -> None:
    unit = next((each for each in units_on(state, trading_date) if each.name == new.unit), None)
    if unit is None:
        raise OperatorError(f"the registry has no unit {new.unit!r} on {trading_date}")
    mw = next(iter(new.levels.values()))
    if unit.capacity_mw is not None and mw.copy_abs() > unit.capacity_mw:
        raise OperatorError(f"mw ({mw}) is beyond {unit.name}'s capacity of {unit.capacity_mw} MW")


def listed(state: State) -> list[dict[str, object]]:
    """The input in force, in the words of `POST system`, with like neighbours joined."""
    # The system's own state is kept under "", and each instruction under its unit.
    timelines: dict[str, dict[datetime, dict[str, object]]] = {"": {}}
    for _, day in SYSTEM.scan(state.store):
        for start, given in day.given.items():
            timelines[""][start] = {
                name: True if name == "published" else value
                for name in given.__struct_fields__
                if (value := getattr(given, name)) is not None
            }
        for start, levels in day.instructed.items():
            for unit, mw in levels.items():
                timelines.setdefault(unit, {})[start] = {"unit": unit, "mw": mw}
    joined = (each for name in sorted(timelines) for each in _joined(timelines[name]))
    return [
        {"start": each.start_time, "end": each.end_time, **each.value}
        for each in sorted(joined, key=lambda each: each.start_time)
    ]


def _joined(periods: Mapping[datetime, V]) -> Iterator[Stretch[V]]:
    stretches = (Stretch(at, at + PRICING_PERIOD, periods[at]) for at in sorted(periods))
    for run in runs(stretches):
        for value, group in groupby(run, lambda each: each.value):
            alike = list(group)
            yield Stretch(alike[0].start_time, alike[-1].end_time, value)

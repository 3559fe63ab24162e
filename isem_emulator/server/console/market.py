"""The operator's page: the clock, the gates, the open dates, planned faults and the reset."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

import msgspec
from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from isem_emulator.assembly.catalogue import checked_fault
from isem_emulator.core.errors import OperatorError
from isem_emulator.documents.mapping import QUERIED, SUBMITTED
from isem_emulator.engine.context import State
from isem_emulator.engine.journal import JournalFilter
from isem_emulator.engine.planned_faults import PlannedFault
from isem_emulator.market import calendar
from isem_emulator.market.calendar import DAY, TradingDay, trading_day
from isem_emulator.server.console import approvals, times
from isem_emulator.server.console.asking import back_to_market
from isem_emulator.server.console.unit_day import lacks_pn, registered_units
from isem_emulator.server.console.words import FAULT_KINDS
from isem_emulator.server.web_support import engine, markets

pages = Blueprint("market", __name__, url_prefix="/console/market")
_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
TRANSACTIONS = tuple(SUBMITTED | QUERIED)
_OPTIONS = {"delay": "seconds", "http": "status", "rule": "code", "soap_fault": "message"}


class Gate(NamedTuple):
    at: datetime
    name: str
    event: str


class OpenDate(NamedTuple):
    day: TradingDay
    lacking: list[str]


def next_gates(now: datetime) -> list[Gate]:
    """The next of each kind, soonest first."""
    period = calendar.first_open_period(now)
    opening = trading_day(calendar.latest_open_date(now) + DAY)
    due = trading_day(calendar.local_date(now) + DAY)
    due = due if now < due.initial_deadline else trading_day(due.trading_date + DAY)
    opens, is_due = (times.day_name(day.trading_date, year=False) for day in (opening, due))
    closes = f"The period from {times.hour_minute(period)} closes"
    return sorted(
        [
            Gate(period - calendar.GATE_CLOSURE, "closure", closes),
            Gate(due.initial_deadline, "deadline", f"First submissions for {is_due} are due"),
            Gate(opening.gate_opening, "opening", f"{opens} opens and takes standing data"),
        ]
    )


@pages.get("")
def index() -> str:
    return _page()


@pages.post("/clock")
def set_clock() -> ResponseReturnValue:
    form = request.form
    try:
        now = times.from_form(form.get("now", ""), form.get("zone", "local"))
        engine().clock.set(now, frozen="frozen" in form)
    except OperatorError as error:
        return _page(clock_problem=str(error)), 400
    return _moved()


@pages.post("/clock/advance")
def advance_clock() -> ResponseReturnValue:
    amount, unit = request.form.get("amount", ""), request.form.get("unit", "seconds")
    try:
        engine().clock.advance(float(amount) * _SECONDS[unit])
    except (KeyError, ValueError):
        return _page(clock_problem=f"the clock cannot advance by {amount!r} {unit}"), 400
    except OperatorError as error:
        return _page(clock_problem=str(error)), 400
    return _moved()


@pages.post("/clock/gate")
def to_gate() -> ResponseReturnValue:
    clock = engine().clock
    gates = next_gates(clock.now())
    gate = next((each for each in gates if each.name == request.form.get("gate")), gates[0])
    try:
        clock.set(gate.at, frozen=clock.frozen)
    except OperatorError as error:
        return _page(clock_problem=str(error)), 400
    return _moved(*(f"{each.event}." for each in gates if each.at == gate.at))


@pages.post("/clock/<any(freeze, run):verb>")
def hold_clock(verb: str) -> ResponseReturnValue:
    clock = engine().clock
    clock.set(clock.now(), frozen=verb == "freeze")
    return back_to_market("The clock is frozen." if clock.frozen else "The clock is running.")


@pages.get("/reset")
def confirm_reset() -> str:
    with engine().journal() as journal:
        count = journal.count(JournalFilter())
    return render_template("reset.html", count=count, initial=engine().clock.initial)


@pages.post("/reset")
def reset() -> ResponseReturnValue:
    engine().reset()
    return back_to_market("The market is as it was at first start.")


@pages.post("/faults")
def plan_fault() -> ResponseReturnValue:
    try:
        engine().faults.add(from_form(request.form))
    except OperatorError as error:
        return _page(fault_problem=str(error)), 400
    return back_to_market("The fault is planned.")


@pages.post("/faults/clear")
def clear_faults() -> ResponseReturnValue:
    engine().faults.clear()
    return back_to_market("No faults are planned.")


def _moved(*events: str) -> ResponseReturnValue:
    now = times.moment(engine().clock.now(), seconds=True)
    return back_to_market(" ".join([f"It is now {now}.", *events]))


def _page(**problems: str) -> str:
    with engine().view() as state:
        now, dates, units = state.now, _open_dates(state), registered_units(state)
    return render_template(
        "market.html",
        gates=next_gates(now),
        clock_value=times.form_value(now),
        zones=times.ZONES,
        steps=_SECONDS,
        dates=dates,
        unit_count=len(units),
        waiting=approvals.waiting(engine()),
        faults=[(fault, effect(fault)) for fault in engine().faults.remaining()],
        fault_kinds=FAULT_KINDS,
        transactions=TRANSACTIONS,
        participants=sorted({unit.participant for unit in units}),
        sandboxes=[] if request.script_root else markets().names(),
        **problems,
    )


def _open_dates(state: State) -> list[OpenDate]:
    units = registered_units(state)
    return [
        OpenDate(day, [unit.name for unit in units if lacks_pn(state, unit, day)])
        for day in map(trading_day, calendar.open_dates(state.now))
    ]


def from_form(form: Mapping[str, str]) -> PlannedFault:
    """The form has a field for each kind's option; only the chosen kind's counts."""
    names = ("kind", "times", "participant", "transaction", _OPTIONS.get(form.get("kind", ""), ""))
    fields = {name: value for name in names if (value := form.get(name, "").strip())}
    if "code" in fields:
        fields["code"] = fields["code"].upper()
    try:
        return checked_fault(msgspec.convert(fields, PlannedFault, strict=False))
    except msgspec.ValidationError as error:
        raise OperatorError(str(error).replace(" - at `$.", " for `").replace("`", "")) from None


def effect(fault: PlannedFault) -> str:
    detail = (
        f"{fault.seconds:g} s" if fault.seconds else fault.status or fault.code or fault.message
    )
    return f"{FAULT_KINDS[fault.kind]}: {detail}" if detail else FAULT_KINDS[fault.kind]

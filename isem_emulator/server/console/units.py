"""The units on a trading day, and one unit's day in pictures."""

from datetime import date
from decimal import Decimal

from flask import Blueprint, render_template, request
from werkzeug.exceptions import NotFound

from isem_emulator.engine.context import State
from isem_emulator.market.calendar import DAY, trading_day
from isem_emulator.market.registry import Unit
from isem_emulator.server.console import charts, unit_list
from isem_emulator.server.console.asking import asked_date
from isem_emulator.server.console.unit_day import (
    UnitDay,
    causes,
    energy_mwh,
    lacks_pn,
    moved_mwh,
    moves_of,
    parameters,
    registered_units,
    sets_in_force,
    taken_mwh,
)
from isem_emulator.server.console.words import kind
from isem_emulator.server.web_support import engine
from isem_emulator.services.trading.handlers import notifications, technical_offers

pages = Blueprint("units", __name__, url_prefix="/console/units")
_PAGE = 200


@pages.get("")
def index() -> str:
    day = trading_day(on := asked_date())
    start = max(request.args.get("start", 0, type=int), 0)
    with engine().view() as state:
        units = registered_units(state)
        rows = [
            unit_list.Row(
                unit, notifications.curve(state, unit.name, on), moves_of(state, unit, on)
            )
            for unit in units
            if _wanted(state, unit, on)
        ]
        rows = [row for row in rows if row.moves or not request.args.get("moved")]
        rows = unit_list.ordered(rows, request.args.get("sort", ""))
        shown = [(row, UnitDay.of(state, row.unit, on)) for row in rows[start : start + _PAGE]]
    total = unit_list.total(rows, day)
    return render_template(
        "units.html",
        rows=[(row, held, charts.day_chart(day, row.curve, (), row.moves)) for row, held in shown],
        count=len(rows),
        with_pn=sum(bool(row.curve) for row in rows),
        whole_market=len(rows) == len(units),
        total=total,
        total_chart=charts.total_chart(day, total.pn, total.dispatch),
        start=start,
        page=_PAGE,
        **_dates(on),
    )


@pages.get("/<name>")
def unit(name: str) -> str:
    on = asked_date()
    with engine().view() as state:
        found = state.registry.units.get(name) if state.registry else None
        if found is None:
            raise NotFound(f"The registry has no unit {name}.")
        held, moves = UnitDay.of(state, found, on), moves_of(state, found, on)
        sets = list(sets_in_force(state, held))
        history = [
            version
            for set_number in technical_offers.SET_NUMBERS
            for version in technical_offers.versions(state, found, set_number)[::-1]
        ]
    offers = held.offers_in_force()
    lowest = min((each.value.minimum_output_mw for each in held.parts.forecast), default=Decimal(0))
    mw, price = charts.curve_scales((offer.cod for offer in offers), lowest)
    return render_template(
        "unit.html",
        held=held,
        chart=charts.day_chart(held.day, held.curve, held.parts.forecast, moves),
        moves=moves,
        causes=causes(moves),
        moved=moved_mwh(moves),
        mwh=energy_mwh(held.curve),
        taken=taken_mwh(held.curve),
        offers=[(offer, charts.curve_chart(offer.cod, mw, price)) for offer in offers],
        mw=mw,
        price=price,
        sets=sets,
        history=history,
        parameters=parameters,
        **_dates(on),
    )


def _wanted(state: State, unit: Unit, on: date) -> bool:
    text = f"{unit.name} {unit.participant} {unit.kind} {kind(unit.kind)}".lower().replace("-", " ")
    if not all(
        word in text for word in request.args.get("search", "").lower().replace("-", " ").split()
    ):
        return False
    return not request.args.get("lacking") or lacks_pn(state, unit, trading_day(on))


def _dates(on: date) -> dict[str, object]:
    return {"day": trading_day(on), "previous": on - DAY, "next": on + DAY}

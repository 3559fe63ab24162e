"""A day's imbalance and prices, one period's ranked set, and the forms that set them."""

from datetime import UTC, date, datetime, time

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import BadRequest

from isem_emulator.core.clock import as_instant, iso
from isem_emulator.core.errors import OperatorError
from isem_emulator.market.calendar import DAY, LOCAL, PERIOD, trading_date_of, trading_day
from isem_emulator.market.pricing import PRICING_PERIOD, HalfHour
from isem_emulator.server.console import price_charts, system_input, times
from isem_emulator.server.console.asking import asked_date
from isem_emulator.server.console.words import counted
from isem_emulator.server.web_support import engine
from isem_emulator.services.balancing import operator, results
from isem_emulator.services.balancing.fleet import units_on
from isem_emulator.services.balancing.results import PricedPeriod
from isem_emulator.services.balancing.settings import BalancingSettings
from isem_emulator.services.balancing.tables import dates_with_input

pages = Blueprint("balancing", __name__, url_prefix="/console/balancing")
_EVENING_PEAK = time(17, 30)


@pages.get("")
def index() -> str:
    return _page()


@pages.post("/<any(state, instruction):form>")
def give(form: str) -> ResponseReturnValue:
    try:
        body = system_input.body_of(request.form)
        starts = operator.give(engine(), body, channel="console")
    except OperatorError as error:
        return _page(failed=form, problem=str(error)), 400
    return _back(f"{system_input.described(body)}.", period=iso(starts[0]))


@pages.post("/report")
def load() -> ResponseReturnValue:
    on, file = asked_date(), request.files.get("file")
    try:
        if not file:
            raise OperatorError("choose a file with SEMO's 5-minute price report")
        use = request.form.get("use") or None
        starts = operator.give(engine(), file.stream.read(), use, channel="console")
    except OperatorError as error:
        return _page(failed="report", problem=str(error)), 400
    first, end = times.moment(starts[0]), times.moment(starts[-1] + PRICING_PERIOD)
    shown = on if on in map(trading_date_of, starts) else trading_date_of(starts[0])
    notice = f"Loaded {counted(len(starts), 'period')}, from {first} to {end}."
    return _back(notice, date=str(shown))


@pages.post("/clear")
def clear() -> ResponseReturnValue:
    on = asked_date()
    operator.clear(engine(), channel="console")
    return _back("All input is cleared, so nothing is simulated.", date=str(on))


def _back(
    notice: str, *, date: str | None = None, period: str | None = None
) -> ResponseReturnValue:
    flash(notice, "done")
    return redirect(url_for(".index", date=date, period=period), 303)


def _page(failed: str = "", problem: str = "") -> str:
    asked = _asked_period()
    on = trading_date_of(asked) if asked else asked_date()
    with engine().view() as state:
        dates = dates_with_input(state)
        if dates and not (asked or request.args.get("date")):
            on = min(dates, key=lambda each: abs(each - on))
        day, periods = trading_day(on), results.day_prices(state, on)
        half_hours = {start: results.half_hour_price(state, start) for start in day.periods()}
        given, units = system_input.in_force(state, on), units_on(state, on)
        backup_price = state.settings.of(BalancingSettings).backup_price
    by_start = {each.start_time: each for each in periods}
    # With none asked for, the day's dearest period is the one that most wants explaining.
    chosen = by_start.get(asked) if asked else max(periods, key=lambda p: p.price, default=None)
    return render_template(
        "balancing.html",
        day=day,
        previous=on - DAY,
        next=on + DAY,
        nearby=_nearby(dates, on),
        any_input=bool(dates),
        periods=periods,
        half_hours=_half_hour_rows(half_hours, by_start),
        chart=price_charts.day_prices(day, periods, half_hours),
        asked=asked,
        chosen=chosen,
        stack=price_charts.ranked_set(chosen) if chosen and chosen.ranked else None,
        given=given,
        units=units,
        backup_price=backup_price,
        stretch=_offered_stretch(on, asked),
        zones=times.ZONES,
        step=PRICING_PERIOD,
        iso=iso,
        imbalance=system_input.imbalance,
        failed=failed,
        problem=problem,
    )


def _asked_period() -> datetime | None:
    if not (text := request.args.get("period")):
        return None
    try:
        instant = as_instant(text)
    except OperatorError as error:
        raise BadRequest(f"The address's period is wrong: {error}.") from None
    return instant.replace(minute=instant.minute // 5 * 5, second=0, microsecond=0)


def _nearby(dates: list[date], on: date) -> list[date]:
    """The nearest date with input on either side."""
    return [each for each in dates if each < on][-1:] + [each for each in dates if each > on][:1]


def _half_hour_rows(
    half_hours: dict[datetime, HalfHour | None], periods: dict[datetime, PricedPeriod]
) -> list[tuple[datetime, HalfHour | None, list[PricedPeriod | None]]]:
    rows = (
        (start, whole, [periods.get(start + n * PRICING_PERIOD) for n in range(6)])
        for start, whole in half_hours.items()
    )
    return [row for row in rows if any(row[2])]


def _offered_stretch(on: date, asked: datetime | None) -> dict[str, str]:
    """The forms start out with half an hour, in UTC where local time would be ambiguous."""
    start = asked or datetime.combine(on, _EVENING_PEAK, LOCAL).astimezone(UTC)
    ends = {"start": start, "end": start + PERIOD}
    name, zone = ("utc", UTC) if any(map(times.repeated, ends.values())) else ("local", LOCAL)
    texts = {key: f"{at.astimezone(zone):%Y-%m-%dT%H:%M}" for key, at in ends.items()}
    return {**texts, "zone": name}

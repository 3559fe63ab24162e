"""Local time, for reading and from forms. Dublin and Belfast keep the same clocks."""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, timezone
from typing import Any

from isem_emulator.core.clock import as_instant
from isem_emulator.core.errors import OperatorError
from isem_emulator.market.calendar import LOCAL

ZONES = {"local": "Local time", "summer": "UTC+1", "utc": "UTC"}
_FIXED = {"summer": timezone(timedelta(hours=1)), "utc": UTC}


def offset(instant: datetime) -> str:
    return "UTC+1" if instant.astimezone(LOCAL).utcoffset() else "UTC+0"


def repeated(instant: datetime) -> bool:
    """Whether local clocks show this time twice, as they go back."""
    local = instant.astimezone(LOCAL)
    return local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()


def local_text(instant: datetime, pattern: str) -> str:
    """A time of the repeated hour always comes with its offset."""
    text = instant.astimezone(LOCAL).strftime(pattern)
    return f"{text} {offset(instant)}" if repeated(instant) else text


def hour_minute(instant: datetime) -> str:
    return local_text(instant, "%H:%M")


def day_name(day: date, year: bool = True) -> str:
    return f"{day:%a} {day.day} {day:%b}" + (f" {day.year}" if year else "")


def moment(instant: datetime, seconds: bool = False, year: bool = True) -> str:
    time = local_text(instant, "%H:%M:%S" if seconds else "%H:%M")
    return f"{day_name(instant.astimezone(LOCAL).date(), year)} {time}"


def utc_text(instant: datetime) -> str:
    return f"{instant.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


def reading(now: datetime, frozen: bool) -> dict[str, str]:
    """The parts of the clock's face."""
    local = now.astimezone(LOCAL)
    return {
        "date": day_name(local.date()),
        "time": f"{local:%H:%M:%S}",
        "offset": offset(now),
        "utc": utc_text(now),
        "state": "frozen" if frozen else "running",
    }


def form_value(instant: datetime) -> tuple[str, str]:
    """The text and the zone that `from_form` reads back as this instant."""
    local = instant.astimezone(LOCAL)
    zone = "local" if not repeated(instant) else "summer" if local.utcoffset() else "utc"
    return f"{local:%Y-%m-%dT%H:%M:%S}", zone


def from_form(text: str, zone: str) -> datetime:
    try:
        written = datetime.fromisoformat(text.strip())
    except ValueError:
        raise OperatorError(f"{text!r} is not a date and time like 2027-01-13T10:00") from None
    if zone not in ZONES:
        raise OperatorError(f"the zone {zone!r} is not one of {', '.join(ZONES)}")
    if written.tzinfo or zone in _FIXED:
        return as_instant(written if written.tzinfo else written.replace(tzinfo=_FIXED[zone]))
    instant = as_instant(written.replace(tzinfo=LOCAL))
    shown = f"{written:%H:%M} on {day_name(written.date())}"
    if instant.astimezone(LOCAL).replace(tzinfo=None) != written:
        raise OperatorError(f"there is no {shown}: local clocks go from 01:00 to 02:00")
    if repeated(instant):
        raise OperatorError(
            f"{shown} comes twice, as the clocks go back:"
            " choose UTC+1 for the first or UTC for the second"
        )
    return instant


FILTERS: dict[str, Callable[..., Any]] = {
    each.__name__: each for each in (hour_minute, day_name, moment, utc_text, reading)
}

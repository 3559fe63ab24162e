"""The market clock: the only reader of real time."""

import re
from datetime import UTC, datetime, timedelta

from isem_emulator.core.errors import OperatorError

_YEARS = range(1971, 2999)
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}


class Clock:
    """Real time until it is set; then frozen at an instant, or running on from it."""

    def __init__(self, frozen_at: datetime | None = None) -> None:
        self.initial = None if frozen_at is None else as_instant(frozen_at)
        self.reset()

    def reset(self) -> None:
        # One attribute, so that a reader in another thread never sees half a change.
        self._setting: datetime | timedelta = self.initial or timedelta()

    @property
    def frozen(self) -> bool:
        return isinstance(self._setting, datetime)

    def now(self) -> datetime:
        setting = self._setting
        if isinstance(setting, datetime):
            return setting
        return (datetime.now(UTC) + setting).replace(microsecond=0)

    def set(self, now: datetime | str, *, frozen: bool = True) -> None:
        now = as_instant(now)
        self._setting = now if frozen else now - datetime.now(UTC)

    def advance(self, seconds: float) -> None:
        try:
            if seconds < 0:
                raise OperatorError("the clock advances only forwards; set it to go back")
            step = timedelta(seconds=seconds)
            as_instant(self.now() + step)
        except (OverflowError, ValueError):
            raise OperatorError(f"the clock cannot advance by {seconds} seconds") from None
        self._setting += step


def as_instant(value: datetime | str) -> datetime:
    """The value as an instant in UTC. A value with no offset is UTC already, as on the wire."""
    try:
        instant = datetime.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        instant = None
    if not isinstance(instant, datetime):
        raise OperatorError(f"{value!r} is not a time like 2027-01-13T10:00:00Z")
    if instant.year not in _YEARS:
        raise OperatorError(f"{value} is outside the years {_YEARS[0]} to {_YEARS[-1]}")
    return instant.astimezone(UTC) if instant.tzinfo else instant.replace(tzinfo=UTC)


def duration(value: int | str) -> timedelta:
    """How far to advance: a number of seconds, or text such as "1h30m". Raises ValueError."""
    text = f"{value}s" if str(value).isdigit() else str(value).lower()
    if not re.fullmatch(r"\s*(\d{1,8}\s*[dhms]\s*){1,4}", text):
        raise ValueError(f'`advance` is {value!r}, not a number of seconds or a time like "1h30m"')
    parts = re.findall(r"(\d+)\s*([dhms])", text)
    return timedelta(seconds=sum(int(count) * _SECONDS[unit] for count, unit in parts))


def iso(instant: datetime) -> str:
    """The form for JSON and people, with its Z."""
    return instant.astimezone(UTC).isoformat().replace("+00:00", "Z")

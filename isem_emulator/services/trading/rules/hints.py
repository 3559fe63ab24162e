"""Hints that several trading rules give."""

from datetime import datetime, timedelta

from isem_emulator.core.findings import Finding, hinted
from isem_emulator.market.calendar import TradingDay, trading_date_of
from isem_emulator.services.trading.rules.case import Case

END_TIME = "An end_time is the instant at which the next part starts, such as 23:00:00."
_HOUR = timedelta(hours=1)


def planned(finding: Finding) -> Finding:
    return hinted(finding, "A planned fault added this error. The document did not cause it.")


def registered_kind(case: Case[object]) -> str:
    if not case.unit:
        return ""
    return f'The registry gives {case.unit.name} the kind "{case.kind}", and the kind decides this.'


def just_short(time: datetime) -> str:
    """A hint for a time such as 22:59:59, which was meant as the last instant of a period."""
    return f"{END_TIME} Do not take a second or a minute off." if _is_just_short(time) else ""


def _is_just_short(time: datetime) -> bool:
    return time.second == 59 or (time.minute % 30 == 29 and not time.second)


def outside_day(day: TradingDay, start: datetime, end: datetime) -> str:
    """The likely reason why these times overrun the day."""
    late, early = end - day.end_time, day.start_time - start
    if late == _HOUR and day.end_time.hour == 22:
        return (
            "These may be Irish local times, but times are in UTC. In summer the trading day"
            " ends at 22:00 UTC."
        )
    if early == _HOUR and day.start_time.hour == 23:
        return "The trading day starts at 22:00 UTC only in summer. This one starts at 23:00 UTC."
    if timedelta() < late <= 2 * _HOUR:
        return "A trading day is not a calendar day: it ends at 23:00 Irish time."
    other = trading_date_of(start if early > timedelta() else end - timedelta(microseconds=1))
    return (
        f"These times reach into trading date {other}. A trading day starts at 23:00 Irish time"
        " on the date before its own, and each needs its own header."
    )

"""Re-dates a document by local clock time."""

from datetime import UTC, date, datetime, timedelta

from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.values import read_date, read_instant, written
from isem_emulator.market.calendar import LOCAL

_DATES = ("trading_date", "date", "expiry_date")
_TIMES = ("start_time", "end_time")


def shifted(document: bytes, to: date) -> bytes:
    """The document for another trading date. Values that cannot be read are left to the schema."""
    root = parse(document, comments=True)
    dates = root.xpath("*/@trading_date | */@date")
    try:
        by = to - read_date(dates[0])
    except (IndexError, ValueError):
        return document
    for element in root.iter("*"):
        for name, text in element.items():
            try:
                if name in _DATES:
                    element.set(name, written(read_date(text) + by))
                elif name in _TIMES:
                    element.set(name, written(_shifted_time(read_instant(text), by)))
            except (ValueError, OverflowError):
                continue
    return serialise(root)


def _shifted_time(instant: datetime, by: timedelta) -> datetime:
    return (instant.astimezone(LOCAL) + by).astimezone(UTC) if by else instant

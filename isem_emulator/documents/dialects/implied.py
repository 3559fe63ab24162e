"""What our documents mean by leaving a value out, for a toolkit that requires it or lacks it."""

from contextlib import suppress

from isem_emulator.documents.parsing import Element
from isem_emulator.documents.values import read_date, read_decimal, written
from isem_emulator.market.calendar import trading_day


def implied(name: str, element: Element) -> str | None:
    """The value that one of our attributes is taken to have when an element lacks it."""
    if name == "under_test_flag":
        return "false"
    if name == "standing_flag":
        return "false" if element.find("standing") is None else "true"
    if name in ("start_time", "end_time"):
        with suppress(ValueError, OverflowError):
            day = trading_day(read_date(element.xpath("string(ancestor::*/@trading_date)")))
            return written(day.start_time if name == "start_time" else day.end_time)
    return None


def goes_without_saying(name: str, element: Element) -> bool:
    """Whether an element means the same without one of its attributes."""
    text = element.attrib[name].strip()
    if name == "curve_type":
        # The unit's own curve type then applies, and flat segments are the same in both.
        return text == "A01" or all(map(_is_flat, element.iterfind("pn_interval")))
    return {"1": "true", "0": "false"}.get(text, text) == implied(name, element)


def _is_flat(segment: Element) -> bool:
    with suppress(KeyError, ValueError):
        return read_decimal(segment.attrib["start_mw"]) == read_decimal(segment.attrib["end_mw"])
    return False

"""Says what is wrong with a value that its XSD type refuses, in place of the type's name."""

import re
from datetime import date
from decimal import Decimal
from functools import cache

from lxml import etree

from isem_emulator.core.resources import SCHEMAS

_XS = "{http://www.w3.org/2001/XMLSchema}"
_DAY, _TIME = r"\d{4}-\d\d-\d\d", r"\d\d:\d\d:\d\d(\.\d+)?"
_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)"
_EXPONENT = _NUMBER + r"[eE][+-]?\d+"
_LONGEST = 60

# Each list pairs a pattern for the whole value with its fault. The first that matches is given.
_OF_NUMBERS = (
    (_EXPONENT, "has an exponent; write the number out in full"),
    (
        r"[+-]?[1-9]\d{0,2},\d{3}",
        "has a comma; use a point for decimals, and nothing for thousands",
    ),
    (r"[+-]?\d*,\d+", "has a decimal comma; use a point"),
    (r"[+-]?\d{1,3}([,' \xa0\u202f]\d{3})+(\.\d+)?", "has a thousands separator; leave it out"),
    (
        r"[+-]?\d{1,3}([. \xa0\u202f]\d{3})+,\d+",
        "has a thousands separator and a decimal comma; use only a decimal point",
    ),
    (r"[\u2212\u2013]\d.*|\([\d.,]+\)|[\d.]+-", "needs a plain hyphen in front as its minus sign"),
    (rf"[€£$] ?{_NUMBER}|{_NUMBER} ?([A-Za-z/]+|[€£%])", "has a unit; give the number alone"),
)
_OF_ANY_DATE = (
    (
        r"\d\d?[/.-](\d\d?|[A-Za-z]{3})[/.-]\d\d(\d\d)?( .*)?",
        "does not start with the year; write it like {example}",
    ),
    (r"\d{5}(\.\d+)?", "looks like a spreadsheet's day number; write it like {example}"),
)
_FAULTS = {
    "decimal": (*_OF_NUMBERS, (_NUMBER, "has too many digits"), (".*", "is not a number")),
    "int": (
        (r"[+-]?\d+", "is too large"),
        (r"[+-]?\d+\.0*", "has a decimal point; write a whole number without one"),
        (".*", "is not a whole number"),
    ),
    "boolean": (
        ("(?i:true|false)", "has capitals; write true or false"),
        (".*", "is not true, false, 1 or 0"),
    ),
    "date": (
        (rf"{_DAY}[T ]\d.*", "has a time; give the date alone, like {example}"),
        *_OF_ANY_DATE,
        (".*", "is not a date like {example}"),
    ),
    "dateTime": (
        (rf"{_DAY} +\d.*", "lacks the T between its date and time; write it like {example}"),
        (rf"{_DAY}Z?", "is a date with no time; write it like {example}"),
        (rf"{_DAY}T\d\d:\d\d(Z|[+-].*)?", "has no seconds; write it like {example}"),
        (rf"{_DAY}T\d\d\.\d\d\.\d\d.*", "has points in its time; write it like {example}"),
        (rf"{_DAY}T{_TIME}(Z|[+-]\d\d:\d\d)?", "has a time of day or a zone that does not exist"),
        (rf"{_DAY}T{_TIME}[ +a-zA-Z-].*", "has a zone that cannot be read; end a UTC time with Z"),
        (r"\d\d?:\d\d(:\d\d)?", "is a time with no date; write it like {example}"),
        *_OF_ANY_DATE,
        (".*", "is not a date and time like {example}"),
    ),
}
_EXAMPLES = {"date": "2027-01-15", "dateTime": "2027-01-14T23:00:00"}
# The base of a user's own type is not known here, so only a value's unmistakable faults are named.
_OF_UNKNOWN_TYPES = (*_OF_NUMBERS[:5], (rf"{_DAY} +{_TIME}", "has a space in place of a T"))


def fault_of(value: str, type_name: str, *, ours: bool) -> str:
    """The rest of a sentence that starts with the value. `ours` says whose schema has the type."""
    text = value.strip()
    base = _our_bases().get(type_name, type_name) if ours else type_name
    kind = base.removeprefix("xs:") if base.startswith("xs:") else ""
    invalid = f"is not a valid {type_name.removeprefix('xs:').rpartition('}')[2] or 'value'}"
    if not text:
        return "is empty; give a value, or leave it out if it is optional"
    if len(text) > _LONGEST:
        return "is too long" if kind in _FAULTS else invalid
    if kind in _EXAMPLES and _is_impossible_date(text):
        return "has a date that does not exist; the order is year, month, day"
    for pattern, fault in _FAULTS.get(kind, _OF_UNKNOWN_TYPES):
        if re.fullmatch(pattern, text, re.DOTALL | re.ASCII):
            if pattern == _EXPONENT and len(re.split("[eE]", text)[1].lstrip("+-0")) < 2:
                fault = f"has an exponent; write {Decimal(text).normalize():f}"
            fault = fault.format(example=_EXAMPLES.get(kind))
            return fault if kind in _FAULTS else f"{invalid}: it {fault}"
    return invalid


def _is_impossible_date(text: str) -> bool:
    try:
        if re.match(_DAY, text, re.ASCII):
            date.fromisoformat(text[:10])
    except ValueError:
        return True
    return False


@cache
def _our_bases() -> dict[str, str]:
    """Each of our simple types restricts a built-in one directly."""
    return {
        each.attrib["name"]: restriction.attrib["base"]
        for path in SCHEMAS.glob("*.xsd")
        for each in etree.fromstring(path.read_bytes()).iterfind(f"{_XS}simpleType")
        for restriction in each.iterfind(f"{_XS}restriction")
    }

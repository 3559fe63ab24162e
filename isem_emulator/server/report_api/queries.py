"""The query string of the public report API: ranges, sorting and pages."""

import operator
import re
from collections.abc import Callable, Collection, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple
from urllib.parse import parse_qsl

from isem_emulator.core.clock import as_instant
from isem_emulator.core.errors import OperatorError
from isem_emulator.engine.service import CallError
from isem_emulator.market.calendar import DAY, DAYS_AHEAD, local_date
from isem_emulator.services.reports.library import DAYS_BACK

MOST_DAYS = 400
MOST_PER_PAGE = 5000
Item = Mapping[str, object]

_BOUND = re.compile(r"\s*([<>]?=?)\s*(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.0+)?Z?)?")
_TESTS: dict[str, Callable[[str, str], bool]] = {
    "": operator.eq,
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Bound(NamedTuple):
    field: str
    sign: str
    # A date or a time. Values are compared only as far as it goes, so a date is its whole day.
    text: str

    def holds(self, item: Item) -> bool:
        value = item.get(self.field)
        return isinstance(value, str) and _TESTS[self.sign](value[: len(self.text)], self.text)


class Query:
    """An empty parameter counts as absent, as downloaders send them."""

    def __init__(self, text: str) -> None:
        self.pairs = parse_qsl(text)
        self.values = dict(self.pairs)
        self._page = self._number("page", 1)
        self._size = min(self._number("page_size", 50), MOST_PER_PAGE)
        # Some downloaders write the direction after the field.
        field, _, direction = self.values.get("sort_by", "").partition(" ")
        self._sort_by, self._order = field, self.values.get("order_by", direction or "ASC").upper()
        if self._order not in ("ASC", "DESC"):
            raise CallError("order_by must be ASC or DESC")

    def _number(self, name: str, default: int) -> int:
        text = self.values.get(name, str(default))
        if not (re.fullmatch("[0-9]{1,9}", text) and int(text)):
            raise CallError(f"{name} must be a whole number, 1 or more")
        return int(text)

    def bounds(self, fields: Collection[str]) -> list[Bound]:
        """Those of the fields that hold dates or times, as in `StartTime=>=A<=B`."""
        return [each for name, text in self.pairs if name in fields for each in bounds(name, text)]

    def page(self, items: list[Item]) -> tuple[dict[str, int], list[Item]]:
        """The pagination, and the items of the page that was asked for."""
        field = self._sort_by
        if field and items and not any(field in item for item in items):
            raise CallError(f"sort_by must be one of {', '.join(items[0])}")
        if field:
            items = sorted(items, key=lambda item: _sort_key(item.get(field)))
        if self._order == "DESC":
            items = items[::-1]
        pagination = {
            "pageSize": self._size,
            "currentPage": self._page,
            "totalItems": len(items),
            "totalPages": -(-len(items) // self._size),
        }
        return pagination, items[(self._page - 1) * self._size : self._page * self._size]


def bounds(field: str, text: str) -> list[Bound]:
    problem = f"{field} must be a date, a time or a range like >=2027-01-15T17:00<2027-01-16"
    if _BOUND.sub("", text).strip():
        raise CallError(problem)
    found = [
        Bound(field, sign, f"{day}T{time}" if time else day)
        for sign, day, time in _BOUND.findall(text)
    ]
    try:
        for each in found:
            as_instant(each.text)
    except OperatorError as error:
        raise CallError(f"{field}: {error}") from None
    return found


def dates_within(wanted: list[Bound], now: datetime) -> list[date]:
    """The trade dates whose reports may meet the bounds. Every date has reports, so it must end."""
    firsts, lasts = [], []
    for each in wanted:
        day = date.fromisoformat(each.text[:10])
        # A time may lie a day from its trade date, and a publication two.
        margin = {"Date": 0, "TradeDate": 0, "PublishTime": 2}.get(each.field, 1) * DAY
        firsts += [] if each.sign.startswith("<") else [day - margin]
        lasts += [] if each.sign.startswith(">") else [day + margin]
    today = local_date(now)
    last = min([today + DAYS_AHEAD * DAY, *lasts])
    first = max(firsts, default=min(last, today) - DAYS_BACK * DAY)
    if min(last, today) - first > MOST_DAYS * DAY:
        raise CallError(f"the dates span more than {MOST_DAYS} days: ask for fewer at a time")
    return [first + days * DAY for days in range((last - first).days + 1)]


def _sort_key(value: object) -> tuple[int, Decimal | int, str]:
    """Nulls come first, then numbers, then texts."""
    if isinstance(value, Decimal | int):
        return 1, value, ""
    return (0, 0, "") if value is None else (2, 0, str(value))

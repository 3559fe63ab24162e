"""What the headings of a table mean."""

import re
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

Zone = Literal["utc", "local"]
Layout = Literal["pn", "offer", "technical_offer", "technical_offer_choice"]

# Each column's other headings, without their case, spaces and punctuation.
ALIASES = {
    "participant_name": "participant participantid",
    "user_name": "user",
    "resource_name": "resource resourceid unit unitname unitid",
    "jurisdiction": "",
    "external_id": "",
    "trading_date": "tradedate tradingday tradeday",
    "delivery_date": "deliveryday calendardate",
    "date": "",
    "period": "tradingperiod settlementperiod periodnumber periodno isp tp sp hh halfhour",
    "hour": "hr hournumber hourno tradinghour",
    "quarter": "qh quarterhour",
    "start_time": "start from timefrom fromtime periodstart periodstarting startdatetime",
    "end_time": "end to timeto totime periodend periodending enddatetime",
    "time": "datetime timestamp",
    "mw": "pn fpn pnmw fpnmw level levelmw output outputmw",
    "start_mw": "frommw mwfrom mwstart levelfrom fromlevel",
    "end_mw": "tomw mwto mwend levelto tolevel",
    "under_test_flag": "undertest",
    "curve_type": "",
    "type": "offertype codtype",
    "curve": "direction side incdec",
    "point": "band step pointnumber",
    "price": "",
    "quantity": "qty quantitymw",
    "inc_price": "incp",
    "inc_quantity": "incqty incq incmw",
    "dec_price": "decp",
    "dec_quantity": "decqty decq decmw",
    "startup_hot": "hot hotstart hotstartcost hotstartupcost startupcosthot",
    "startup_warm": "warm warmstart warmstartcost warmstartupcost startupcostwarm",
    "startup_cold": "cold coldstart coldstartcost coldstartupcost startupcostcold",
    "no_load_cost": "noload",
    "shutdown_cost": "shutdown",
    "maximum_mw": "maxmw availability availabilitymw",
    "minimum_mw": "minmw mingen minstablegen",
    "minimum_output_mw": "minoutput minoutputmw minimumoutput",
    "fuel_use": "",
    "spin_generation_cost": "",
    "spin_pump_cost": "",
    "limit_mwh": "energylimit energylimitmwh",
    "limit_factor": "energylimitfactor",
    "day_type": "",
    "expiry_date": "",
    "currency": "",
    "set_number": "set setno",
    "parameter": "",
    "value": "",
    "kind": "fuel fueltype technology plant planttype",
    "capacity_mw": "capacity registeredcapacity",
}
PAIRS = (("price", "quantity"), ("inc_price", "inc_quantity"), ("dec_price", "dec_quantity"))
IN_CURVES = tuple(name for pair in PAIRS for name in pair)
DATES = ("trading_date", "delivery_date", "date", "expiry_date")
TIMES = ("start_time", "end_time", "time")
FORECAST = ("maximum_mw", "minimum_mw", "minimum_output_mw")
STARTUP = ("startup_hot", "startup_warm", "startup_cold")
COSTS = (*STARTUP, "no_load_cost", "shutdown_cost")
SPIN_COSTS = ("spin_generation_cost", "spin_pump_cost")
LIMIT = ("limit_mwh", "limit_factor")
PRICES = tuple(price for price, _ in PAIRS)
MEGAWATTS = ("mw", "start_mw", "end_mw", *(quantity for _, quantity in PAIRS), *FORECAST)
MONEY = (*PRICES, *COSTS, *SPIN_COSTS)
NUMBERS = (*MEGAWATTS, *MONEY, *LIMIT, "value", "capacity_mw")
OFFER_PARTS = (*MONEY, *FORECAST, *LIMIT, "fuel_use")
MARKET_ID = re.compile(r"(PT|GU|DSU)_\d+", re.IGNORECASE)
PERIOD_NUMBER = re.compile(r"(?i)(?:p|period|isp|tp|sp|hh|h|hour|qh)?[ _]?(\d\d?|100)(?:[.,]0+)?")
FLAGS = dict.fromkeys(("y", "yes", "true", "1"), True) | dict.fromkeys(
    ("n", "no", "false", "0"), False
)
# In a heading. The day-ahead market works in CET, so traders' tables may too.
OTHER_ZONE = re.compile(r"(?i)\b(?:[CE]ES?T|central europe\w*)\b|(?:UTC|GMT) ?[+-] ?0?[1-9]\d?")

_NAMES = {
    alias: name
    for name, aliases in ALIASES.items()
    for alias in (name.replace("_", ""), *aliases.split())
}
_NUMBERED = {"p": "price", "q": "quantity", "mw": "quantity"} | {
    alias: name for alias, name in _NAMES.items() if name in IN_CURVES
}
# The headings and prefixes that say how many minutes a period has.
_MINUTES = {"hour": 60, "h": 60, "quarter": 15, "qh": 15, "halfhour": 30, "hh": 30, "isp": 30}
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_ZONE = re.compile("utc|gmt|local")
# GMT/BST is the clock on the wall, not GMT.
_LOCAL = re.compile(r"(?i)local|\b(BST|IST|Irish|UK|Dublin|Belfast|London)\b")
_UNIT = re.compile(r"(eur|gbp)?(per)?(mwh)?$")


class Column(NamedTuple):
    heading: str
    # A key of ALIASES, or nothing for a column that is not known.
    name: str = ""
    # Which point of a curve it holds, where a row has several.
    number: int = 0
    zone: Zone | None = None
    # The column whose value the heading is, and that value, where MW run across the page.
    across: tuple[str, str] | None = None
    # The length of its periods, where the heading tells.
    minutes: int = 0
    # Column A is 1.
    position: int = 0

    @property
    def key(self) -> str:
        return numbered(self.name, self.number)


def numbered(name: str, number: int) -> str:
    return f"{name} {number}" if number else name


def read_headings(headings: Sequence[str], units: Collection[str]) -> list[Column]:
    """`units` are the registered names, in upper case."""
    columns = _with_periods(_described_once([_named(heading) for heading in headings]))
    if layout({column.name for column in columns}) in ("pn", "offer"):
        for name in ("set_number", "parameter", "value"):
            columns = _renamed(columns, name, "")
    names = {column.name for column in columns}
    if {"price", "mw", "curve"} <= names and "quantity" not in names:
        return _renamed(columns, "mw", "quantity")
    if "time" in names and names & {"start_time", "end_time"}:
        columns = _renamed(columns, "time", "" if "start_time" in names else "start_time")
    if names & {*MEGAWATTS, *COSTS}:
        return columns
    # With no quantities beside it, P1 is a period and no price.
    timed = bool(names & {"period", *TIMES})
    return [_across(each, units, timed) or each for each in columns]


def layout(names: Collection[str]) -> Layout | None:
    if any(name in names for name in ("mw", "start_mw", "end_mw")):
        return "pn"
    if any(name in names for name in OFFER_PARTS):
        return "offer"
    if "parameter" in names:
        return "technical_offer" if "value" in names else None
    return "technical_offer_choice" if "set_number" in names else None


def _described_once(columns: list[Column]) -> list[Column]:
    """A table may describe its plant in several columns. The first one counts."""
    first = {column.name: column for column in reversed(columns)}
    return [
        Column(each.heading)
        if each.name in ("kind", "capacity_mw", "currency") and first[each.name] is not each
        else each
        for each in columns
    ]


def _with_periods(columns: list[Column]) -> list[Column]:
    """Hours and quarters are the periods, unless another column says when."""
    names = {column.name for column in columns}
    spare = names & {"period", *TIMES} or names >= {"hour", "quarter"}
    return [
        each._replace(name="" if spare else "period", minutes=_MINUTES[each.name])
        if each.name in ("hour", "quarter")
        else each
        for each in columns
    ]


def _renamed(columns: list[Column], old: str, new: str) -> list[Column]:
    return [column._replace(name=new) if column.name == old else column for column in columns]


def squashed(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _zone(heading: str) -> Zone | None:
    if OTHER_ZONE.search(heading):
        return None
    return "local" if _LOCAL.search(heading) else "utc" if _ZONE.search(heading.lower()) else None


def _named(heading: str) -> Column:
    zone = _zone(heading)
    for text in (heading, _BRACKETS.sub("", heading)):
        key = _ZONE.sub("", squashed(text))
        if name := _NAMES.get(key) or _NAMES.get(_UNIT.sub("", key, count=1)):
            return Column(heading, name, zone=zone, minutes=_MINUTES.get(key, 0))
        parts = re.fullmatch(r"(\D*)([1-9]\d?)(\D*)", key)
        if parts and (name := _NUMBERED.get(_UNIT.sub("", parts[1] + parts[3], count=1))):
            return Column(heading, name, int(parts[2]))
    return Column(heading, zone=zone)


def _across(column: Column, units: Collection[str], timed: bool) -> Column | None:
    text = _BRACKETS.sub("", column.heading).strip()
    if timed:
        name = re.sub(r"(?i)[ _]MW$", "", text)
        known = MARKET_ID.fullmatch(name) or name.upper() in units
        across = ("resource_name", name) if known and not column.name else None
    elif period := PERIOD_NUMBER.fullmatch(text):
        across = "period", period[1]
    else:
        across = ("period", text) if re.match(r"\d\d?:\d\d", text) else None
    minutes = _MINUTES.get(re.sub(r"[\W\d_]", "", text.lower()), 0)
    return Column(column.heading, "mw", 0, column.zone, across, minutes) if across else None

"""Rules that the transactions share: their header (Table 3), whose unit it is, and the gate.

An error in the header refuses every transaction under it.
"""

from collections.abc import Iterator
from typing import NamedTuple

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, Violation, breach
from isem_emulator.core.hints import choices, instant
from isem_emulator.market.calendar import (
    DAY,
    DAYS_AHEAD,
    GATE_CLOSURE,
    PERIOD,
    local_date,
    open_dates,
)
from isem_emulator.market.registry import MAX_PARTICIPANT_NAME, Registry
from isem_emulator.market.transactions import Header
from isem_emulator.services.senders import Sender
from isem_emulator.services.trading.rules.case import Case

_NO_PRIVILEGES = (
    "The user_name {user_name} for participant_name {participant_name} does not have system"
    " access privileges to participate in Market Trading for trading_date {trading_date}."
)
_DAYS_BACK = 7

RESOURCE = RuleSet[None]("Resources")
GATE = RuleSet[Case[object]]("Gates")
QUERY = RuleSet[Case[object]]("Queries")

INVALID_RESOURCE = RESOURCE.declare(
    "RES001",
    Grade.SPEC,
    "Tables 8, 10, 12, 14 and 16",
    "The resource name {resource_name} is invalid",
    """The unit is unknown, another participant's or of the wrong side.

    A demand side unit is on the wrong side in a generator's transaction, and a generator in a
    demand side unit's.""",
    needs_registry=True,
    verbatim=True,
)


def invalid_resource(registry: Registry, participant_name: str, name: str) -> Violation:
    unit = registry.units.get(name)
    if unit is None:
        own = (each.name for each in registry.units_of(participant_name))
        hint = f"The registry has no unit {name}. {choices(name, own, f'{participant_name} has')}"
    elif unit.participant != participant_name:
        hint = f"{name} belongs to {unit.participant}, and the header names {participant_name}."
    elif unit.demand_side:
        hint = f"{name} is a demand side unit. Use sem_demand_offer or sem_demand_technical_offer."
    else:
        hint = f"{name} is a generator unit. Use sem_gen_offer or sem_gen_technical_offer."
    return INVALID_RESOURCE.broken(hint=hint)


class HeaderCase(NamedTuple):
    header: Header
    sender: Sender
    elements: frozenset[str]


HEADER = RuleSet[HeaderCase]("Trading headers")


@HEADER.rule("HDR003", Grade.SPEC, "Table 3", _NO_PRIVILEGES, needs_registry=True, verbatim=True)
def trading_access(case: HeaderCase) -> Iterator[Breach]:
    """The user has no trading access on that date.

    The participant's registration must also cover the date."""
    user = case.sender.listed_user
    if user and not (case.sender.user and "trading" in user.access):
        lacks = f'{user.name} lacks "trading" in its access. Add it in the registry file.'
        yield breach(hint=lacks if case.sender.user else case.sender.why_unknown)


@HEADER.rule("HDR004", Grade.SPEC, "Tables 8 and 10", _NO_PRIVILEGES, verbatim=True)
def registered_participant(case: HeaderCase) -> Iterator[Breach]:
    """The participant of an offer is not registered.

    Its name has at most 12 characters."""
    name, registry = case.header.participant_name, case.sender.registry
    unknown = len(name) > MAX_PARTICIPANT_NAME or (registry and name not in registry.participants)
    if unknown and case.elements & {"sem_gen_offer", "sem_demand_offer"}:
        long = f"A participant's name has at most {MAX_PARTICIPANT_NAME} characters."
        yield breach(hint=long if len(name) > MAX_PARTICIPANT_NAME else case.sender.why_unknown)


def _lacks_date_type(case: HeaderCase) -> bool:
    technical = case.elements & {"sem_gen_technical_offer", "sem_demand_technical_offer"}
    return bool(technical) and case.header.date_type != "SUBMISSION"


@HEADER.rule(
    "HDR005",
    Grade.SPEC,
    "Tables 12 and 14",
    "Unable to process bid upload request",
    verbatim=True,
    hint='Add date_type="SUBMISSION" to the header, as technical offers and their queries need it.',
)
def date_type(case: HeaderCase) -> Iterator[Breach]:
    """The header of a technical offer lacks its date_type.

    Technical offers and their queries need date_type="SUBMISSION"."""
    if _lacks_date_type(case):
        yield breach()


@HEADER.rule(
    "HDR006",
    Grade.OURS,
    "Tables 12 and 14",
    'Technical offers and their queries need date_type="SUBMISSION" on the header',
    severity=Severity.INFORMATION,
)
def date_type_hint(case: HeaderCase) -> Iterator[Breach]:
    """The header needs date_type="SUBMISSION".

    This accompanies HDR005, whose own message does not name the cause."""
    if _lacks_date_type(case):
        yield breach()


@GATE.rule(
    "GAT001",
    Grade.SPEC,
    "Tables 6, 8 and 10",
    "Market Window for normal bid is not open for trading_date {trading_date}"
    " and application_type {application_type}",
    verbatim=True,
)
def window_open(case: Case[object]) -> Iterator[Breach]:
    """The trading date has not opened yet, or has closed.

    Its gate opens at 12:00 local time, 19 days before. Its last period closes at 21:30 local time
    on the day itself."""
    if case.open_periods is None:
        day, dates = case.day, open_dates(case.now)
        if case.now < day.gate_opening:
            cause = f"It is too early: the gate opens at {instant(day.gate_opening)}"
        else:
            closed = day.end_time - PERIOD - GATE_CLOSURE
            cause = f"It is too late: the day's last period closed at {instant(closed)}"
        yield breach(
            hint=f"{cause}, and the market clock reads {instant(case.now)}. Use a trading date"
            f" from {dates[0]} to {dates[-1]} (isem submit --shift-to moves a document),"
            " or set the clock (--now)."
        )


CLOSED_PERIOD = GATE.declare(
    "GAT002",
    Grade.SPEC,
    "Table 6",
    "The {element} of {resource_name} starts at {start_time}, in a closed trading period."
    " The first open period starts at {first_open}",
    """The data starts in a period that has closed.

    A period closes one hour before it starts: at 17:00 sharp the first open one is 18:30.""",
)
IGNORED_TIMES = GATE.declare(
    "GAT003",
    Grade.OURS,
    "Sections 6.4 and 6.5",
    "The times on the {element} of {resource_name} were ignored:"
    " it applies from {start_time} to {end_time}",
    """The times on a complex offer or set choice were ignored.

    Both apply from the first open period to the end of the day. The schema allows times because
    answers to queries have them.""",
    hint="Leave the times out. To change only part of a day's prices, send a SIMPLE cod_detail.",
)
CM_MARKET_ERROR = GATE.declare(
    "GAT004",
    Grade.SPEC,
    "Tables 8 and 10",
    "An error occurred when fetching data from the cm_market table for trading_date {trading_date}",
    """The operator's database failed while checking the gate.

    No document causes this failure, so it arises only as a planned fault.""",
    verbatim=True,
)
CM_MARKET_EMPTY = GATE.declare(
    "GAT005",
    Grade.SPEC,
    "Tables 8 and 10",
    "No record in cm_market table",
    """The operator's database has no open trading date.

    No document causes this failure, so it arises only as a planned fault.""",
    verbatim=True,
)


@QUERY.rule(
    "QRY001",
    Grade.SPEC,
    "Tables 8 and 10",
    "The trading_date {trading_date} is invalid."
    " It must fall within the past {past} days and future {future} days",
    verbatim=True,
)
def query_range(case: Case[object]) -> Iterator[Breach]:
    """The query's date is too far from today.

    It must be within the past 7 days or the next 19, by the local date. Queries for standing data
    and for technical offer sets have no such limit."""
    today = local_date(case.now)
    first, last = today - _DAYS_BACK * DAY, today + DAYS_AHEAD * DAY
    if not first <= case.day.trading_date <= last:
        hint = f"By the market clock today is {today}, so a query may be for {first} to {last}."
        yield breach(past=_DAYS_BACK, future=DAYS_AHEAD, hint=hint)


NOTHING_FOUND = QUERY.declare(
    "QRY002",
    Grade.OURS,
    "The emulator's own",
    "No data was found for this query",
    """The query found nothing.""",
    severity=Severity.INFORMATION,
    hint="Check the date and any names or filters. Nothing is stored from a refused transaction,"
    " and standing data reaches a trading date only when its gate opens.",
)

"""Rules that the transactions share: whose unit it is, and whether the gate is open."""

from collections.abc import Iterator

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, breach
from isem_emulator.market.calendar import DAYS_AHEAD, local_date
from isem_emulator.services.trading.rules.case import Case

_DAYS_BACK = 7

RESOURCE = RuleSet[None]("Resources")
GATE = RuleSet[Case[object]]("Gates")
QUERY = RuleSet[Case[object]]("Queries")

INVALID_RESOURCE = RESOURCE.declare(
    "RES001",
    Grade.SPEC,
    "Tables 8, 10, 12, 14 and 16",
    "The resource name {resource_name} is invalid",
    """The resource is the participant's, and of the right side.

    An unknown unit, another participant's, and a demand side unit in a generator's transaction
    (or the reverse) all get the same message.""",
    needs_registry=True,
)


@GATE.rule(
    "GAT001",
    Grade.SPEC,
    "Tables 6, 8 and 10",
    "Market Window for normal bid is not open for trading_date {trading_date}"
    " and application_type {application_type}",
)
def window_open(case: Case[object]) -> Iterator[Breach]:
    """The trading date has opened and still has an open period.

    Its gate opens at 12:00 local time, 19 days before. Its last period closes at 21:30 local time
    on the day itself."""
    if case.open_periods is None:
        yield breach()


CLOSED_PERIOD = GATE.declare(
    "GAT002",
    Grade.SPEC,
    "Table 6",
    "The {element} of {resource_name} starts at {start_time}, in a closed trading period."
    " The first open period starts at {first_open}",
    """Nothing touches a closed period.

    A period closes one hour before it starts: at 17:00 sharp the first open one is 18:30.""",
)
IGNORED_TIMES = GATE.declare(
    "GAT003",
    Grade.OURS,
    "Sections 6.4 and 6.5",
    "The times on the {element} of {resource_name} were ignored:"
    " it applies from {start_time} to {end_time}",
    """A complex offer or set choice has no times other than those over which it applies.

    Both apply from the first open period to the end of the day. Query answers give them times, so
    the schema allows times.""",
)
CM_MARKET_ERROR = GATE.declare(
    "GAT004",
    Grade.SPEC,
    "Tables 8 and 10",
    "An error occurred when fetching data from the cm_market table for trading_date {trading_date}",
    """The operator's database can say whether the gate is open.

    No document causes this failure, so it arises only as a planned fault.""",
)
CM_MARKET_EMPTY = GATE.declare(
    "GAT005",
    Grade.SPEC,
    "Tables 8 and 10",
    "No record in cm_market table",
    """The operator's database has an open trading date.

    No document causes this failure, so it arises only as a planned fault.""",
)


@QUERY.rule(
    "QRY001",
    Grade.SPEC,
    "Tables 8 and 10",
    "The trading_date {trading_date} is invalid."
    " It must fall within the past {past} days and future {future} days",
)
def query_range(case: Case[object]) -> Iterator[Breach]:
    """A query is for the past 7 days, today or the next 19 days, by the local date.

    Queries for standing data and for technical offer sets have no such limit."""
    if not -_DAYS_BACK <= (case.day.trading_date - local_date(case.now)).days <= DAYS_AHEAD:
        yield breach(past=_DAYS_BACK, future=DAYS_AHEAD)


NOTHING_FOUND = QUERY.declare(
    "QRY002",
    Grade.OURS,
    "The emulator's own",
    "No data was found for this query",
    "The query finds something.",
    severity=Severity.INFORMATION,
)

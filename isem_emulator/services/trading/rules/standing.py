"""Rules for standing data (section 6.2, Tables 8 and 10)."""

from collections.abc import Iterator
from datetime import date

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.calendar import DAY, latest_open_date, local_date
from isem_emulator.services.trading.rules.case import OfferCase

_TABLES = "Tables 8 and 10"

STANDING = RuleSet[OfferCase]("Standing data")


def _next_to_open(case: OfferCase) -> date:
    return latest_open_date(case.now) + DAY


def _already_open(case: OfferCase) -> str:
    return (
        "A date takes its standing data when its gate opens, and every date up to"
        f" {latest_open_date(case.now)} has opened. To change such a date, send a normal offer."
    )


def _has_all(case: OfferCase) -> bool:
    return any(data.standing.day_type == "ALL" for data in case.standing_history)


@STANDING.rule(
    "STD001",
    Grade.SPEC,
    _TABLES,
    "Standing Element must be present when standing_flag is set to true",
    verbatim=True,
    hint="Add a standing element with its day type, or set standing_flag to false for one day's"
    " offer.",
)
def element_present(case: OfferCase) -> Iterator[Breach]:
    """The standing_flag is true, but there is no standing element."""
    if case.data.standing_flag and not case.data.standing:
        yield breach()


@STANDING.rule(
    "STD002",
    Grade.SPEC,
    _TABLES,
    "The standing_flag must be set to true when Standing Element is present",
    verbatim=True,
)
def flag_set(case: OfferCase) -> Iterator[Breach]:
    """There is a standing element, but standing_flag is not true.

    This applies to queries too."""
    if case.data.standing and not case.data.standing_flag:
        yield breach(case.data.standing)


@STANDING.rule(
    "STD003",
    Grade.SPEC,
    _TABLES,
    "Invalid trading_date {trading_date}. The trading_date must be greater than or equal to"
    " {earliest} for standing bid with day type as {day_type}",
    verbatim=True,
)
def weekday_date(case: OfferCase) -> Iterator[Breach]:
    """Weekday standing data starts on a date that has already opened."""
    standing, earliest = case.data.standing, _next_to_open(case)
    if standing and not case.is_standing_all and case.day.trading_date < earliest:
        yield breach(earliest=earliest, day_type=standing.day_type, hint=_already_open(case))


@STANDING.rule(
    "STD004",
    Grade.SPEC,
    _TABLES,
    "Invalid trading_date {trading_date}. The trading_date must be equal to {required} for an"
    " existing standing bid with day type as ALL. Please contact a Market Operator for"
    " clarification and assistance",
    verbatim=True,
)
def existing_all_date(case: OfferCase) -> Iterator[Breach]:
    """Replacement ALL data does not start on the next date to open.

    A unit that was registered with standing data, as the demo market's are, has ALL data from the
    start."""
    if case.is_standing_all and _has_all(case) and case.day.trading_date != _next_to_open(case):
        hint = (
            "The unit already has ALL data, from its registration or an earlier submission."
            " New ALL data must start on the next date to open, which moves on at 12:00 Irish time."
        )
        yield breach(required=_next_to_open(case), hint=hint)


@STANDING.rule(
    "STD005",
    Grade.SPEC,
    _TABLES,
    "Invalid trading_date {trading_date}. The trading_date must be greater than or equal to"
    " {earliest} for an new standing bid with day type as ALL",
    verbatim=True,
)
def new_all_date(case: OfferCase) -> Iterator[Breach]:
    """A unit's first ALL data starts on a date that has already opened."""
    if case.is_standing_all and not _has_all(case) and case.day.trading_date < _next_to_open(case):
        yield breach(earliest=_next_to_open(case), hint=_already_open(case))


@STANDING.rule(
    "STD006",
    Grade.SPEC,
    _TABLES,
    "The expiry_date {expiry_date} must be in the future",
    verbatim=True,
)
def expiry_in_future(case: OfferCase) -> Iterator[Breach]:
    """The expiry date is today or earlier.

    Today is the local date."""
    standing = case.data.standing
    if standing and standing.expiry_date and standing.expiry_date <= local_date(case.now):
        hint = f"By the market clock today is {local_date(case.now)}."
        yield breach(standing, expiry_date=standing.expiry_date, hint=hint)


@STANDING.rule(
    "STD007",
    Grade.SPEC,
    _TABLES,
    "The expiry_date {expiry_date} must be greater than or equal to trading_date {trading_date}",
    verbatim=True,
)
def expiry_after_start(case: OfferCase) -> Iterator[Breach]:
    """The expiry date is before the trading date."""
    standing = case.data.standing
    if standing and standing.expiry_date and standing.expiry_date < case.day.trading_date:
        yield breach(standing, expiry_date=standing.expiry_date)


@STANDING.rule(
    "STD008",
    Grade.SPEC,
    _TABLES,
    "The expiry_date attribute must not present when day type is ALL",
    hint="ALL data stands until it is replaced. Only weekday data can expire.",
    verbatim=True,
)
def all_never_expires(case: OfferCase) -> Iterator[Breach]:
    """ALL standing data has an expiry date."""
    if (standing := case.data.standing) and case.is_standing_all and standing.expiry_date:
        yield breach(standing)


@STANDING.rule(
    "STD009",
    Grade.SPEC,
    _TABLES,
    "Submitted Standing Data with type {day_type} conflicts with existing Standing Data"
    " with type {existing} for trading_date {trading_date}",
    verbatim=True,
    hint="Submit this data with a later trading_date than that of the other.",
)
def no_conflict(case: OfferCase) -> Iterator[Breach]:
    """ALL and weekday data were submitted for the same trading date.

    The tables say that the two conflict, and section 6.2 that they stand together. We therefore
    refuse only two submissions with the same trading_date. An update of existing ALL data is never
    refused, since STD004 leaves it no other date."""
    if (standing := case.data.standing) and not (case.is_standing_all and _has_all(case)):
        existing = dict.fromkeys(
            data.standing.day_type
            for data in case.standing_history
            if data.received_at and data.trading_date == case.day.trading_date
        )
        for day_type in existing:
            if (day_type == "ALL") != case.is_standing_all:
                yield breach(standing, day_type=standing.day_type, existing=day_type)
                return


@STANDING.rule(
    "STD010", Grade.SPEC, _TABLES, "The standing data of {resource_name} must have a forecast"
)
def has_forecast(case: OfferCase) -> Iterator[Breach]:
    """Standing data has no forecast."""
    if case.data.standing_flag and not case.data.forecast:
        yield breach()


@STANDING.rule(
    "STD011",
    Grade.SPEC,
    "Section 6.2; " + _TABLES,
    "The standing data of {resource_name} cannot have a SIMPLE cod_detail",
)
def no_simple_offer(case: OfferCase) -> Iterator[Breach]:
    """Standing data has a simple offer."""
    if case.is_standing:
        yield from (breach(cod) for cod in case.data.cod_detail if cod.type == "SIMPLE")


@STANDING.rule(
    "STD012",
    Grade.OURS,
    "Section 6.2",
    "The standing data of {resource_name} has no COMPLEX cod_detail,"
    " so its days take the one in the ALL data held, if any",
)
def has_complex_offer(case: OfferCase) -> Iterator[Breach]:
    """Standing data has no complex offer."""
    if case.data.standing_flag and not case.parts.complex:
        yield breach()


@STANDING.rule(
    "STD013",
    Grade.OURS,
    "Section 6.2",
    "The fuel_use of {resource_name} was not stored: standing data does not hold it",
)
def no_fuel_use(case: OfferCase) -> Iterator[Breach]:
    """The fuel use in standing data was not stored."""
    if case.is_standing and case.data.fuel_use:
        yield breach(case.data.fuel_use[0])

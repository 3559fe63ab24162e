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


def _has_all(case: OfferCase) -> bool:
    return any(data.standing.day_type == "ALL" for data in case.standing_history)


@STANDING.rule(
    "STD001",
    Grade.SPEC,
    _TABLES,
    "Standing Element must be present when standing_flag is set to true",
)
def element_present(case: OfferCase) -> Iterator[Breach]:
    """An offer whose standing_flag is true has a standing element."""
    if case.data.standing_flag and not case.data.standing:
        yield breach()


@STANDING.rule(
    "STD002",
    Grade.SPEC,
    _TABLES,
    "The standing_flag must be set to true when Standing Element is present",
)
def flag_set(case: OfferCase) -> Iterator[Breach]:
    """An offer or query with a standing element has standing_flag true."""
    if case.data.standing and not case.data.standing_flag:
        yield breach(case.data.standing)


@STANDING.rule(
    "STD003",
    Grade.SPEC,
    _TABLES,
    "Invalid trading_date {trading_date}. The trading_date must be greater than or equal to"
    " {earliest} for standing bid with day type as {day_type}",
)
def weekday_date(case: OfferCase) -> Iterator[Breach]:
    """Weekday standing data starts on a date whose gate has not opened."""
    standing, earliest = case.data.standing, _next_to_open(case)
    if standing and not case.is_standing_all and case.day.trading_date < earliest:
        yield breach(earliest=earliest, day_type=standing.day_type)


@STANDING.rule(
    "STD004",
    Grade.SPEC,
    _TABLES,
    "Invalid trading_date {trading_date}. The trading_date must be equal to {required} for an"
    " existing standing bid with day type as ALL. Please contact a Market Operator for"
    " clarification and assistance",
)
def existing_all_date(case: OfferCase) -> Iterator[Breach]:
    """ALL data that replaces ALL data starts on the next date to open.

    Units that were registered with standing data, as the demo market's are, have it from the start.
    """
    if case.is_standing_all and _has_all(case) and case.day.trading_date != _next_to_open(case):
        yield breach(required=_next_to_open(case))


@STANDING.rule(
    "STD005",
    Grade.SPEC,
    _TABLES,
    "Invalid trading_date {trading_date}. The trading_date must be greater than or equal to"
    " {earliest} for an new standing bid with day type as ALL",
)
def new_all_date(case: OfferCase) -> Iterator[Breach]:
    """A unit's first ALL data starts on a date whose gate has not opened."""
    if case.is_standing_all and not _has_all(case) and case.day.trading_date < _next_to_open(case):
        yield breach(earliest=_next_to_open(case))


@STANDING.rule("STD006", Grade.SPEC, _TABLES, "The expiry_date {expiry_date} must be in the future")
def expiry_in_future(case: OfferCase) -> Iterator[Breach]:
    """The expiry date is after today's local date."""
    standing = case.data.standing
    if standing and standing.expiry_date and standing.expiry_date <= local_date(case.now):
        yield breach(standing, expiry_date=standing.expiry_date)


@STANDING.rule(
    "STD007",
    Grade.SPEC,
    _TABLES,
    "The expiry_date {expiry_date} must be greater than or equal to trading_date {trading_date}",
)
def expiry_after_start(case: OfferCase) -> Iterator[Breach]:
    """The expiry date is not before the trading date."""
    standing = case.data.standing
    if standing and standing.expiry_date and standing.expiry_date < case.day.trading_date:
        yield breach(standing, expiry_date=standing.expiry_date)


@STANDING.rule(
    "STD008", Grade.SPEC, _TABLES, "The expiry_date attribute must not present when day type is ALL"
)
def all_never_expires(case: OfferCase) -> Iterator[Breach]:
    """ALL data has no expiry date."""
    if (standing := case.data.standing) and case.is_standing_all and standing.expiry_date:
        yield breach(standing)


@STANDING.rule(
    "STD009",
    Grade.SPEC,
    _TABLES,
    "Submitted Standing Data with type {day_type} conflicts with existing Standing Data"
    " with type {existing} for trading_date {trading_date}",
)
def no_conflict(case: OfferCase) -> Iterator[Breach]:
    """ALL and weekday data are not submitted with the same trading date.

    The tables say that the two conflict, and section 6.2 that they stand together. Both hold if
    the conflict is between submissions with one trading_date, as the message suggests. Existing ALL
    data can always be updated, since only one trading_date is open to that."""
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
    """Standing data has a forecast."""
    if case.data.standing_flag and not case.data.forecast:
        yield breach()


@STANDING.rule(
    "STD011",
    Grade.SPEC,
    "Section 6.2; " + _TABLES,
    "The standing data of {resource_name} cannot have a SIMPLE cod_detail",
)
def no_simple_offer(case: OfferCase) -> Iterator[Breach]:
    """Standing data has no simple offer."""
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
    """Standing data has a complex offer."""
    if case.data.standing_flag and not case.parts.complex:
        yield breach()


@STANDING.rule(
    "STD013",
    Grade.OURS,
    "Section 6.2",
    "The fuel_use of {resource_name} was not stored: standing data does not hold it",
)
def no_fuel_use(case: OfferCase) -> Iterator[Breach]:
    """Standing data has no fuel use."""
    if case.is_standing and case.data.fuel_use:
        yield breach(case.data.fuel_use[0])

"""Rules for forecast availability (Tables 8 and 10)."""

from collections.abc import Iterator

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.offers import Forecast
from isem_emulator.services.trading.rules.offer_case import OfferCase

_WHEN = " from start_time {start_time} to end_time {end_time}"

FORECAST = RuleSet[OfferCase]("Forecasts")


def _about(forecast: Forecast, **values: object) -> Breach:
    return breach(forecast, **vars(forecast), **values)


def _negative(case: OfferCase) -> Iterator[Breach]:
    for each in case.data.forecast:
        for name, value in (("maximum_mw", each.maximum_mw), ("minimum_mw", each.minimum_mw)):
            if value < 0:
                yield _about(each, name=name, value=value)


def _inverted(case: OfferCase) -> Iterator[Breach]:
    return (_about(each) for each in case.data.forecast if each.maximum_mw < each.minimum_mw)


def _may_go_negative(case: OfferCase) -> bool:
    return case.is_standing_all if case.demand else case.kind == "pumped_storage"


@FORECAST.rule(
    "FOR001",
    Grade.SPEC,
    "Table 8",
    "The {name} value of {value} MWh must be greater than or equal to 0 MWh" + _WHEN,
)
def gen_not_negative(case: OfferCase) -> Iterator[Breach]:
    """A generator's maximum_mw and minimum_mw are not negative."""
    if not case.demand:
        yield from _negative(case)


@FORECAST.rule(
    "FOR002",
    Grade.SPEC,
    "Table 8",
    "The maximum_mw value of {maximum_mw} must be greater than or equal to"
    " the minimum_mw value of {minimum_mw}" + _WHEN,
)
def gen_in_order(case: OfferCase) -> Iterator[Breach]:
    """A generator's maximum_mw is at least its minimum_mw."""
    if not case.demand:
        yield from _inverted(case)


@FORECAST.rule(
    "FOR003",
    Grade.SPEC,
    "Table 10",
    "The {name} value of {value} for {resource_name} must be greater than or equal to 0" + _WHEN,
)
def demand_not_negative(case: OfferCase) -> Iterator[Breach]:
    """A demand side unit's maximum_mw and minimum_mw are not negative."""
    if case.demand:
        yield from _negative(case)


@FORECAST.rule(
    "FOR004",
    Grade.SPEC,
    "Table 10",
    "The maximum_mw value of {maximum_mw} for {resource_name} must be greater than or equal to"
    " the minimum_mw value of {minimum_mw}" + _WHEN,
)
def demand_in_order(case: OfferCase) -> Iterator[Breach]:
    """A demand side unit's maximum_mw is at least its minimum_mw."""
    if case.demand:
        yield from _inverted(case)


@FORECAST.rule(
    "FOR005",
    Grade.SPEC,
    "Tables 8 and 10",
    "The minimum_output_mw value of {minimum_output_mw} for {resource_name} must be equal to 0"
    + _WHEN,
)
def output_zero(case: OfferCase) -> Iterator[Breach]:
    """The minimum_output_mw is zero, except where FOR006 applies."""
    if not _may_go_negative(case):
        # A generator of unknown kind may be one that pumps.
        may_pump = not case.demand and case.unit is None
        for each in case.data.forecast:
            if each.minimum_output_mw > 0 or (each.minimum_output_mw < 0 and not may_pump):
                yield _about(each)


@FORECAST.rule(
    "FOR006",
    Grade.SPEC,
    "Tables 8 and 10",
    "The minimum_output_mw value of {minimum_output_mw} for {resource_name}"
    " must be less than or equal to 0" + _WHEN,
)
def output_not_positive(case: OfferCase) -> Iterator[Breach]:
    """The minimum_output_mw is zero or less for pumped storage, and in a DSU's ALL data."""
    if _may_go_negative(case):
        yield from (_about(each) for each in case.data.forecast if each.minimum_output_mw > 0)

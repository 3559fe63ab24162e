"""Rules for availability, fuel use, pumped storage and energy limits (Tables 8 and 10)."""

from collections.abc import Iterator
from functools import partial

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.offers import Forecast
from isem_emulator.market.registry import STORAGE
from isem_emulator.services.trading.rules.case import OfferCase

PARAMETERS = RuleSet[OfferCase]("Unit-specific parameters")
_rule = partial(PARAMETERS.rule, grade=Grade.SPEC, source="Table 8", needs_registry=True)
_WHEN = " from start_time {start_time} to end_time {end_time}"

FORECAST = RuleSet[OfferCase]("Forecasts")


@_rule(
    "PAR001", template="The fuel_use of {resource_name} cannot be SECONDARY: it is not dual fuel"
)
def secondary_fuel(case: OfferCase) -> Iterator[Breach]:
    """Only a dual fuel unit uses its secondary fuel."""
    if case.unit and not case.unit.dual_fuel:
        yield from (breach(use) for use in case.data.fuel_use if use.type == "SECONDARY")


@_rule(
    "PAR002",
    template="The pump_storage_detail element must be present when pump_storage_flag is set to Y",
)
def pump_detail_present(case: OfferCase) -> Iterator[Breach]:
    """Every offer of a pumped storage unit has pump_storage_detail, except ALL standing data."""
    if case.kind == "pumped_storage" and not (
        case.data.pump_storage_detail or case.is_standing_all
    ):
        yield breach()


@_rule(
    "PAR003",
    template="The pump_storage_detail element cannot be submitted"
    " when pump_storage_flag is set to N",
)
def pump_detail_absent(case: OfferCase) -> Iterator[Breach]:
    """No other unit sends pump_storage_detail."""
    if case.kind not in (None, "pumped_storage") and case.data.pump_storage_detail:
        yield breach(case.data.pump_storage_detail)


@_rule("PAR004", template="The pump_storage_detail of {resource_name} must have a {name}")
def spin_costs(case: OfferCase) -> Iterator[Breach]:
    """A pump_storage_detail has both spinning costs."""
    if case.kind == "pumped_storage" and (detail := case.data.pump_storage_detail):
        yield from (
            breach(detail, name=name) for name, cost in vars(detail).items() if cost is None
        )


@_rule(
    "PAR005",
    template="The energy_limit_detail element must be present when energy_limit_flag is set to Y",
)
def limit_present(case: OfferCase) -> Iterator[Breach]:
    """Every offer of an energy limited unit has energy_limit_detail."""
    if case.kind == "energy_limited" and not case.data.energy_limit_detail:
        yield breach()


@_rule(
    "PAR006",
    template="The energy_limit_detail element can not be submitted"
    " when energy_limit_flag is set to N",
)
def limit_absent(case: OfferCase) -> Iterator[Breach]:
    """No other unit sends energy_limit_detail."""
    if case.kind not in (None, "energy_limited") and case.data.energy_limit_detail:
        yield breach(case.data.energy_limit_detail[0])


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
    return case.is_standing_all if case.demand else case.kind in STORAGE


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
    """The minimum_output_mw is zero or less for storage units, and in a DSU's ALL data.

    Table 8 says this of pumped storage. Batteries came later, and we treat them alike."""
    if _may_go_negative(case):
        yield from (_about(each) for each in case.data.forecast if each.minimum_output_mw > 0)

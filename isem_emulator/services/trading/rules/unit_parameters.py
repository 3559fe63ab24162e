"""Rules for availability, fuel use, pumped storage and energy limits (Tables 8 and 10)."""

from collections.abc import Iterator
from functools import partial

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.offers import Forecast
from isem_emulator.market.registry import STORAGE
from isem_emulator.services.trading.rules.case import OfferCase
from isem_emulator.services.trading.rules.hints import registered_kind

PARAMETERS = RuleSet[OfferCase]("Unit-specific parameters")
_rule = partial(PARAMETERS.rule, grade=Grade.SPEC, source="Table 8", needs_registry=True)
_WHEN = " from start_time {start_time} to end_time {end_time}"
_TAKEN = "What a storage unit can take from the grid belongs in minimum_output_mw."
_LOWEST = "The lowest level at which the unit can run belongs in minimum_mw."

FORECAST = RuleSet[OfferCase]("Forecasts")


@_rule(
    "PAR001",
    template="The fuel_use of {resource_name} cannot be SECONDARY: it is not dual fuel",
    hint="If the unit has two fuels, give it dual_fuel = true in the registry file.",
)
def secondary_fuel(case: OfferCase) -> Iterator[Breach]:
    """A unit that is not dual fuel uses a secondary fuel."""
    if case.unit and not case.unit.dual_fuel:
        yield from (breach(use) for use in case.data.fuel_use if use.type == "SECONDARY")


@_rule(
    "PAR002",
    template="The pump_storage_detail element must be present when pump_storage_flag is set to Y",
    verbatim=True,
)
def pump_detail_present(case: OfferCase) -> Iterator[Breach]:
    """A pumped storage unit's offer has no pump_storage_detail.

    Only ALL standing data may leave it out."""
    if case.kind == "pumped_storage" and not (
        case.data.pump_storage_detail or case.is_standing_all
    ):
        yield breach(hint=registered_kind(case))


@_rule(
    "PAR003",
    template="The pump_storage_detail element cannot be submitted"
    " when pump_storage_flag is set to N",
    verbatim=True,
)
def pump_detail_absent(case: OfferCase) -> Iterator[Breach]:
    """A unit that is not pumped storage sent pump_storage_detail."""
    if case.kind not in (None, "pumped_storage") and case.data.pump_storage_detail:
        yield breach(case.data.pump_storage_detail, hint=registered_kind(case))


@_rule("PAR004", template="The pump_storage_detail of {resource_name} must have a {name}")
def spin_costs(case: OfferCase) -> Iterator[Breach]:
    """A pump_storage_detail lacks one of its two spinning costs."""
    if case.kind == "pumped_storage" and (detail := case.data.pump_storage_detail):
        yield from (
            breach(detail, name=name) for name, cost in vars(detail).items() if cost is None
        )


@_rule(
    "PAR005",
    template="The energy_limit_detail element must be present when energy_limit_flag is set to Y",
    verbatim=True,
)
def limit_present(case: OfferCase) -> Iterator[Breach]:
    """An energy limited unit's offer has no energy_limit_detail."""
    if case.kind == "energy_limited" and not case.data.energy_limit_detail:
        yield breach(hint=registered_kind(case))


@_rule(
    "PAR006",
    template="The energy_limit_detail element can not be submitted"
    " when energy_limit_flag is set to N",
    verbatim=True,
)
def limit_absent(case: OfferCase) -> Iterator[Breach]:
    """A unit that is not energy limited sent energy_limit_detail."""
    if case.kind not in (None, "energy_limited") and case.data.energy_limit_detail:
        yield breach(case.data.energy_limit_detail[0], hint=registered_kind(case))


def _about(forecast: Forecast, **values: object) -> Breach:
    return breach(forecast, **vars(forecast), **values)


def _negative(case: OfferCase) -> Iterator[Breach]:
    for each in case.data.forecast:
        for name, value in (("maximum_mw", each.maximum_mw), ("minimum_mw", each.minimum_mw)):
            if value < 0:
                stores = name == "minimum_mw" and case.kind in STORAGE
                yield _about(each, name=name, value=value, hint=_TAKEN if stores else "")


def _inverted(case: OfferCase) -> Iterator[Breach]:
    return (_about(each) for each in case.data.forecast if each.maximum_mw < each.minimum_mw)


def _may_go_negative(case: OfferCase) -> bool:
    return case.is_standing_all if case.demand else case.kind in STORAGE


def _who_may(case: OfferCase) -> str:
    if case.demand:
        return "A demand side unit may give a negative value only in ALL standing data."
    return f"Only pumped storage and batteries may go below 0 MW. {registered_kind(case)}"


@FORECAST.rule(
    "FOR001",
    Grade.SPEC,
    "Table 8",
    "The {name} value of {value} MWh must be greater than or equal to 0 MWh" + _WHEN,
    verbatim=True,
)
def gen_not_negative(case: OfferCase) -> Iterator[Breach]:
    """A generator's maximum_mw or minimum_mw is negative."""
    if not case.demand:
        yield from _negative(case)


@FORECAST.rule(
    "FOR002",
    Grade.SPEC,
    "Table 8",
    "The maximum_mw value of {maximum_mw} must be greater than or equal to"
    " the minimum_mw value of {minimum_mw}" + _WHEN,
    verbatim=True,
)
def gen_in_order(case: OfferCase) -> Iterator[Breach]:
    """A generator's maximum_mw is below its minimum_mw."""
    if not case.demand:
        yield from _inverted(case)


@FORECAST.rule(
    "FOR003",
    Grade.SPEC,
    "Table 10",
    "The {name} value of {value} for {resource_name} must be greater than or equal to 0" + _WHEN,
)
def demand_not_negative(case: OfferCase) -> Iterator[Breach]:
    """A demand side unit's maximum_mw or minimum_mw is negative."""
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
    """A demand side unit's maximum_mw is below its minimum_mw."""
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
    """The minimum_output_mw is not zero.

    FOR006 gives the exceptions."""
    if not _may_go_negative(case):
        # A generator of unknown kind may be one that pumps.
        may_pump = not case.demand and case.unit is None
        for each in case.data.forecast:
            if each.minimum_output_mw > 0 or (each.minimum_output_mw < 0 and not may_pump):
                yield _about(each, hint=_LOWEST if each.minimum_output_mw > 0 else _who_may(case))


@FORECAST.rule(
    "FOR006",
    Grade.SPEC,
    "Tables 8 and 10",
    "The minimum_output_mw value of {minimum_output_mw} for {resource_name}"
    " must be less than or equal to 0" + _WHEN,
)
def output_not_positive(case: OfferCase) -> Iterator[Breach]:
    """The minimum_output_mw is positive where it may be negative.

    This applies to storage units, and to a demand side unit's ALL data. Table 8 names only pumped
    storage; batteries came later, and we treat them alike."""
    if _may_go_negative(case):
        for each in case.data.forecast:
            if each.minimum_output_mw > 0:
                yield _about(each, hint=_LOWEST)

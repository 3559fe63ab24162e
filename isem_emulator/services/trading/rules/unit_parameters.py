"""Rules for fuel use, pumped storage and energy limits (Table 8)."""

from collections.abc import Iterator
from functools import partial

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.services.trading.rules.offer_case import OfferCase

PARAMETERS = RuleSet[OfferCase]("Unit-specific parameters")
_rule = partial(PARAMETERS.rule, grade=Grade.SPEC, source="Table 8", needs_registry=True)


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

"""Rules for start-up, no-load and shut-down costs (Tables 8 and 10)."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.offers import CodDetail, StartupCost
from isem_emulator.market.registry import NON_DISPATCHABLE
from isem_emulator.services.trading.rules.case import OfferCase
from isem_emulator.services.trading.rules.hints import registered_kind

_WITH_COSTS = ("dispatchable", "pumped_storage", "energy_limited")
_STARTUP, _NO_LOAD = "startup_cost", "no_load_cost"

COSTS = RuleSet[OfferCase]("Costs")


def _complex(case: OfferCase) -> Iterator[CodDetail]:
    return (cod for cod in case.data.cod_detail if cod.type == "COMPLEX")


def _by_state(cost: StartupCost | None) -> list[tuple[str, Decimal]]:
    """Hot first."""
    return [pair for pair in vars(cost).items() if pair[1] is not None] if cost else []


def _whole(cod: CodDetail, element: str) -> tuple[object, ...]:
    """What a breach of a whole cost element is about."""
    return ((id(cod), element),)


def _gen_costs(case: OfferCase) -> Iterator[tuple[Decimal, Breach]]:
    for cod in case.data.cod_detail:
        for state, value in _by_state(cod.startup_cost):
            name, about = f"{state} startup_cost", _whole(cod, state) + _whole(cod, _STARTUP)
            yield value, breach(cod.startup_cost, name=name, value=value, about=about)
        if (cost := cod.no_load_cost) is not None:
            about = _whole(cod, _NO_LOAD)
            yield cost, breach((cod, _NO_LOAD), name=_NO_LOAD, value=cost, about=about)


@COSTS.rule(
    "CST001",
    Grade.SPEC,
    "Section 6.4; Tables 8 and 10",
    "The {element} of {resource_name} can be submitted only in a COMPLEX cod_detail",
)
def only_in_complex(case: OfferCase) -> Iterator[Breach]:
    """A simple offer has a start-up, no-load or shut-down cost."""
    for cod in case.data.cod_detail:
        for element in ("startup_cost", "no_load_cost", "shutdown_cost"):
            if cod.type == "SIMPLE" and getattr(cod, element) is not None:
                yield breach((cod, element), element=element, about=_whole(cod, element))


@COSTS.rule(
    "CST002",
    Grade.SPEC,
    "Table 8",
    "The COMPLEX cod_detail of {resource_name} must have a {element}",
    needs_registry=True,
)
def required(case: OfferCase) -> Iterator[Breach]:
    """A complex offer lacks its start-up or no-load cost.

    Dispatchable, pumped storage and energy limited units need both. A battery may leave them
    out."""
    if case.kind in _WITH_COSTS:
        for cod in _complex(case):
            for element in ("startup_cost", "no_load_cost"):
                if getattr(cod, element) is None:
                    yield breach(cod, element=element, hint=registered_kind(case))


@COSTS.rule(
    "CST003",
    Grade.SPEC,
    "Table 8",
    "The {element} cannot be submitted for {resource_name}, which is a {kind} unit",
    needs_registry=True,
)
def forbidden(case: OfferCase) -> Iterator[Breach]:
    """A unit sent a cost that its kind may not have.

    Wind, solar and other non-dispatchable units have no start-up or no-load cost. A zero cost unit
    has no no-load cost."""
    for cod in _complex(case):
        if case.kind in NON_DISPATCHABLE and cod.startup_cost:
            about = _whole(cod, _STARTUP)
            yield breach(cod.startup_cost, element=_STARTUP, kind=case.kind, about=about)
        if case.kind in (*NON_DISPATCHABLE, "zero_cost") and cod.no_load_cost is not None:
            about = _whole(cod, _NO_LOAD)
            yield breach((cod, _NO_LOAD), element=_NO_LOAD, kind=case.kind, about=about)


@COSTS.rule(
    "CST004",
    Grade.SPEC,
    "Table 8",
    "Start-up costs for cold, warm or hot states."
    " At least one and up to three values must be provided",
    verbatim=True,
    hint="The startup_cost element is there, but has none of hot, warm and cold.",
)
def one_state(case: OfferCase) -> Iterator[Breach]:
    """A startup_cost has none of hot, warm and cold."""
    for cod in case.data.cod_detail:
        if cod.startup_cost and not _by_state(cod.startup_cost):
            yield breach(cod.startup_cost, about=_whole(cod, _STARTUP))


@COSTS.rule(
    "CST005",
    Grade.SPEC,
    "Table 8",
    "The {name} value of {value} {currency} must be greater than or equal to 0 {currency}",
    verbatim=True,
)
def not_negative(case: OfferCase) -> Iterator[Breach]:
    """A start-up or no-load cost is negative.

    Table 8 also gives this message with MWh in place of the currency; the emulator sends the
    currency."""
    return (found for value, found in _gen_costs(case) if value < 0)


@COSTS.rule(
    "CST006",
    Grade.SPEC,
    "Table 8",
    "The {colder} start-up costs must be greater than or equal to {warmer} start-up costs",
    verbatim=True,
)
def colder_costs_more(case: OfferCase) -> Iterator[Breach]:
    """A colder start costs less than a warmer one."""
    for cod in case.data.cod_detail:
        for (warmer, low), (colder, high) in pairwise(_by_state(cod.startup_cost)):
            if high < low:
                about = _whole(cod, colder) + _whole(cod, warmer) + _whole(cod, _STARTUP)
                hint = f"The {colder} cost is {high:f}, and the {warmer} cost is {low:f}."
                yield breach(cod.startup_cost, colder=colder, warmer=warmer, about=about, hint=hint)


@COSTS.rule(
    "CST007",
    Grade.SPEC,
    "Table 8",
    "The {name} value of {value} {currency} must be equal to 0 when the unit is pumped storage",
    needs_registry=True,
    verbatim=True,
)
def zero_when_pumping(case: OfferCase) -> Iterator[Breach]:
    """A pumped storage unit's start-up or no-load cost is not zero."""
    if case.kind == "pumped_storage":
        yield from (found for value, found in _gen_costs(case) if value)


@COSTS.rule(
    "CST008",
    Grade.SPEC,
    "Table 10",
    "The shutdown_cost value of {value} {currency} for {resource_name}"
    " must be greater than or equal to 0 {currency}",
)
def shutdown_not_negative(case: OfferCase) -> Iterator[Breach]:
    """A shut-down cost is negative."""
    for cod in case.data.cod_detail:
        if cod.shutdown_cost is not None and cod.shutdown_cost < 0:
            about = _whole(cod, "shutdown_cost")
            yield breach((cod, "shutdown_cost"), value=cod.shutdown_cost, about=about)

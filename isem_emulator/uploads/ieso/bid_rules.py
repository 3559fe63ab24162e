"""Rules for a bid's header, hours and costs."""

from collections.abc import Iterator
from decimal import Decimal

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, breach
from isem_emulator.uploads.ieso.case import Case
from isem_emulator.uploads.ieso.common_rules import OUT_OF_FORMAT, out_of_format
from isem_emulator.uploads.ieso.file_rules import TEMPLATE
from isem_emulator.uploads.ieso.model import Bid
from isem_emulator.uploads.ieso.registry import CONSUMING, GENERATING, INTERTIE
from isem_emulator.uploads.values import listed, quoted

BIDS = RuleSet[Case[Bid]]("Ontario: bids")
TOP_RAMP_RATE = Decimal("999.9")


@BIDS.rule(
    "IES101", Grade.SPEC, f"{TEMPLATE}, TIEPOINT_ID", "A bid of type {type} {must} a tiepoint"
)
def tiepoint_given(case: Case[Bid]) -> Iterator[Breach]:
    """A tiepoint is missing or not allowed.

    An INJECTION or OFFTAKE needs one, and no other bid may have one."""
    kind, tiepoint = case.data.bid_type.value, case.data.tiepoint_id
    if kind and (kind in INTERTIE) != bool(tiepoint.value):
        yield breach(tiepoint, type=kind, must="must not have" if tiepoint.value else "must have")


@BIDS.rule(
    "IES102",
    Grade.SPEC,
    f"{TEMPLATE}, TIEPOINT_ID",
    "The tiepoint {name} is not {resource}'s, which has {tiepoints}",
    needs_registry=True,
)
def known_tiepoint(case: Case[Bid]) -> Iterator[Breach]:
    """The tiepoint does not belong to the scheduling point."""
    name, resource = case.data.tiepoint_id, case.resource
    if (
        resource
        and resource.tiepoints
        and name.value not in ("", *map(str.upper, resource.tiepoints))
    ):
        own = listed(resource.tiepoints)
        yield breach(name, name=quoted(name.value), resource=resource.name, tiepoints=own)


@BIDS.rule(
    "IES103",
    Grade.SPEC,
    f"{TEMPLATE}, DAILY_ENERGY_LIMIT",
    "A bid of type {type} must not have a daily energy limit",
)
def no_energy_limit(case: Case[Bid]) -> Iterator[Breach]:
    """A LOAD or OFFTAKE has a daily energy limit."""
    if case.data.daily_energy_limit and case.data.bid_type.value in CONSUMING:
        yield breach(case.data.daily_energy_limit, type=case.data.bid_type.value)


@BIDS.rule(
    "IES104", Grade.SPEC, f"{TEMPLATE}, DAILY_ENERGY_LIMIT and OPRES_RAMP_RATE", OUT_OF_FORMAT
)
def header_numbers(case: Case[Bid]) -> Iterator[Breach]:
    """A number in the bid header does not fit its format.

    The daily energy limit is 0 to 999999.9, and the reserve ramp rate 0.1 to 999.9."""
    yield from out_of_format(case.data.daily_energy_limit, "DAILY_ENERGY_LIMIT", "0", "999999.9")
    if case.data.bid_type.value not in INTERTIE:
        yield from out_of_format(case.data.opres_ramp_rate, "OPRES_RAMP_RATE", "0.1", "999.9")


@BIDS.rule(
    "IES105",
    Grade.SPEC,
    f"{TEMPLATE}, OPRES_RAMP_RATE",
    "The reserve ramp rate of {rate} is above the resource's maximum of {maximum} MW a minute",
    needs_registry=True,
    hint="The maximum is the resource's maximum_ramp_rate in the registry file.",
)
def reserve_ramp_rate(case: Case[Bid]) -> Iterator[Breach]:
    """A generator's reserve ramp rate is above its maximum ramp rate.

    That maximum is also the default."""
    rate, resource = case.data.opres_ramp_rate, case.resource
    maximum = resource.maximum_ramp_rate if resource and resource.type in GENERATING else None
    if rate and maximum is not None and rate.value > maximum:
        yield breach(rate, rate=rate.value, maximum=maximum)


@BIDS.rule(
    "IES106",
    Grade.SPEC,
    f"{TEMPLATE}, OPRES_RAMP_RATE",
    "The reserve ramp rate of {rate} is replaced by 999.9",
    severity=Severity.INFORMATION,
)
def intertie_ramp_rate(case: Case[Bid]) -> Iterator[Breach]:
    """An INJECTION's or OFFTAKE's reserve ramp rate became 999.9."""
    rate = case.data.opres_ramp_rate
    if rate and case.data.bid_type.value in INTERTIE and rate.value != TOP_RAMP_RATE:
        yield breach(rate, rate=rate.value)


@BIDS.rule(
    "IES107",
    Grade.SPEC,
    f"{TEMPLATE}, STANDING_DAY_TYPE",
    "A standing bid needs a day type: MON to SUN, or ALL",
)
def day_type(case: Case[Bid]) -> Iterator[Breach]:
    """A standing bid has no day type."""
    if case.data.standing and case.data.day_type.value == "":
        yield breach(case.data.day_type)


@BIDS.rule(
    "IES108",
    Grade.SPEC,
    f"{TEMPLATE}, STANDING_DAY_TYPE and EXPIRY_DATE",
    "{field} is ignored, since the bid is not STANDING",
    severity=Severity.WARNING,
)
def standing_only(case: Case[Bid]) -> Iterator[Breach]:
    """A bid that is not standing has a day type or expiry date."""
    bid = case.data
    if bid.standing is False and bid.day_type.value:
        yield breach(bid.day_type, field="STANDING_DAY_TYPE")
    if bid.standing is False and bid.expiry_date:
        yield breach(bid.expiry_date, field="EXPIRY_DATE")


@BIDS.rule(
    "IES109",
    Grade.SPEC,
    f"{TEMPLATE}, PRICE and QUANTITY",
    "Hour {hour} is given again; it was first given on line {first}",
)
def one_set_an_hour(case: Case[Bid]) -> Iterator[Breach]:
    """A bid gives an hour twice."""
    lines: dict[int, int] = {}
    for hours in (body.hours for body in case.data.bodies):
        if repeated := [hour for hour in hours.value if hour in lines]:
            yield breach(hours, hour=repeated[0], first=lines[repeated[0]])
        lines = dict.fromkeys(hours.value, hours.line) | lines


@BIDS.rule("IES110", Grade.SPEC, f"{TEMPLATE}, SPEED_NO_LOAD_COST and STARTUP_COST", OUT_OF_FORMAT)
def cost_formats(case: Case[Bid]) -> Iterator[Breach]:
    """A cost does not fit its format.

    Costs are whole dollars: 0 to 99999 for speed-no-load, and 0 to 999999 for start-up."""
    for body in case.data.bodies:
        yield from out_of_format(body.speed_no_load_cost, "SPEED_NO_LOAD_COST", "0", "99999")
        yield from out_of_format(body.startup_cost, "STARTUP_COST", "0", "999999")


def _costs_that_count(case: Case[Bid]) -> Iterator[Breach]:
    if case.frame != "after_edac":
        for name, cost in (each for body in case.data.bodies for each in body.costs):
            if cost.value:
                yield breach(cost, cost=name, type=case.data.bid_type.value)


@BIDS.rule("IES111", Grade.SPEC, "EDAC, dispatch data", "A bid of type {type} cannot have a {cost}")
def costs_of_generators(case: Case[Bid]) -> Iterator[Breach]:
    """A bid that is not a GENERATOR or PSU has a cost.

    Its start-up and speed-no-load costs may only be zero."""
    if case.data.bid_type.value not in ("", *GENERATING):
        yield from _costs_that_count(case)


@BIDS.rule(
    "IES112",
    Grade.SPEC,
    "EDAC, start-up and speed-no-load costs",
    "The resource is not eligible for the production cost guarantee, so it cannot have a {cost}",
    needs_registry=True,
    hint="If it is eligible, give it pcg_eligible = true in the registry file.",
)
def costs_of_eligible(case: Case[Bid]) -> Iterator[Breach]:
    """A generator that is not eligible for PCG has a cost.

    Start-up and speed-no-load costs belong to the production cost guarantee (PCG)."""
    if case.resource and case.resource.type in GENERATING and not case.resource.pcg_eligible:
        yield from _costs_that_count(case)

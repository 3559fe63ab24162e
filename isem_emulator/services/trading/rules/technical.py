"""Rules for technical offers and set choices (Tables 12 and 16). The schema counts points."""

from collections.abc import Iterator

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.technical import GenTechnicalOffer, RatePoint

TECHNICAL = RuleSet[GenTechnicalOffer]("Technical offers")


def _rate_curves(offer: GenTechnicalOffer) -> Iterator[tuple[str, tuple[RatePoint, ...]]]:
    yield from ((f"{each.type} load_up", each.points) for each in offer.load_up)
    yield "deloading", offer.deloading
    yield from ((f"{each.type} ramp_rate", each.points) for each in offer.ramp_rate)


@TECHNICAL.rule(
    "TOD001",
    Grade.SPEC,
    "Table 12",
    "The block_loading of {resource_name} must have a {state} value when its flag is true",
)
def block_loads(offer: GenTechnicalOffer) -> Iterator[Breach]:
    """Block loading is on, but lacks a hot, warm or cold value."""
    if (block := offer.block_loading) and block.flag:
        yield from (breach(block, state=state) for state, mw in vars(block).items() if mw is None)


@TECHNICAL.rule(
    "TOD002",
    Grade.SPEC,
    "Table 12",
    "The first point of the {curve} of {resource_name} has a quantity of {quantity},"
    " but must have none",
    hint="The first point gives only a rate. Each later point adds the quantity of a break point.",
)
def first_point(offer: GenTechnicalOffer) -> Iterator[Breach]:
    """The first point of a rate curve has a quantity.

    The rate curves are load_up, deloading and ramp_rate."""
    for name, points in _rate_curves(offer):
        if points and points[0].quantity is not None:
            yield breach(points[0], curve=name, quantity=points[0].quantity)


@TECHNICAL.rule(
    "TOD003",
    Grade.SPEC,
    "Table 12",
    "Point {point} of the {curve} of {resource_name} must have a quantity",
)
def later_points(offer: GenTechnicalOffer) -> Iterator[Breach]:
    """A later point of a rate curve has no quantity."""
    for name, points in _rate_curves(offer):
        for number, point in enumerate(points[1:], 2):
            if point.quantity is None:
                yield breach(point, curve=name, point=number)


@TECHNICAL.rule(
    "TOD004", Grade.OURS, "Table 12", "{resource_name} has more than one {type} {element}"
)
def one_of_each_type(offer: GenTechnicalOffer) -> Iterator[Breach]:
    """A load_up, dwell_time, ramp_rate or soak_time repeats its type."""
    for element in ("load_up", "dwell_time", "ramp_rate", "soak_time"):
        seen = set()
        for each in getattr(offer, element):
            if each.type in seen:
                yield breach(each, element=element, type=each.type)
            seen.add(each.type)


UNAPPROVED_SET = TECHNICAL.declare(
    "TOD005",
    Grade.SPEC,
    "Table 16",
    "Set {set_number} of {resource_name} cannot be chosen: it must exist and be approved",
    """The chosen technical offer set is not approved.

    Every unit starts with an approved set 1.""",
    needs_registry=True,
)

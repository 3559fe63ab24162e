"""Rules for energy submissions, in both revisions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, breach
from isem_emulator.uploads.aeso.common_rules import Case
from isem_emulator.uploads.aeso.model import Block, Energy, EnergyRow
from isem_emulator.uploads.values import has_places, listed

PRICE_LIMIT = 1000
REASON_LENGTH = 255
_PRICES, _LEVELS = "AESO, C3 to C15", "AESO, C4 to C16"


class Standing(NamedTuple):
    origin: date
    hours: tuple[str, ...]


@dataclass(frozen=True)
class EnergyCase(Case[Energy]):
    # The available capability in force, by asset and date, then by hour.
    declared: Mapping[tuple[str, date], Mapping[str, Decimal | None]]
    # The standing submission that an asset and date fell back on until now.
    standing: Mapping[tuple[str, date], Standing]

    @cached_property
    def blocks(self) -> list[Block]:
        return [block for row in self.data.rows for block in row.blocks]

    @cached_property
    def steps(self) -> list[tuple[Block, Block]]:
        return [pair for row in self.data.rows for pair in pairwise(row.blocks)]

    def maximum_capability(self, asset: str, row: EnergyRow) -> Decimal:
        """The registered capability, or else the last block's MW, equal in the newer revision."""
        known = (self.registry or {}).get(asset)
        return Decimal(known.maximum_capability_mw) if known else row.blocks[-1].mw.value


ENERGY = RuleSet[EnergyCase]("Alberta: energy")


@ENERGY.rule(
    "AES101",
    Grade.SPEC,
    "AESO, C1",
    "Block {block} is offered but has no flex flag",
    hint="Row 4 needs a flex flag for each block that any hour offers.",
)
def flex_flags(case: EnergyCase) -> Iterator[Breach]:
    """A block that is offered has no flex flag in row 4."""
    count = max((len(row.blocks) for row in case.data.rows), default=0)
    for block, flag in enumerate((case.data.flexible or [])[:count]):
        if flag.value is None:
            yield breach(flag, block=block)


@ENERGY.rule(
    "AES102", Grade.SPEC, _PRICES, "Block {block}'s price of {price} is not in whole cents"
)
def cents(case: EnergyCase) -> Iterator[Breach]:
    """A price is not in whole cents."""
    for block, price, _ in case.blocks:
        if not has_places(price.value, 2):
            yield breach(price, block=block, price=price.value)


@ENERGY.rule(
    "AES103", Grade.SPEC, _PRICES, "Block {block}'s price of {price} must be from {least} to 999.99"
)
def price_range(case: EnergyCase) -> Iterator[Breach]:
    """A price is out of range.

    It must be above zero and below $1000/MWh. Block 0 may be at zero, to declare must-run."""
    for block, price, _ in case.blocks:
        if not 0 <= price.value < PRICE_LIMIT or (block and not price.value):
            yield breach(price, block=block, price=price.value, least="0.01" if block else "0")


@ENERGY.rule(
    "AES104",
    Grade.SPEC,
    "AESO, C5 to C15",
    "Block {block}'s price of {price} must be above the {previous} of the block before it",
)
def prices_rise(case: EnergyCase) -> Iterator[Breach]:
    """A block's price is not above that of the block before."""
    for before, (block, price, _) in case.steps:
        if price.value <= before.price.value:
            yield breach(price, block=block, price=price.value, previous=before.price.value)


@ENERGY.rule(
    "AES105",
    Grade.SPEC,
    _LEVELS,
    "Block {block}'s level of {mw} MW must be a whole number, {least} or more",
)
def whole_megawatts(case: EnergyCase) -> Iterator[Breach]:
    """A level is not a whole number of MW, or is too low.

    Only block 0 may be at zero."""
    for block, _, mw in case.blocks:
        least = 1 if block else 0
        if mw.value < least or not has_places(mw.value, 0):
            yield breach(mw, block=block, mw=mw.value, least=least)


@ENERGY.rule(
    "AES106",
    Grade.SPEC,
    "AESO, C6 to C16",
    "Block {block}'s level of {mw} MW is below the {previous} MW of the block before it;"
    " a level is the asset's whole output",
)
def levels_rise(case: EnergyCase) -> Iterator[Breach]:
    """A block's level is below that of the block before."""
    for before, (block, _, mw) in case.steps:
        if mw.value < before.mw.value:
            yield breach(mw, block=block, mw=mw.value, previous=before.mw.value)


@ENERGY.rule(
    "AES107",
    Grade.SPEC,
    _LEVELS,
    "Block {block}'s level of {mw} MW is above {asset}'s maximum capability of {maximum} MW",
    needs_registry=True,
    hint="The maximum is the asset's maximum_capability_mw in the registry file.",
)
def within_capability(case: EnergyCase) -> Iterator[Breach]:
    """A level is above the asset's maximum capability."""
    for asset in case.registered:
        maximum = asset.maximum_capability_mw
        for block, _, mw in case.blocks:
            if mw.value > maximum:
                yield breach(mw, block=block, mw=mw.value, asset=asset.name, maximum=maximum)


@ENERGY.rule(
    "AES108",
    Grade.SPEC,
    "AESO, C3 and C4",
    "{asset} must run at {level} MW: block 0 must hold all of that, at a price of zero",
    needs_registry=True,
    hint="The level is the asset's must_run_mw in the registry file.",
)
def must_run(case: EnergyCase) -> Iterator[Breach]:
    """Block 0 does not offer the whole must-run level at zero."""
    for asset in case.registered:
        for _, price, mw in (row.blocks[0] for row in case.data.rows):
            if asset.must_run_mw and (price.value or mw.value < asset.must_run_mw):
                yield breach(
                    price if price.value else mw, asset=asset.name, level=asset.must_run_mw
                )


@ENERGY.rule(
    "AES109",
    Grade.SPEC,
    "AESO (newer), section 2",
    "The last block ends at {mw} MW, short of {asset}'s maximum capability of {maximum} MW",
    needs_registry=True,
    hint="A value in column 17 selects the format's newer revision, which has this rule. Offer"
    " the whole capability, and declare what is available in column 17.",
)
def totals_capability(case: EnergyCase) -> Iterator[Breach]:
    """The last block is short of the asset's maximum capability.

    This applies only in the format's newer revision. A submission is of that revision if any of its
    rows has a value in column 17."""
    for asset in case.registered if case.data.newer_revision else ():
        maximum = asset.maximum_capability_mw
        for _, _, mw in (row.blocks[-1] for row in case.data.rows):
            if mw.value < maximum:
                yield breach(mw, mw=mw.value, asset=asset.name, maximum=maximum)


@ENERGY.rule(
    "AES110",
    Grade.SPEC,
    "AESO (newer), C17",
    "The available capability of {mw} MW must be from 0 to {asset}'s maximum of {maximum} MW",
)
def capability_range(case: EnergyCase) -> Iterator[Breach]:
    """The available capability is negative or above the maximum.

    With no registry, the last block's level stands for the maximum."""
    for row in case.data.rows:
        mw = row.available_capability.value
        for asset, _, _ in case.data.assets:
            maximum = case.maximum_capability(asset, row)
            if mw is not None and not 0 <= mw <= maximum:
                yield breach(row.available_capability, mw=mw, asset=asset, maximum=maximum)


@ENERGY.rule(
    "AES111",
    Grade.SPEC,
    "AESO (newer), C18",
    "{asset}'s available capability changes from {before} to {mw} MW, which needs a reason",
    hint="Give the reason in column 18 of that hour's row.",
)
def capability_reason(case: EnergyCase) -> Iterator[Breach]:
    """A change of available capability has no reason.

    The new value is compared with the one in force for that hour, or with the maximum capability if
    there is none."""
    for (asset, _), declared in case.declared.items():
        for row in case.data.rows:
            mw, maximum = row.available_capability.value, case.maximum_capability(asset, row)
            if mw is not None and 0 <= mw <= maximum and not row.reason.value:
                before = declared.get(row.hour.value)
                before = maximum if before is None else before
                if mw != before:
                    yield breach(row.reason, asset=asset, before=before, mw=mw)


@ENERGY.rule(
    "AES112", Grade.SPEC, "AESO (newer), C18", "The reason has {length} characters; 255 is the most"
)
def reason_length(case: EnergyCase) -> Iterator[Breach]:
    """A reason has more than 255 characters."""
    for row in case.data.rows:
        if len(row.reason.value) > REASON_LENGTH:
            yield breach(row.reason, length=len(row.reason.value))


@ENERGY.rule(
    "AES113",
    Grade.OURS,
    "AESO (newer), C17",
    "Hour {hour} has no available capability",
    hint="Give it in column 17, as another hour has one or this hour has a reason.",
)
def capability_given(case: EnergyCase) -> Iterator[Breach]:
    """An hour lacks its available capability.

    It needs one if another hour has one, or if it has a reason."""
    for row in case.data.rows:
        expected = case.data.newer_revision or row.reason.value
        if expected and row.available_capability.value is None:
            yield breach(row.available_capability, hour=row.hour.value)


@ENERGY.rule(
    "AES114",
    Grade.SPEC,
    "AESO, standing flag",
    "This replaces {asset}'s standing submission of {origin} for all of {date},"
    " so the offer for hour ending {hours} is dropped",
    severity=Severity.WARNING,
    hint="A standing submission applies only to a date with no other. Repeat those hours here to"
    " keep them.",
)
def standing_hours_dropped(case: EnergyCase) -> Iterator[Breach]:
    """A submission drops hours that a standing submission gave.

    A standing submission applies only to a day with no submission at all."""
    for given in case.data.hours:
        kept = {hour.value for hour in given}
        for (asset, day), (origin, hours) in case.standing.items():
            if dropped := [hour for hour in hours if hour not in kept]:
                yield breach(given[0], asset=asset, date=day, origin=origin, hours=listed(dropped))

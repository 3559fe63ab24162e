"""Rules for dispatchable asset characteristics. The operator checks little, so none refuses."""

from collections.abc import Iterator

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, breach
from isem_emulator.uploads.aeso.common_rules import Case
from isem_emulator.uploads.aeso.model import Dac
from isem_emulator.uploads.aeso.registry import Asset

DAC = RuleSet[Case[Dac]]("Alberta: dispatchable asset characteristics")


def ignored_for(asset: Asset) -> list[str]:
    taken = {"pss_available": asset.pss, "avr_available": asset.avr}
    return [name for name, yes in (taken | {"lead_time": asset.kind == "sink"}).items() if not yes]


@DAC.rule(
    "AES201",
    Grade.SPEC,
    "AESO DAC, table of required columns",
    "{service} needs {column}, which is empty and is stored as null",
    severity=Severity.WARNING,
)
def needed_columns(case: Case[Dac]) -> Iterator[Breach]:
    """A column that a support service needs is empty.

    The service's other columns are ignored."""
    for row in case.data.rows:
        for column, found in row.values.items():
            if found.value is None:
                yield breach(found, service=row.service, column=column)


@DAC.rule(
    "AES202",
    Grade.SPEC,
    "AESO DAC, 3C7, 3C8 and 3C10",
    "{column} does not apply to {asset}, and is ignored",
    severity=Severity.INFORMATION,
    needs_registry=True,
    hint="In the registry file, pss and avr allow the two flags, and only a sink has a lead time.",
)
def applicable(case: Case[Dac]) -> Iterator[Breach]:
    """A characteristic does not apply to the asset.

    The PSS and AVR flags apply only to assets that may submit them, and the lead time only to
    sinks."""
    for asset in case.registered:
        for column in ignored_for(asset):
            found = case.data.characteristics.get(column)
            if found and found.value is not None:
                yield breach(found, column=column, asset=asset.name)


@DAC.rule(
    "AES203",
    Grade.SPEC,
    "AESO DAC, 3C10",
    "The lead time of {hours} hours is under an hour, and should be given as 0",
    severity=Severity.WARNING,
)
def short_lead_time(case: Case[Dac]) -> Iterator[Breach]:
    """A lead time of under an hour is not given as zero."""
    found = case.data.characteristics.get("lead_time")
    if found and found.value and found.value < 1:
        yield breach(found, hours=found.value)

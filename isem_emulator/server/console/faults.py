"""Planned faults, in a form and in words."""

from collections.abc import Mapping

import msgspec

from isem_emulator.assembly.catalogue import checked_fault
from isem_emulator.core.errors import OperatorError
from isem_emulator.documents.mapping import QUERIED, SUBMITTED
from isem_emulator.engine.planned_faults import PlannedFault

KINDS = {
    "http": "HTTP status",
    "soap_fault": "SOAP Fault",
    "rule": "A rule's error",
    "delay": "Delay",
    "drop": "Dropped connection",
    "drop_after_commit": "Dropped after the commit",
}
TRANSACTIONS = tuple(SUBMITTED | QUERIED)
_OPTIONS = {"delay": "seconds", "http": "status", "rule": "code", "soap_fault": "message"}


def from_form(form: Mapping[str, str]) -> PlannedFault:
    """The form has a field for each kind's option; only the chosen kind's counts."""
    names = ("kind", "times", "participant", "transaction", _OPTIONS.get(form.get("kind", ""), ""))
    fields = {name: value for name in names if (value := form.get(name, "").strip())}
    if "code" in fields:
        fields["code"] = fields["code"].upper()
    try:
        return checked_fault(msgspec.convert(fields, PlannedFault, strict=False))
    except msgspec.ValidationError as error:
        raise OperatorError(str(error).replace(" - at `$.", " for `").replace("`", "")) from None


def effect(fault: PlannedFault) -> str:
    detail = (
        f"{fault.seconds:g} s" if fault.seconds else fault.status or fault.code or fault.message
    )
    return f"{KINDS[fault.kind]}: {detail}" if detail else KINDS[fault.kind]

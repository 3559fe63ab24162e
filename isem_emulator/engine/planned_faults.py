"""Failures of the SOAP endpoints that a tester has ordered in advance."""

import threading
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from isem_emulator.documents import dialects
from isem_emulator.documents.mapping import QUERIED, SUBMITTED
from isem_emulator.documents.parsing import Element

FaultKind = Literal["delay", "http", "soap_fault", "rule", "drop", "drop_after_commit"]
_NEEDS = {"delay": "seconds", "http": "status", "rule": "code"}
_OPTIONS = {
    "seconds": "delay",
    "status": "http",
    "code": "rule",
    "values": "rule",
    "message": "soap_fault",
}


class PlannedFault(Struct, frozen=True, forbid_unknown_fields=True):
    kind: FaultKind
    times: Annotated[int, Meta(ge=1)] = 1
    # It strikes only this participant's documents, and only those that hold this element.
    participant: str | None = None
    transaction: str | None = None
    seconds: Annotated[float, Meta(gt=0, le=600)] | None = None
    status: Annotated[int, Meta(ge=400, le=599)] | None = None
    message: str | None = None
    code: str | None = None
    # For the rule's template, beyond what the header and the transaction give.
    values: dict[str, str] = {}

    def __post_init__(self) -> None:
        if (needed := _NEEDS.get(self.kind)) and getattr(self, needed) is None:
            raise ValueError(f"a fault of kind {self.kind} needs `{needed}`")
        for option, kind in _OPTIONS.items():
            if self.kind != kind and getattr(self, option) not in (None, {}):
                raise ValueError(f"`{option}` is for a fault of kind {kind}, not {self.kind}")
        if self.transaction not in (None, *SUBMITTED, *QUERIED):
            known = ", ".join(SUBMITTED | QUERIED)
            raise ValueError(f"the transaction {self.transaction!r} is not one of {known}")

    def given(self) -> dict[str, Any]:
        """Its keys that have a value."""
        return {key: value for key, value in asdict(self).items() if value not in (None, {})}

    def matches(self, root: Element | None) -> bool:
        # Only trading handlers can answer with a rule's error.
        if self.kind == "rule" and (root is None or root.tag != "bids_offers"):
            return False
        headers = [] if root is None else list(root)
        participants = {header.get("participant_name") for header in headers}
        elements = {
            dialects.spellings.usual_name(child.tag) for header in headers for child in header
        }
        return self.participant in {None, *participants} and self.transaction in {None, *elements}


class FaultPlan:
    """The faults still to come. Each request takes the first that matches it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._faults: list[PlannedFault] = []
        self._cleared = threading.Event()

    def add(self, fault: PlannedFault) -> None:
        with self._lock:
            self._faults.append(fault)

    def remaining(self) -> list[PlannedFault]:
        with self._lock:
            return list(self._faults)

    def clear(self) -> None:
        with self._lock:
            self._faults.clear()
            self._cleared.set()
            self._cleared = threading.Event()

    def take(self, root: Element | None) -> tuple[PlannedFault, threading.Event] | None:
        """The fault that strikes, and an event that is set when the plan is next cleared."""
        with self._lock:
            for index, fault in enumerate(self._faults):
                if fault.matches(root):
                    left = fault.times - 1
                    self._faults[index : index + 1] = [replace(fault, times=left)] if left else []
                    return fault, self._cleared
        return None

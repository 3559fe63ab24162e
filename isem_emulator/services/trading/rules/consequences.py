"""One message for one fault: a violation is left out if it only follows from another's error.

A breach may say what it is `about`: first the part at fault, then the parts that it was compared
with. If it does not, it is about the part at which it points.
"""

from collections.abc import Iterable
from typing import cast

from isem_emulator.core.findings import Severity, Violation
from isem_emulator.engine.settings import Settings

_UNWANTED_COST = ("CST001", "CST003")
# The rules whose errors explain a violation that is about the same part.
_CAUSES = {
    "COD005": ("COD002", "COD003", "COD007"),
    "COD006": ("COD002", "COD003", "COD007"),
    "COD009": ("COD007",),
    "CST004": _UNWANTED_COST,
    "CST005": _UNWANTED_COST,
    "CST006": (*_UNWANTED_COST, "CST005", "CST007"),
    "CST007": (*_UNWANTED_COST, "CST005"),
    "CST008": _UNWANTED_COST,
    "FOR002": ("FOR001",),
    "FOR004": ("FOR003",),
    "GAT002": ("PN009",),
    "PER004": ("PER001", "PER002", "PER003"),
    "PER005": ("PER001",),
    "PN004": ("PN002", "PN003"),
    "PN005": ("PN007",),
    "PN006": ("PN007",),
    "PN012": ("PN002", "PN003", "PN008", "PN009"),
    "STD006": ("STD008",),
    "STD007": ("STD006", "STD008"),
}


def _about(violation: Violation) -> tuple[object, ...]:
    return cast(tuple[object, ...], violation.values.get("about", (id(violation.at),)))


def without_consequences(violations: Iterable[Violation], settings: Settings) -> list[Violation]:
    """A cause that the settings have relaxed hides nothing, so no verdict changes."""
    found = list(violations)
    errors = {
        (each.rule.code, _about(each)[0])
        for each in found
        if settings.severity(each.rule) is Severity.ERROR
    }
    return [
        each
        for each in found
        if not any(
            (cause, part) in errors
            for cause in _CAUSES.get(each.rule.code, ())
            for part in _about(each)
        )
    ]

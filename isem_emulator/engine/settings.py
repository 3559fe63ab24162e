"""A market's settings: the engine's own, and those that its services declare."""

from decimal import Decimal
from typing import Annotated, TypeVar

from msgspec import Meta, Struct

from isem_emulator.core.findings import Finding, Rule, Severity

Part = TypeVar("Part", bound=Struct)
Count = Annotated[int, Meta(ge=1)]


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    journal_max_entries: Count = 100_000
    """The journal drops its oldest entries beyond this number. Market data is never dropped."""
    journal_max_bytes: Count = 1024**3
    """The journal also drops its oldest entries beyond this size."""
    require_signature: bool = False
    """If it is true, each document must carry a signature. It needs `--tls`."""
    operator_token: Annotated[str, Meta(min_length=1)] | None = None
    """If it is set, callers on the operator's side must give this token."""
    idle_timeout: Annotated[float, Meta(gt=0, le=3600)] = 30
    """The server closes a connection that does nothing for this many seconds."""
    rules: dict[str, Severity] = {}
    """This table gives another severity to any rule that is not fixed."""
    # The settings of each service that the config file says something about.
    parts: tuple[object, ...] = ()

    def of(self, shape: type[Part]) -> Part:
        """A service's settings."""
        return next((each for each in self.parts if isinstance(each, shape)), None) or shape()

    def severity(self, rule: Rule) -> Severity:
        return self.rules.get(rule.code, rule.severity)

    def graded(self, finding: Finding) -> Finding | None:
        """The finding at its configured severity, or None if its rule is off."""
        severity = self.rules.get(finding.code, finding.severity)
        return None if severity is Severity.OFF else finding._replace(severity=severity)


def check_prices(floor: Decimal, cap: Decimal) -> None:
    if not (floor.is_finite() and cap.is_finite() and floor <= cap):
        raise ValueError(f"price_floor ({floor}) and price_cap ({cap}) must be numbers, in order")

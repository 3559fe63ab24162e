"""The config file."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from isem_emulator.errors import SetupError
from isem_emulator.files import FilePath, convert, read_toml
from isem_emulator.findings import Finding, Rule, Severity

Count = Annotated[int, Meta(ge=1)]


def _check_prices(floor: Decimal, cap: Decimal) -> None:
    if not (floor.is_finite() and cap.is_finite() and floor <= cap):
        raise ValueError(f"price_floor ({floor}) and price_cap ({cap}) must be numbers, in order")


class IesoSettings(Struct, frozen=True, forbid_unknown_fields=True):
    price_floor: Decimal = Decimal(-2000)
    price_cap: Decimal = Decimal(2000)
    mandatory_window_hours: Annotated[int, Meta(ge=0, le=24)] = 2
    # Empty: any code is taken, since the sources list none.
    reason_codes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _check_prices(self.price_floor, self.price_cap)


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    price_floor: Decimal = Decimal(-1000)
    price_cap: Decimal = Decimal(15000)
    cod_spelling: Literal["spec", "live"] = "spec"
    vtod_approval: Literal["manual", "immediate", "11-working-days"] = "manual"
    journal_max_entries: Count = 100_000
    journal_max_bytes: Count = 1024**3
    require_signature: bool = False
    operator_token: Annotated[str, Meta(min_length=1)] | None = None
    idle_timeout: Annotated[float, Meta(gt=0, le=3600)] = 30
    rules: dict[str, Severity] = {}
    ieso: IesoSettings = IesoSettings()

    def __post_init__(self) -> None:
        _check_prices(self.price_floor, self.price_cap)

    def severity(self, rule: Rule) -> Severity:
        return self.rules.get(rule.code, rule.severity)

    def graded(self, finding: Finding) -> Finding | None:
        """The finding at its configured severity, or None if its rule is off."""
        severity = self.rules.get(finding.code, finding.severity)
        return None if severity is Severity.OFF else finding._replace(severity=severity)


def load_settings(source: FilePath | Mapping[str, object] | None) -> Settings:
    if source is None:
        return Settings()
    if isinstance(source, Mapping):
        origin, settings = "config", convert(source, Settings, "config")
    else:
        origin, settings = str(source), read_toml(source, Settings)
    if settings.rules:
        rules = {code.upper(): severity for code, severity in settings.rules.items()}
        settings = replace(settings, rules=rules)
        _check_codes(settings, origin)
    return settings


def _check_codes(settings: Settings, origin: str) -> None:
    from isem_emulator.catalogue import all_rules

    rules = all_rules()
    for code, severity in settings.rules.items():
        if code not in rules:
            raise SetupError(f"{origin}: there is no rule {code!r}; `isem rules` lists them")
        if rules[code].fixed and severity is not rules[code].severity:
            raise SetupError(f"{origin}: {code} stays an error: such a request cannot be processed")

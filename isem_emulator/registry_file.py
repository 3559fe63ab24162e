"""The registry file: who may trade, and with which units."""

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from isem_emulator.errors import SetupError
from isem_emulator.files import FilePath, convert, read_toml
from isem_emulator.market.registry import Participant, Registry, Unit


class _RegistryFile(Struct, forbid_unknown_fields=True):
    participants: tuple[Participant, ...] = ()
    units: tuple[Unit, ...] = ()
    aeso: dict[str, Any] | None = None
    ieso: dict[str, Any] | None = None


def load_registry(source: FilePath | Mapping[str, object] | None) -> Registry:
    """The registry in a file or mapping; the demo market for None."""
    if source is None:
        from isem_emulator.market.demo import demo_registry

        return demo_registry()
    if isinstance(source, Mapping):
        origin, data = "registry", convert(source, _RegistryFile, "registry")
    else:
        origin, data = str(source), read_toml(source, _RegistryFile)
    if not (data.participants or data.aeso or data.ieso):
        raise SetupError(f"{origin}: holds no [[participants]]")
    _check_unique(origin, "participant", (each.name for each in data.participants))
    _check_unique(origin, "unit", (unit.name for unit in data.units))
    for participant in data.participants:
        _check_unique(origin, f"{participant.name}'s user", (u.name for u in participant.users))
    registry = Registry.of(data.participants, data.units)
    for unit in data.units:
        if unit.participant not in registry.participants:
            raise SetupError(
                f"{origin}: unit {unit.name} belongs to {unit.participant!r},"
                " which is not among the [[participants]]"
            )
    return replace(registry, other_markets=_other_markets(data, origin))


def _other_markets(data: _RegistryFile, origin: str) -> dict[str, Mapping[str, object]]:
    """Checked here, but kept as plain data: a market's code loads only if it has a table."""
    tables: dict[str, Mapping[str, object]] = {}
    if data.aeso is not None:
        from isem_emulator.aeso.registry import AesoRegistry

        convert(data.aeso, AesoRegistry, f"{origin}: [aeso]")
        tables["aeso"] = deepcopy(data.aeso)
    if data.ieso is not None:
        from isem_emulator.ieso.registry import IesoRegistry

        convert(data.ieso, IesoRegistry, f"{origin}: [ieso]")
        tables["ieso"] = deepcopy(data.ieso)
    return tables


def _check_unique(origin: str, what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise SetupError(f"{origin}: {what} {name} is listed {count} times")

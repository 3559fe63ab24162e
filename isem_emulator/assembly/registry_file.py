"""The registry file: who may trade, and with which units."""

from collections import Counter
from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import Source
from isem_emulator.core.toml_files import Tables
from isem_emulator.market.registry import Participant, Registry, Unit


class _RegistryFile(Struct, forbid_unknown_fields=True):
    participants: tuple[Participant, ...] = ()
    units: tuple[Unit, ...] = ()


def load_registry(source: Source) -> Registry:
    """The registry in a file or mapping. With None, it is the demo market's."""
    if source is None:
        from isem_emulator.market.demo import demo_registry

        return demo_registry()
    tables = Tables(source, "registry")
    origin, data, others = tables.origin, tables.take(_RegistryFile), {}
    for name in [each for each in tables.left if each in SERVICES.names]:
        if (shape := SERVICES[name].registry) and (table := tables.left.pop(name)) is not None:
            others[name] = tables.convert(table, shape, f"{origin}: [{name}]")
    tables.refuse_the_rest()
    if not (data.participants or others):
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
    return replace(registry, tables=others)


def _check_unique(origin: str, what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise SetupError(f"{origin}: {what} {name} is listed {count} times")

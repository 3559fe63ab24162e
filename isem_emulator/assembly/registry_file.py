"""The registry file: who may trade, and with which units."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple, replace

from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import Source, read_bytes
from isem_emulator.core.toml_files import Tables
from isem_emulator.documents.parsing import as_utf8
from isem_emulator.engine.context import Setup
from isem_emulator.market.registry import Participant, Registry, Unit, UnitDefaults

DOCUMENT_KEYS = ("standing_data", "technical_offer")


class _ListedUnit(Unit, frozen=True):
    # Each is a document's text, or names its file.
    standing_data: Any = None
    technical_offer: Any = None

    @property
    def unit(self) -> Unit:
        return Unit(*astuple(self)[: -len(DOCUMENT_KEYS)])


class _RegistryFile(Struct, forbid_unknown_fields=True):
    participants: tuple[Participant, ...] = ()
    units: tuple[_ListedUnit, ...] = ()


def load_registry(
    source: Source, setup: Setup | None = None, *, documents: bool = True
) -> Registry:
    """The registry in a file or mapping. With None, it is the demo market's.

    The units' documents are read in the dialect of `setup`, and judged by its settings.
    A mapping may be a remote caller's JSON, so no string in it opens a file: only a Path does."""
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
    registry = Registry.of(data.participants, (each.unit for each in data.units))
    for unit in data.units:
        if unit.participant not in registry.participants:
            raise SetupError(
                f"{origin}: unit {unit.name} belongs to {unit.participant!r},"
                " which is not among the [[participants]]"
            )
    if not documents:
        return replace(registry, tables=others)
    folder = None if isinstance(source, Mapping) else Path(source).parent
    defaults = dict(_defaults(data.units, origin, folder, setup or Setup(SERVICES, None)))
    return replace(registry, tables=others, defaults=defaults)


def is_document(value: str) -> bool:
    """Whether a value is a document's text, and not a file's name."""
    return value.lstrip("\ufeff \t\r\n").startswith("<")


def _defaults(
    units: Iterable[_ListedUnit], origin: str, folder: Path | None, setup: Setup
) -> Iterator[tuple[str, UnitDefaults]]:
    listed = [each for each in units if (each.standing_data, each.technical_offer) != (None, None)]
    if not listed:
        return
    from isem_emulator.services.trading.registered import Submission

    @cache
    def in_file(path: Path) -> Submission:
        return Submission(read_bytes(path), str(path), setup)

    def submission(entry: _ListedUnit, key: str) -> Submission:
        value, place = getattr(entry, key), f"{origin}: the {key} of {entry.name}"
        if isinstance(value, str) and is_document(value):
            return Submission(as_utf8(value.lstrip()), place, setup)
        if not (isinstance(value, str | PathLike) and value) or "\0" in str(value):
            raise SetupError(f"{place} must be a file's name or a document's text")
        if folder is None and isinstance(value, str):
            raise SetupError(
                f"{place} must be the document's text, or in Python a pathlib.Path:"
                " only a registry file can name other files"
            )
        try:
            # Backslashes too, so that a registry that was written on Windows loads anywhere.
            return in_file(folder / str(value).replace("\\", "/") if folder else Path(value))
        except SetupError as error:
            raise SetupError(f"{place}: {error}") from None

    for entry in listed:
        unit = entry.unit
        on, offer, technical = date.min, None, unit.empty_technical_offer()
        if entry.standing_data is not None:
            on, offer = submission(entry, "standing_data").standing_data(unit)
        if entry.technical_offer is not None:
            technical = submission(entry, "technical_offer").technical_offer(unit)
        yield unit.name, UnitDefaults(on, offer, technical)


def _check_unique(origin: str, what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise SetupError(f"{origin}: {what} {name} is listed {count} times")

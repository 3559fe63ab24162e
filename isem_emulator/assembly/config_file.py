"""The config file. Each of its keys belongs to the engine or to one service."""

from collections.abc import Mapping
from typing import Any

import msgspec

from isem_emulator.assembly.catalogue import all_rules
from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import Source
from isem_emulator.core.toml_files import Tables
from isem_emulator.engine.settings import Settings


def load_settings(source: Source) -> Settings:
    tables = Tables({} if source is None else source, "config")
    settings, parts = tables.take(Settings, without="parts"), []
    for shape in (each.settings for each in SERVICES if each.settings):
        parts.append(tables.take(shape))
        if not tables.left:
            break
    tables.refuse_the_rest()
    rules = {code.upper(): severity for code, severity in settings.rules.items()}
    for code, severity in rules.items():
        if not (rule := all_rules().get(code)):
            raise SetupError(f"{tables.origin}: there is no rule {code!r}; `isem rules` lists them")
        if rule.fixed and severity is not rule.severity:
            problem = f"{code} stays an error: such a request cannot be processed"
            raise SetupError(f"{tables.origin}: {problem}")
    return msgspec.structs.replace(settings, rules=rules, parts=tuple(parts))


def as_table(settings: Settings) -> dict[str, Any]:
    """The content of a config file that gives these settings."""
    table: dict[str, Any] = msgspec.to_builtins(settings)
    return {key: value for part in (*table.pop("parts"), table) for key, value in part.items()}


def overlaid(config: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """One config file's content laid over another's. Their tables are merged key by key."""
    merged = {**config, **over}
    for name in config.keys() & over.keys():
        if isinstance(config[name], Mapping) and isinstance(over[name], Mapping):
            merged[name] = {**config[name], **over[name]}
    return merged

"""Turns the user's options into a market's setup, or into one clear error."""

from collections.abc import Mapping
from pathlib import Path

from isem_emulator.documents.schema import Schema
from isem_emulator.errors import SetupError
from isem_emulator.files import FilePath
from isem_emulator.handlers.context import Setup
from isem_emulator.registry_file import load_registry
from isem_emulator.settings import load_settings

Source = FilePath | Mapping[str, object] | None


def load_setup(
    registry: Source = None,
    config: Source = None,
    schema: FilePath | None = None,
    reports: FilePath | None = None,
) -> Setup:
    if reports is not None and not Path(reports).is_dir():
        raise SetupError(f"{reports}: not a folder of reports")
    return Setup(
        load_registry(registry),
        load_settings(config),
        None if schema is None else Schema(schema),
        None if reports is None else Path(reports),
    )

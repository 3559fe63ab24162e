"""Turns the user's options into a market's setup, or into one clear error."""

import os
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
    return Setup(
        load_registry(registry),
        load_settings(config),
        None if schema is None else Schema(schema),
        None if reports is None else _reports_folder(reports),
    )


def _reports_folder(path: FilePath) -> Path:
    from isem_emulator.reports import supplied

    try:
        os.scandir(path).close()
    except OSError as error:
        raise SetupError(f"{path}: not a folder of reports: {error.strerror}") from None
    folder = Path(path).absolute()
    # Now, so that a file that will not be served is warned of at the start.
    supplied.publications(folder, None)
    return folder

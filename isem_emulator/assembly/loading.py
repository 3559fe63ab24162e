"""Turns the user's options into a market's setup, or into one clear error."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import FilePath, Source
from isem_emulator.documents.schema import Schema
from isem_emulator.engine.context import Setup

if TYPE_CHECKING:
    from isem_emulator.documents.dialects.dialect import Dialect


def load_setup(
    registry: Source = None,
    config: Source = None,
    schema: FilePath | None = None,
    reports: FilePath | None = None,
    dialect: FilePath | None = None,
    *,
    demo: bool = True,
) -> Setup:
    """With no `registry` and no `demo`, the setup takes every participant and unit on trust."""
    setup = Setup(SERVICES, None)
    if config is not None:
        from isem_emulator.assembly.config_file import load_settings

        setup = setup._replace(settings=load_settings(config))
    setup = setup._replace(dialect=optional_dialect(dialect, schema))
    if demo or registry is not None:
        from isem_emulator.assembly.registry_file import load_registry

        setup = setup._replace(registry=load_registry(registry, setup))
    return setup._replace(
        official_schema=None if schema is None else Schema(schema),
        reports=None if reports is None else _reports_folder(reports),
    )


def optional_dialect(path: FilePath | None, schema: FilePath | None = None) -> "Dialect | None":
    if path is None:
        return None
    if schema is not None:
        raise SetupError("a dialect names its own schemas, so give it or a schema, not both")
    from isem_emulator.documents.dialects.loading import load_dialect

    return load_dialect(path)


def _reports_folder(path: FilePath) -> Path:
    from isem_emulator.services.reports import supplied

    try:
        os.scandir(path).close()
    except OSError as error:
        raise SetupError(f"{path}: not a folder of reports: {error.strerror}") from None
    folder = Path(path).absolute()
    # Now, so that a file that will not be served is warned of at the start.
    supplied.publications(folder, None)
    return folder

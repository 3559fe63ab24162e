"""Checks users' files with no server."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.tools.validation import second_validator
else:
    __getattr__ = on_first_use(__name__, "second_validator")

"""Dialects: how a toolkit's XML corresponds to ours, and the translation between the two."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.documents.dialects import loading, spellings
else:
    __getattr__ = on_first_use(__name__, "loading", "spellings")

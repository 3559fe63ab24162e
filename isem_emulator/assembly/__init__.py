"""Puts markets together from the one list of services. It loads what it needs on first use."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.assembly import catalogue, expecting, journal_text, uploading
else:
    __getattr__ = on_first_use(__name__, "catalogue", "expecting", "journal_text", "uploading")

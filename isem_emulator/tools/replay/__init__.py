"""Runs documents and scenarios against a market, and turns a journal into a scenario."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.tools.replay import remote
else:
    __getattr__ = on_first_use(__name__, "remote")

"""The console: the market in a browser, in local time (section 3.2)."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.server.console import app
else:
    __getattr__ = on_first_use(__name__, "app")

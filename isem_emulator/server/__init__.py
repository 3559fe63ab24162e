"""HTTP: the SOAP endpoints, the control API and the console."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.server import descriptions, vendor, web
else:
    __getattr__ = on_first_use(__name__, "descriptions", "vendor", "web")

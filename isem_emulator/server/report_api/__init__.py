"""SEMO's public report API, which has no sender and so serves only public reports."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

PATHS = ("/api/v1/", "/documents/")

if TYPE_CHECKING:
    from isem_emulator.server.report_api import routes
else:
    __getattr__ = on_first_use(__name__, "routes")

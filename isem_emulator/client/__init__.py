"""The participant's side. It never loads the server."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from isem_emulator.client.client import Client as Client
else:

    def __getattr__(name: str) -> object:
        # A server should not wait for zeep, which is slow to import.
        if name != "Client":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module(f"{__name__}.client").Client

"""The participant's side. It never loads the server."""

from isem_emulator.client.client import Client

__all__ = ["Client"]

"""The one list of services."""

from collections.abc import Callable, Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from sqlite3 import Connection

from isem_emulator.documents.parsing import Element
from isem_emulator.engine.context import Answer, Context
from isem_emulator.engine.service import Service
from isem_emulator.engine.store import Format, Store
from isem_emulator.market.registry import Registry

# A service loads only when those before it cannot answer, so trading comes first.
PACKAGES = (
    "isem_emulator.services.trading",
    "isem_emulator.services.status",
    "isem_emulator.services.reports",
    "isem_emulator.services.registration",
    "isem_emulator.uploads.aeso",
    "isem_emulator.uploads.ieso",
    "isem_emulator.services.balancing",
)
SNAPSHOT = Path(__file__).with_name("snapshot.sql")


class _Services:
    """Each service, by the name of its folder. This is what an engine is handed."""

    def __init__(self, packages: tuple[str, ...]) -> None:
        self.names = {package.rpartition(".")[2]: package for package in packages}
        self._answers: dict[str, Callable[[Context, Element], Answer]] = {}

    def __getitem__(self, name: str) -> Service:
        service: Service = import_module(f"{self.names[name]}.service").SERVICE
        return service

    def __iter__(self) -> Iterator[Service]:
        return (self[name] for name in self.names)

    def answer_for(self, root: str) -> Callable[[Context, Element], Answer]:
        if root not in self._answers:
            self._answers[root] = next(e.documents[root] for e in self if root in e.documents)
        return self._answers[root]

    def overlay(self, registry: Registry, store: Store) -> Registry:
        # Most markets have no registrations. They pay for one query, and never load the service.
        if not store.connection.execute("SELECT 1 FROM registrations LIMIT 1").fetchone():
            return registry
        from isem_emulator.services.registration.records import overlaid

        return overlaid(registry, store)

    @cached_property
    def format(self) -> Format:
        """It is read from a generated file, so that a market starts without loading any service."""
        snapshot = SNAPSHOT.read_text(encoding="utf-8")
        return Format(int(snapshot.split()[2].rstrip(".")), snapshot, self._migrate)

    def _migrate(self, connection: Connection, found: int) -> None:
        from isem_emulator.assembly.migrations import migrate

        migrate(self, connection, found)


SERVICES = _Services(PACKAGES)

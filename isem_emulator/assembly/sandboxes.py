"""The main market and the separate ones under `/s/{name}/`."""

import re
import threading
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from isem_emulator.assembly.config_file import as_table, load_settings, overlaid
from isem_emulator.assembly.registry_file import load_registry
from isem_emulator.core.errors import OperatorError, SetupError
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.journal import JournalEntry
from isem_emulator.engine.settings import Settings

Table = Mapping[str, Any]

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
_MOST = 1000
# These guard the server, not one of its markets.
_SERVER_SETTINGS = ("operator_token", "require_signature", "idle_timeout")


class Markets:
    """A sandbox starts from the main market's setup; its clock and data, in memory, are its own."""

    def __init__(self, main: Engine) -> None:
        self.main = main
        self._sandboxes: dict[str, Engine] = {}
        self._lock = threading.Lock()
        # Hears of each journal entry, after its sandbox's name or "" for the main market.
        self.watcher: Callable[[str, JournalEntry], None] = lambda sandbox, entry: None
        main.watcher = partial(self._heard, "")

    def sandbox(self, name: str) -> Engine | None:
        return self._sandboxes.get(name)

    def names(self) -> list[str]:
        with self._lock:
            return sorted(self._sandboxes)

    def create(self, name: str, registry: Table | None = None, config: Table | None = None) -> None:
        """`registry` replaces the main market's; `config` is laid over its settings."""
        if not _NAME.fullmatch(name):
            raise SetupError("a sandbox's name is 1 to 64 letters, digits, dots, dashes or _")
        setup = self.main.setup
        if config is not None:
            setup = setup._replace(settings=_overlaid(setup.settings, config))
        if registry is not None:
            setup = setup._replace(registry=load_registry(registry, setup))
        with self._lock:
            if name in self._sandboxes:
                raise OperatorError(f"the sandbox {name} exists already")
            if len(self._sandboxes) >= _MOST:
                raise OperatorError(f"there are {_MOST} sandboxes already; delete one first")
            engine = Engine(setup, now=self.main.clock.initial)
            engine.watcher = partial(self._heard, name)
            self._sandboxes[name] = engine

    def delete(self, name: str) -> bool:
        with self._lock:
            engine = self._sandboxes.pop(name, None)
        if engine:
            engine.close()
        return engine is not None

    def delete_sandboxes(self) -> None:
        for name in self.names():
            self.delete(name)

    def close(self) -> None:
        self.delete_sandboxes()
        self.main.close()

    def _heard(self, sandbox: str, entry: JournalEntry) -> None:
        self.watcher(sandbox, entry)


def _overlaid(settings: Settings, config: Table) -> Settings:
    own = as_table(settings)
    for name in _SERVER_SETTINGS:
        if config.get(name, own[name]) != own[name]:
            raise SetupError(f"config: {name} is the server's, so a sandbox cannot change it")
    return load_settings(overlaid(own, config))

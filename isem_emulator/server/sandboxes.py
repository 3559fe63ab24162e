"""The main market and the separate ones under `/s/{name}/`."""

import re
import threading

from isem_emulator.engine import Engine
from isem_emulator.errors import OperatorError

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
_MOST = 1000


class Markets:
    """A sandbox has the main market's setup, its own clock, and its data in memory."""

    def __init__(self, main: Engine) -> None:
        self.main = main
        self._sandboxes: dict[str, Engine] = {}
        self._lock = threading.Lock()

    def sandbox(self, name: str) -> Engine | None:
        return self._sandboxes.get(name)

    def names(self) -> list[str]:
        with self._lock:
            return sorted(self._sandboxes)

    def create(self, name: str) -> None:
        if not _NAME.fullmatch(name):
            raise ValueError("a sandbox's name is 1 to 64 letters, digits, dots, dashes or _")
        with self._lock:
            if name in self._sandboxes:
                raise OperatorError(f"the sandbox {name} exists already")
            if len(self._sandboxes) >= _MOST:
                raise OperatorError(f"there are {_MOST} sandboxes already; delete one first")
            self._sandboxes[name] = Engine(self.main.setup, now=self.main.clock.initial)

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

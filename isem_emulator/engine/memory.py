"""Remembers results that are slow to work out, until the market's data changes."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from isem_emulator.core.files import FilePath
from isem_emulator.engine.store import Format, Store

T = TypeVar("T")
_MOST = 16


class RememberingStore(Store):
    def __init__(self, format: Format, path: FilePath) -> None:
        super().__init__(format, path)
        self.results: dict[Hashable, Any] = {}

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Goes round whatever may change the data. The journal is written outside it."""
        before = self.connection.total_changes
        try:
            yield
        finally:
            if self.connection.total_changes != before:
                self.results.clear()


def remembered(store: Store, key: Hashable, work_out: Callable[[], T]) -> T:
    """The result must follow from the key and the stored data alone."""
    if not isinstance(store, RememberingStore):
        return work_out()
    # This number changes when another process writes to the file.
    key = key, store.connection.execute("PRAGMA data_version").fetchone()
    results = store.results
    result: T = results.pop(key) if key in results else work_out()
    results[key] = result
    if len(results) > _MOST:
        del results[next(iter(results))]
    return result

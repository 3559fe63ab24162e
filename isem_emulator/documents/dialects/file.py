"""A dialect file's content, and the search for the line that applies to one of our names."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Generic, Literal, TypeVar

from msgspec import Struct

T = TypeVar("T")
# The names from a document's root down. Ours start with "/" and the name of their root.
Path = tuple[str, ...]
OurRoot = Literal["bids_offers", "file_exchange", "registration_data", "market_info"]


class DialectFile(Struct, frozen=True, forbid_unknown_fields=True):
    schemas: tuple[str, ...] = ()
    wsdl: str | None = None
    time_suffix: str = ""
    # These two are keyed by the toolkit's names.
    unchecked: tuple[str, ...] = ()
    constants: dict[str, str] = {}
    # Each of their roots, and which of our documents it is.
    roots: dict[str, OurRoot] = {}
    # These three are keyed by our names. False says that the toolkit has no such thing.
    names: dict[str, str | tuple[str, ...] | bool] = {}
    words: dict[str, dict[str, str]] = {}
    assumed: dict[str, str] = {}


def split(key: str) -> Path:
    first, *rest = key.removeprefix("/").split("/")
    return ("/" * key.startswith("/") + first, *rest)


def ends_with(path: Path, ending: Path) -> bool:
    """A key that starts with "/" and a root's name fits under that root only.

    Above the last name, `cod_detail` also stands for `cod_detail[COMPLEX]` and its like."""
    if ending[0].startswith("/") and len(ending) > 1:
        return ending[0] == path[0] and ends_with(path, ending[1:])
    if len(ending) > len(path) or path[-1] != ending[-1]:
        return False
    pairs = zip(path[-len(ending) :], ending, strict=True)
    return all(wanted in (name, name.partition("[")[0].lstrip("/")) for name, wanted in pairs)


class Lines(Generic[T]):
    """One table of the file. A key is the end of a path, and the longest that fits comes first."""

    def __init__(self, table: Mapping[str, T]) -> None:
        self.unused = dict.fromkeys(table)
        self._taken: dict[Path, T | None] = {}
        self._by_last: dict[str, list[tuple[Path, str, T]]] = defaultdict(list)
        for key in sorted(table, key=lambda key: (-len(split(key)), -key.count("["))):
            self._by_last[split(key)[-1]].append((split(key), key, table[key]))

    def fitting(self, path: Path) -> Iterator[tuple[str, T]]:
        lines = self._by_last.get(path[-1], ())
        return ((key, value) for ending, key, value in lines if ends_with(path, ending))

    def take(self, path: Path) -> T | None:
        """The line that applies, which then counts as used."""
        if path not in self._taken:
            found = list(self.fitting(path))
            for key, _ in found:
                self.unused.pop(key, None)
            self._taken[path] = found[0][1] if found else None
        return self._taken[path]

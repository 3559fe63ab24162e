"""Which cells each part of a transaction came from, so that a finding can name them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from isem_emulator.documents.mapping import layout
from isem_emulator.documents.parsing import Element
from isem_emulator.tools.importing.tables import Cell, Row, Table


class Origin(NamedTuple):
    table: Table
    row: Row
    cells: tuple[Cell, ...] = ()

    def meant_by(self, message: str) -> Cell | Row:
        """The cell whose value the message names first, or else the first cell."""
        text = message.lower()
        named = {text.find(_word(cell)): cell for cell in reversed(self.cells)}
        named.pop(-1, None)
        return named[min(named)] if named else self.cells[0] if self.cells else self.row


def _word(cell: Cell) -> str:
    """What the market's messages call the cell's value."""
    name = cell.column.name
    for prefix in ("inc_", "dec_", "startup_"):
        name = name.removeprefix(prefix)
    # Some messages say "quantities".
    return name.removesuffix("y")


class Origins:
    def __init__(self) -> None:
        # By identity, since equal parts may come from different rows. Holding a part keeps its id.
        self._parts: list[object] = []
        self._known: dict[int, dict[str, Origin]] = {}

    def add(self, part: object, origin: Origin, field: str = "") -> None:
        self._parts.append(part)
        self._known.setdefault(id(part), {})[field] = origin

    def inherit(self, whole: object, *parts: object) -> None:
        for part in parts:
            for field, origin in self._known.get(id(part), {}).items():
                if origin.cells or field not in self._known.get(id(whole), {}):
                    self.add(whole, origin, field)

    def of(self, part: object) -> Origin:
        return self._known[id(part)][""]

    def within(
        self, element: Element, part: Any, outer: Origin
    ) -> Iterator[tuple[Element, Origin]]:
        """The origin of the element that `part` was written as, and of each one inside it."""
        known = self._known.get(id(part), {})
        origin = known.get("", outer)
        yield element, origin
        for slot in layout(part.__class__).slots:
            parent = element.find(slot.wrapper) if slot.wrapper else element
            value = getattr(part, slot.field)
            if parent is None or value is None:
                continue
            if slot.wrapper:
                yield parent, known.get(slot.field, origin)
            if slot.model:
                members = value if slot.repeated else (value,)
                for child, member in zip(parent.iterfind(slot.name), members, strict=True):
                    yield from self.within(child, member, origin)

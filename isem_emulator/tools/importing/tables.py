"""A table as rows of text, which can say where each cell stands."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from isem_emulator.core.errors import SetupError
from isem_emulator.tools.importing.columns import Column

# The text of a cell whose formula was saved without its value.
UNCALCULATED = "=..."
_REPORT = {"ParticipantName", "ResourceName", "TradeDate", "StartTime", "EndTime"}


class Number(str):
    """The text of a workbook's numeric cell, whose decimal mark is not in doubt."""


class Cell(NamedTuple):
    text: str
    column: Column
    line: int


class Row(NamedTuple):
    line: int
    # The cells are found by their column's key. Empty cells are left out.
    cells: dict[str, Cell]


@dataclass
class Table:
    origin: str
    # Nothing for XML or a workbook.
    separator: str
    # Its name in a workbook.
    sheet: str = ""
    # Set for a sheet that the user did not ask for by name.
    optional: bool = False
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Set if a name had to be read in a code page that may be the wrong one.
    encoding_note: str = ""

    @property
    def names(self) -> set[str]:
        across = {column.across[0] for column in self.columns if column.across}
        return across | {column.name for column in self.columns if column.name}

    @property
    def is_xml(self) -> bool:
        return not (self.separator or self.sheet)

    @property
    def published(self) -> bool:
        """Whether it has the form of the operator's reports, whose times are in UTC."""
        headings = {column.heading.lower() for column in self.columns}
        return self.is_xml or headings >= {name.lower() for name in _REPORT}

    def cells(self, names: Collection[str]) -> Iterator[Cell]:
        return (c for row in self.rows for c in row.cells.values() if c.column.name in names)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def row_name(self, line: int) -> str:
        return f"{'row' if self.sheet else 'line'} {line}"

    def place(self, at: Cell | Row | int | None) -> str:
        """Where a spreadsheet shows it."""
        if at is None:
            return self.origin
        line = at if isinstance(at, int) else at.line
        row = f"{self.origin}, row {line}" if self.sheet else f"{self.origin}:{line}"
        lettered = isinstance(at, Cell) and not self.is_xml and _letters(at.column.position)
        return f"{row}, column {lettered}" if lettered else row

    def error(self, problem: str, at: Cell | Row | int | None = None) -> SetupError:
        if isinstance(at, Cell):
            if at.text == UNCALCULATED:
                problem = "is a formula with no saved value; recalculate the workbook and save it"
            shown = at.text if len(at.text) <= 60 else at.text[:60] + "..."
            problem = f"{shown!r} under {at.column.heading!r} {problem}"
            at = at if self.sheet else at.line
        return SetupError(f"{self.place(at)}: {problem}")

    def lacks(self, problem: str, at: Row | None = None) -> SetupError:
        """An error for a missing column, which may be there under a heading that is not known."""
        unknown = [repr(each.heading) for each in self.columns if each.heading and not each.name]
        listed = f" (headings that are not known: {', '.join(unknown[:20])})" if unknown else ""
        return self.error(problem + listed, at)


def _letters(position: int) -> str:
    before, last = divmod(position - 1, 26)
    return _letters(before) + chr(ord("A") + last) if position else ""

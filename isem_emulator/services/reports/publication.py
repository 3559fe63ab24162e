"""One published file, computed or supplied. Nothing is read until its content is asked for."""

from collections.abc import Callable
from typing import NamedTuple, get_args

from isem_emulator.market.reports import FileType, ReportFile, ReportItem
from isem_emulator.services.reports.formats import Table, render

_ENDINGS: dict[str, FileType] = {each.lower(): each for each in get_args(FileType)}


class Publication(NamedTuple):
    # The item describes the XML form of the file.
    item: ReportItem
    title: str
    table: Callable[[], Table]
    # A supplied file's own bytes.
    original: Callable[[], bytes] | None = None

    @property
    def supplied(self) -> bool:
        return self.original is not None

    @property
    def stem(self) -> str:
        return split_name(self.item.file_name)[0]

    def file_name(self, file_type: FileType) -> str:
        return self.item.file_name if file_type == "XML" else f"{self.stem}.{file_type.lower()}"

    def file(self, file_type: FileType) -> ReportFile:
        if file_type == "XML" and self.original:
            content = self.original()
        else:
            content = render(file_type, self.item, self.title, self.table())
        return ReportFile(file_name=self.file_name(file_type), file_type=file_type, content=content)


def split_name(file_name: str) -> tuple[str, FileType | None]:
    """The name without its ending, and the type that the ending stands for."""
    stem, _, ending = file_name.rpartition(".")
    file_type = _ENDINGS.get(ending.lower()) if stem else None
    return (stem, file_type) if file_type else (file_name, None)

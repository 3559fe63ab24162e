"""Tables as documents that can be sent."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Context, localcontext
from pathlib import Path

from isem_emulator.assembly.loading import load_setup, optional_dialect
from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import FilePath
from isem_emulator.core.findings import Finding, refused
from isem_emulator.tools.importing.checking import Checker
from isem_emulator.tools.importing.columns import Zone
from isem_emulator.tools.importing.dates import DateOrder
from isem_emulator.tools.importing.documents import Document
from isem_emulator.tools.importing.gathering import Gathering
from isem_emulator.tools.importing.numbers import DecimalMark
from isem_emulator.tools.importing.saving import write_files
from isem_emulator.tools.importing.sheet import (
    Hints,
    Progress,
)

_LONGEST_RAMP = 24 * 60


@dataclass(frozen=True)
class ImportResult:
    """What the tables held: one document for each trading date, unit and kind of transaction."""

    # The documents are keyed by file name, with the earliest trading date first.
    documents: Mapping[str, bytes]
    # What was assumed, passed over or found wanting.
    notes: tuple[str, ...]
    # What the market would say. Each names its cell, and has the table's line and column.
    findings: tuple[Finding, ...] = ()

    @property
    def success(self) -> bool:
        """Whether the market would accept everything."""
        return not refused(self.findings)

    def write(self, folder: FilePath, *, overwrite: bool = False) -> list[Path]:
        """Writes all of the documents or none."""
        return write_files(folder, self.documents, overwrite=overwrite)


def import_table(
    path: FilePath,
    *more: FilePath,
    trading_date: date | None = None,
    registry: FilePath | Mapping[str, object] | None = None,
    participant_name: str | None = None,
    user_name: str | None = None,
    resource_name: str | None = None,
    times: Zone | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    sheets: Collection[str] = (),
    period_minutes: int | None = None,
    ramp: int | None = None,
    config: FilePath | Mapping[str, object] | None = None,
    progress: Progress | None = None,
    dialect: FilePath | None = None,
) -> ImportResult:
    """Reads workbooks, CSV tables and published PN reports. Raises `SetupError`.

    `trading_date`, `participant_name` and `resource_name` choose among the tables' rows, or stand
    in for a column that they lack. `ramp` is the minutes in which an A01 unit changes its level.
    """
    if ramp is not None and ramp not in range(1, _LONGEST_RAMP + 1):
        raise SetupError(f"a ramp lasts from 1 to {_LONGEST_RAMP} whole minutes, not {ramp!r}")
    hints = Hints(
        trading_date, participant_name, resource_name, times, date_order, decimal, period_minutes
    )
    setup = load_setup(registry, config)
    assert setup.registry
    spoken = optional_dialect(dialect)
    job = Gathering(hints, setup.registry, progress, demo=registry is None)
    # A host program's decimal context must not change the documents.
    with localcontext(Context()), Checker(setup, job.notes, demo=registry is None) as checker:
        job.read((path, *more), sheets)
        groups = job.groups(ramp and int(ramp))
        documents: dict[str, bytes] = {}
        findings: list[Finding] = []
        for name, entries in groups.items():
            job.progress("Checking documents", len(documents), len(groups))
            participant = job.owners[entries[0].transaction.resource_name]
            user = user_name or job.user(participant, entries)
            document = Document.of(entries, participant, user)
            findings += checker.check(document)
            documents[name] = document.file_content(spoken)
    return ImportResult(documents, job.all_notes(), tuple(findings))

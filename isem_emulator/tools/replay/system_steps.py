"""A scenario's `system` step, which holds what `POST /_isem/system` takes, or is "clear"."""

from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec import Struct

from isem_emulator.core.clock import as_instant
from isem_emulator.core.errors import OperatorError, SetupError
from isem_emulator.core.files import decode, read_bytes
from isem_emulator.core.shapes import convert_any_case
from isem_emulator.documents.shifting import shifted_instant, shifted_text
from isem_emulator.engine.journal import JournalEntry
from isem_emulator.services.balancing.reading import read_input

Table = dict[str, Any]


class _System(Struct, forbid_unknown_fields=True):
    """The market checks the figures, as it does those of any other caller."""

    start: Any = None
    end: Any = None
    imbalance_mwh: Any = None
    price: Any = None
    backup_price: Any = None
    unit: str | None = None
    mw: Any = None
    report: str | None = None
    report_text: str | None = None
    use: Literal["imbalance"] | None = None


def read(table: Table, folder: Path, origin: str) -> Table:
    """The checked table, with its times in UTC and the text of the report that it names."""
    fields = msgspec.structs.asdict(convert_any_case(table, _System, f"{origin}: system"))
    given = {key: value for key, value in fields.items() if value is not None}
    if given.keys() & {"report", "report_text", "use"}:
        if given.keys() - {"use"} not in ({"report"}, {"report_text"}):
            raise SetupError(f"{origin}: `system` takes one report, with nothing else but `use`")
    elif not given.keys() >= {"start", "end"}:
        raise SetupError(f"{origin}: `system` needs `start` and `end`, or a `report`")
    try:
        if "report" in given:
            given["report_text"] = decode(read_bytes(folder / given.pop("report")))
        return given | {key: as_instant(given[key]) for key in ("start", "end") if key in given}
    except (OperatorError, SetupError, ValueError) as error:
        raise SetupError(f"{origin}: {error}") from None


def call(system: Table | str) -> tuple[str, str, bytes]:
    """The method, path and body of the step's control API call."""
    if isinstance(system, str):
        return "DELETE", "system", b""
    if "report_text" in system:
        path = f"system?use={system['use']}" if "use" in system else "system"
        return "POST", path, system["report_text"].encode()
    # As text, since JSON would turn TOML's nan into nothing.
    body = {key: str(value) for key, value in system.items()}
    return "POST", "system", msgspec.json.encode(body)


def shifted(system: Table, by: timedelta) -> Table:
    if "report_text" in system:
        return system | {"report_text": _shifted_report(system["report_text"], by)}
    return system | {key: shifted_instant(system[key], by) for key in ("start", "end")}


def _shifted_report(text: str, by: timedelta) -> str:
    moved = shifted_text(text, by)
    # A report that cannot be read is the market's to refuse.
    with suppress(OperatorError):
        before, after = (read_input(each.encode()).starts for each in (text, moved))
        if set(after) != {shifted_instant(start, by) for start in before}:
            raise SetupError(
                "a price report can be moved to another date only if its times are written like"
                " 2027-01-15T17:30:00"
            )
    return moved


def journalled(entry: JournalEntry) -> Table | str | None:
    """The step that repeats the entry, if it gave or cleared the system's state."""
    path, _, use = entry.summary.partition("?use=")
    if entry.kind != "decision" or path not in ("system", "system/clear"):
        return None
    if path == "system/clear":
        return "clear"
    text = decode(entry.request).strip(" \n")
    if not text.lstrip().startswith("{"):
        return {"use": use or None, "report_text": text + "\n"}
    given: Table = msgspec.json.decode(text)
    return given | {key: as_instant(given[key]) for key in ("start", "end")}

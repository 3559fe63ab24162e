"""What a user should hear about an import that has succeeded."""

from collections.abc import Sequence
from datetime import date

from isem_emulator.core.clock import iso
from isem_emulator.market.calendar import Span, trading_day
from isem_emulator.market.notifications import PhysicalNotification
from isem_emulator.market.stretches import gaps
from isem_emulator.tools.importing import columns
from isem_emulator.tools.importing.notifications import ramps, steps
from isem_emulator.tools.importing.sheet import Entry, Sheet, some
from isem_emulator.tools.importing.tables import Table

_PN_ONLY = ("under_test_flag", "curve_type")
_OFFER_ONLY = (
    *columns.OFFER_PARTS,
    *columns.IN_CURVES,
    *("type", "curve", "point", "day_type", "expiry_date"),
)


def note_columns(table: Table) -> None:
    unused = {"", *(_OFFER_ONLY if columns.layout(table.names) == "pn" else _PN_ONLY)}
    if "start_mw" in table.names:
        unused.add("mw")
    if headings := [c.heading for c in table.columns if c.heading and c.name in unused]:
        table.note(f"these columns were not used: {', '.join(map(repr, headings))}")


def note_shapes(sheet: Sheet, documents: Sequence[Sequence[Entry]]) -> None:
    """Tells of PNs that leave part of their day out, or that do not fit their unit's curve type."""
    holes: dict[date, list[tuple[str, Span]]] = {}
    unfit: dict[str, dict[str, None]] = {"A01": {}, "A04": {}}
    for entries in documents:
        day, unit = entries[0].trading_date, entries[0].transaction.resource_name
        pns = [each for _, each, _ in entries if isinstance(each, PhysicalNotification)]
        curve = [segment for pn in pns for segment in pn.intervals]
        if curve and (gap := next(gaps(curve, trading_day(day).span), None)):
            holes.setdefault(day, []).append((unit, gap))
        registered = sheet.registry.units.get(unit)
        if registered and (steps if registered.pn_curve == "A01" else ramps)(curve):
            unfit[registered.pn_curve][unit] = None
    for day, found in sorted(holes.items()):
        unit, gap = found[0]
        sheet.table.note(
            f"not all of the {len(trading_day(day).periods())} periods of {day} have a PN for"
            f" {some([name for name, _ in found])}:"
            f" {unit} has none from {iso(gap.start_time)} to {iso(gap.end_time)}"
        )
    if unfit["A01"]:
        sheet.table.note(
            f"the market will refuse the steps of {some(list(unfit['A01']))}, registered as A01;"
            " give the ramps, with Start MW and End MW or as points under Time"
        )
    if unfit["A04"]:
        sheet.table.note(
            f"the market will refuse the ramps of {some(list(unfit['A04']))}, registered as A04;"
            " give one MW for each period"
        )

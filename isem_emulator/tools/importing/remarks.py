"""Notes on what an import passed over, or found wanting."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from isem_emulator.core.clock import iso
from isem_emulator.market.calendar import Span, trading_day
from isem_emulator.market.notifications import PhysicalNotification
from isem_emulator.market.registry import Registry
from isem_emulator.market.stretches import gaps
from isem_emulator.tools.importing import columns
from isem_emulator.tools.importing.notifications import ramps, steps
from isem_emulator.tools.importing.sheet import Entry, some
from isem_emulator.tools.importing.tables import Table

_PN_ONLY = ("under_test_flag", "curve_type")
_OFFER_ONLY = (
    *columns.OFFER_PARTS,
    *columns.IN_CURVES,
    *("type", "curve", "point", "day_type", "expiry_date"),
)


def note_columns(table: Table) -> None:
    unused = {
        "",
        "kind",
        "capacity_mw",
        *(_OFFER_ONLY if columns.layout(table.names) == "pn" else _PN_ONLY),
    }
    if "start_mw" in table.names:
        unused.add("mw")
    if headings := [c.heading for c in table.columns if c.heading and c.name in unused]:
        table.note(f"these columns were not used: {', '.join(map(repr, headings))}")


def shape_notes(registry: Registry, documents: Iterable[Sequence[Entry]]) -> Iterator[str]:
    """Tells of PNs that leave part of their day out, or that do not fit their unit's curve type."""
    holes: dict[date, list[tuple[str, Span]]] = {}
    unfit: dict[str, dict[str, None]] = {"A01": {}, "A04": {}}
    for entries in documents:
        day, unit = entries[0].trading_date, entries[0].transaction.resource_name
        pns = [e.transaction for e in entries if isinstance(e.transaction, PhysicalNotification)]
        curve = [segment for pn in pns for segment in pn.intervals]
        if curve and (gap := next(gaps(curve, trading_day(day).span), None)):
            holes.setdefault(day, []).append((unit, gap))
        registered = registry.units.get(unit)
        if registered and (steps if registered.pn_curve == "A01" else ramps)(curve):
            unfit[registered.pn_curve][unit] = None
    for day, found in sorted(holes.items()):
        unit, gap = found[0]
        yield (
            f"not all of the {len(trading_day(day).periods())} periods of {day} have a PN for"
            f" {some([name for name, _ in found])}:"
            f" {unit} has none from {iso(gap.start_time)} to {iso(gap.end_time)}"
        )
    for curve_type, shape in (("A01", "steps"), ("A04", "ramps")):
        if units := list(unfit[curve_type]):
            yield f"the market will refuse the {shape} of {some(units)}, registered as {curve_type}"

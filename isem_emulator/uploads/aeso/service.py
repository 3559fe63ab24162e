"""An Alberta file from end to end."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import product

from isem_emulator.core.findings import Finding, Violation, refused
from isem_emulator.documents.uploads import Status, UploadSubmission
from isem_emulator.engine.context import State
from isem_emulator.engine.service import Asked, Call, CallError, Service
from isem_emulator.uploads.aeso import records
from isem_emulator.uploads.aeso.common_rules import COMMON, Case, whole_day
from isem_emulator.uploads.aeso.dac_rules import DAC
from isem_emulator.uploads.aeso.days import hours_of
from isem_emulator.uploads.aeso.energy_rules import (
    ENERGY,
    EnergyCase,
    Standing,
    standing_hours_dropped,
)
from isem_emulator.uploads.aeso.file_rules import FILE, JOINED, MAX_ASSET_DAYS, TOO_LARGE
from isem_emulator.uploads.aeso.model import Dac, Energy, Submitted
from isem_emulator.uploads.aeso.reading import read_dac, read_energy
from isem_emulator.uploads.aeso.registry import AesoRegistry, Asset, assets_of
from isem_emulator.uploads.aeso.rows import Sheet, read_sheet, too_large
from isem_emulator.uploads.review import Judged, Outcome, Review, as_json, receiver
from isem_emulator.uploads.values import Reader

_NAMED = 5
# A price or level that is out of range is not also blamed for being out of order.
_CAUSES = {"AES104": "AES103", "AES106": "AES105"}


def receive(data: bytes, review: Review) -> Outcome:
    head = Reader()
    sheet = read_sheet(data, head)
    findings = review.judge(head.violations)
    return Outcome(sheet.format, findings, _parts(sheet, review, barred=refused(findings)))


def _parts(sheet: Sheet, review: Review, *, barred: bool) -> Iterator[Judged]:
    """One after the other, so that each is judged against those before it."""
    read = read_energy if sheet.format == "energy" else read_dac
    registry, count = assets_of(review.setup), 0
    for rows, heading in sheet.submissions:
        reader = Reader()
        if heading:
            reader.fault(JOINED, heading.cell(1))
        submitted = read(rows, reader)
        count += len(submitted.dates) * len(submitted.assets)
        if count > MAX_ASSET_DAYS:
            problem = f"The file's dates times its assets come to {count} by this submission"
            raise too_large(f"{problem}; the emulator takes {MAX_ASSET_DAYS}", rows[0].line)
        own = review.judge(reader.violations, *_violations(submitted, registry, review))
        accepted = not (barred or refused(own))
        if accepted:
            _store(submitted, registry or {}, review)
        own = _said_once(own, accepted=accepted)
        status: Status = "ACCEPTED" if accepted else "REJECTED"
        first = min((str(day.value) for day in submitted.dates), default="")
        yield Judged(UploadSubmission(rows[0].line, _subject(submitted), status), own, first)


def _said_once(findings: list[Finding], *, accepted: bool) -> list[Finding]:
    """Leaves out what another finding explains, and any warning of a loss that did not happen."""
    errors = {(each.code, each.line, each.column) for each in findings if refused([each])}
    drops = any(each.code == standing_hours_dropped.code for each in findings)
    idle = whole_day.code if accepted else standing_hours_dropped.code
    return [
        each
        for each in findings
        if (_CAUSES.get(each.code), each.line, each.column) not in errors
        and not (drops and each.code == idle and not refused([each]))
    ]


def _violations(
    submitted: Energy | Dac, registry: Mapping[str, Asset] | None, review: Review
) -> Iterator[Iterable[Violation]]:
    yield review.run(COMMON, Case(submitted, registry))
    if isinstance(submitted, Dac):
        yield review.run(DAC, Case(submitted, registry))
        return
    given = {hour.value for hours in submitted.hours for hour in hours}
    declared, standing = {}, {}
    for (asset, _, _), (day, _, _) in product(submitted.assets, submitted.dates):
        if submitted.newer_revision or not given.issuperset(hours_of(day)):
            offer = records.offer_in_force(review.store, asset, day)
            if submitted.newer_revision:
                declared[asset, day] = {h: x.available_capability for h, x in offer.hours.items()}
            if offer.standing_date:
                standing[asset, day] = Standing(offer.standing_date, tuple(offer.hours))
    yield review.run(ENERGY, EnergyCase(submitted, registry, declared, standing))


def _store(submitted: Energy | Dac, registry: Mapping[str, Asset], review: Review) -> None:
    if isinstance(submitted, Dac):
        records.store_dac(review.store, submitted, registry, review.transaction_id)
    else:
        records.store_energy(review.store, submitted, review.transaction_id)


def _subject(submitted: Submitted) -> str:
    words = []
    for found in (submitted.assets, submitted.dates):
        words += [str(each.value) for each in found[:_NAMED]]
        words += [f"and {len(found) - _NAMED} more"] if len(found) > _NAMED else []
    return " ".join(words)


def _in_force(state: State, asset: str, day: date) -> dict[str, object]:
    registry = assets_of(state.setup)
    if registry is not None and asset not in registry:
        raise CallError(f"the registry has no Alberta asset {asset}", 404)
    offer = records.offer_in_force(state.store, asset, day)
    return {
        "asset": asset,
        "trading_date": day,
        "hours_in_day": len(hours_of(day)),
        "standing_date": offer.standing_date,
        "energy": offer.hours,
        "dac": records.dac_in_force(state.store, asset, day),
    }


def _show(asked: Asked) -> object:
    """Shows what is in force for an Alberta asset on a trading date."""
    with asked.engine.view() as state:
        return as_json(_in_force(state, asked.path["asset"].upper(), asked.day("date")))


SERVICE = Service(
    uploads=receiver("aeso", receive, TOO_LARGE),
    rule_sets=(FILE, COMMON, ENERGY, DAC),
    tables=(records.OFFERS,),
    calls=(Call("GET", "aeso/assets/{asset:.+}/{date}", _show),),
    registry=AesoRegistry,
)

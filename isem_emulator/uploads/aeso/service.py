"""An Alberta file from end to end."""

from collections.abc import Mapping
from datetime import date

from isem_emulator.core.findings import Violation, refused
from isem_emulator.documents.uploads import UploadSubmission
from isem_emulator.engine.context import State
from isem_emulator.engine.service import Asked, Call, CallError, Service
from isem_emulator.uploads.aeso import records
from isem_emulator.uploads.aeso.common_rules import COMMON, Case
from isem_emulator.uploads.aeso.dac_rules import DAC
from isem_emulator.uploads.aeso.days import hours_of
from isem_emulator.uploads.aeso.energy_rules import ENERGY, EnergyCase
from isem_emulator.uploads.aeso.file_rules import FILE, MAX_ASSET_DAYS, TOO_LARGE
from isem_emulator.uploads.aeso.model import Dac, Energy, Submitted
from isem_emulator.uploads.aeso.reading import read_dac, read_energy
from isem_emulator.uploads.aeso.registry import AesoRegistry, Asset, assets_of
from isem_emulator.uploads.aeso.rows import read_sheet
from isem_emulator.uploads.review import Judged, Outcome, Review, as_json, receiver
from isem_emulator.uploads.values import START, Reader

_NAMED = 5


def receive(data: bytes, review: Review) -> Outcome:
    head = Reader()
    sheet = read_sheet(data, head)
    if sheet is None:
        return Outcome("unreadable", review.judge(head.violations))
    read = read_energy if sheet.format == "energy" else read_dac
    readers = [Reader() for _ in sheet.submissions]
    submissions: list[Energy | Dac] = list(map(read, sheet.submissions, readers))
    count = sum(len(each.dates) * len(each.assets) for each in submissions)
    if count > MAX_ASSET_DAYS:
        head.fault(TOO_LARGE, START, count=count, limit=MAX_ASSET_DAYS)
        return Outcome(sheet.format, review.judge(head.violations))
    findings = review.judge(head.violations)
    registry, parts = assets_of(review.setup), []
    # One after the other, so that each is judged against those before it.
    for rows, submitted, reader in zip(sheet.submissions, submissions, readers, strict=True):
        own = review.judge([*reader.violations, *_violations(submitted, registry, review)])
        accepted = not refused([*findings, *own])
        if accepted:
            _store(submitted, registry or {}, review)
        summary = UploadSubmission(
            rows[0].line, _subject(submitted), "ACCEPTED" if accepted else "REJECTED"
        )
        parts.append(Judged(summary, own))
    first = min((str(day.value) for each in submissions for day in each.dates), default="")
    return Outcome(sheet.format, findings, parts, first_date=first)


def _violations(
    submitted: Energy | Dac, registry: Mapping[str, Asset] | None, review: Review
) -> list[Violation]:
    violations = review.run(COMMON, Case(submitted, registry))
    if isinstance(submitted, Dac):
        return violations + review.run(DAC, Case(submitted, registry))
    declared = {
        (asset, day): {
            hour: offer.available_capability
            for hour, offer in records.offer_in_force(review.store, asset, day).hours.items()
        }
        for asset, _, _ in (submitted.assets if submitted.newer_revision else ())
        for day, _, _ in submitted.dates
    }
    return violations + review.run(ENERGY, EnergyCase(submitted, registry, declared))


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
    with asked.engine.view() as state:
        return as_json(_in_force(state, asked.path["asset"].upper(), asked.day("date")))


SERVICE = Service(
    uploads=receiver("aeso", receive),
    rule_sets=(FILE, COMMON, ENERGY, DAC),
    tables=(records.OFFERS,),
    calls=(Call("GET", "aeso/assets/{asset:.+}/{date}", _show),),
    registry=AesoRegistry,
)

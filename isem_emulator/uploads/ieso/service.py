"""An Ontario file from end to end."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial

from isem_emulator.core.findings import Violation, refused
from isem_emulator.documents.uploads import DAILY_DATA_TABLE, Status, UploadSubmission
from isem_emulator.engine.service import Service
from isem_emulator.uploads.ieso import operator
from isem_emulator.uploads.ieso.bid_reading import read_bids
from isem_emulator.uploads.ieso.bid_rules import BIDS
from isem_emulator.uploads.ieso.case import Case, HeaderCase
from isem_emulator.uploads.ieso.common_rules import COMMON, HEADER, AnyCase
from isem_emulator.uploads.ieso.curve_rules import CURVES
from isem_emulator.uploads.ieso.daily_reading import read_daily_data
from isem_emulator.uploads.ieso.daily_rules import DAILY_DATA, above_limit
from isem_emulator.uploads.ieso.file_rules import FILE, LAYOUT, TOO_LARGE
from isem_emulator.uploads.ieso.model import Bid, DailyData, File, Header, Part
from isem_emulator.uploads.ieso.registry import IesoRegistry, MasterFile, Resource, master_file
from isem_emulator.uploads.ieso.resource_day import ResourceDay
from isem_emulator.uploads.ieso.settings import OntarioSettings
from isem_emulator.uploads.ieso.stored import CHANGES, Ledger
from isem_emulator.uploads.ieso.storing import store_change
from isem_emulator.uploads.ieso.time_rules import ENVELOPE, TIMELINE, WINDOWS, held_during_edac
from isem_emulator.uploads.review import Judged, Outcome, Review, receiver
from isem_emulator.uploads.values import START, Reader, text_of, value_of

# Their findings are what holds a change, so with the rule off it goes straight in.
_HOLDING = (above_limit.code, held_during_edac.code)


def receive(data: bytes, review: Review) -> Outcome:
    head = Reader()
    format, header, parts = _read(data, head)
    registry = master_file(review.setup)
    if header:
        head.violations += review.run(HEADER, HeaderCase(header, registry))
    findings = review.judge(head.violations)
    judged = _parts(parts, header, registry, review, barred=refused(findings))
    names = (header.participant_id.value, header.user_id.value) if header else ("", "")
    return Outcome(format, findings, judged, *names)


def _parts(
    parts: Iterable[Part],
    header: Header | None,
    registry: MasterFile | None,
    review: Review,
    *,
    barred: bool,
) -> Iterator[Judged]:
    """One after the other, so that each is judged against those before it."""
    ledger = Ledger(review.store)
    day_of = cache(partial(ResourceDay, ledger))
    on = str(header.delivery_date.value) if header and header.delivery_date else ""
    for part in parts:
        case = _case(part.data, header, registry, review, day_of) if part.data else None
        yield _judge(part, case, review, ledger, barred)._replace(first_date=on)
    ledger.save()


def _read(data: bytes, reader: Reader) -> File:
    try:
        text = text_of(data)
    except ValueError as error:
        reader.fault(LAYOUT, START, problem=f"The file cannot be read: {error}")
        return File("unreadable", None)
    return (read_daily_data if DAILY_DATA_TABLE.search(text) else read_bids)(text, reader)


def _judge(
    part: Part, case: AnyCase | None, review: Review, ledger: Ledger, barred: bool
) -> Judged:
    if case is None:
        return Judged(UploadSubmission(part.line, "", "REJECTED"), review.judge(part.violations))
    findings = review.judge(part.violations, *_violations(case, review))
    status: Status
    if barred or refused(findings):
        status = "REJECTED"
        # What is refused does not wait, and should not be told that it does.
        waits = [each for each in findings if each.code in _HOLDING and not refused([each])]
        findings = [each for each in findings if each not in waits]
    elif case.header and case.header.test:
        status = "TESTED"
    else:
        held = any(each.code in _HOLDING for each in findings)
        status = "PENDING" if held else "ACCEPTED"
        if review.now:
            store_change(ledger, case, review.transaction_id, held=held)
    return Judged(UploadSubmission(part.line, _subject(case), status), findings)


def _case(
    data: Bid | DailyData,
    header: Header | None,
    registry: MasterFile | None,
    review: Review,
    day_of: Callable[..., ResourceDay],
) -> AnyCase:
    resource, day = _resource(data, header, registry), None
    dated = isinstance(data, DailyData) or data.standing is False
    if dated and review.now and header and header.delivery_date:
        name, on = data.resource_id.value, header.delivery_date.value
        day = day_of(name, resource, on, review.now)
    settings, has_history = (
        review.setup.settings.of(OntarioSettings).ieso,
        bool(review.transaction_id),
    )
    return Case(data, header, settings, registry, resource, review.now, day, has_history)


def _resource(
    data: Bid | DailyData, header: Header | None, registry: MasterFile | None
) -> Resource | None:
    resource = registry.resources.get(data.resource_id.value) if registry else None
    if resource is None or (
        isinstance(data, Bid) and data.bid_type.value not in ("", resource.type)
    ):
        return None
    sender = header.participant_id.value if header else None
    return resource if not resource.participant or resource.participant.upper() == sender else None


def _violations(case: AnyCase, review: Review) -> Iterator[Iterable[Violation]]:
    yield review.run(COMMON, case)
    yield review.run(TIMELINE, case, time=True)
    if isinstance(case.data, DailyData):
        yield review.run(DAILY_DATA, case)
        return
    yield review.run(BIDS, case)
    yield review.run(CURVES, case)
    yield review.run(WINDOWS, case, time=True)
    yield review.run(ENVELOPE, case, history=True)


def _subject(case: AnyCase) -> str:
    data, header = case.data, case.header
    when = value_of(header.delivery_date) if header else None
    if isinstance(data, Bid) and data.standing:
        return f"{data.resource_id.value} standing {data.day_type.value or ''}".strip()
    return f"{data.resource_id.value} {when or ''}".strip()


SERVICE = Service(
    uploads=receiver("ieso", receive, TOO_LARGE),
    rule_sets=(FILE, HEADER, COMMON, BIDS, CURVES, DAILY_DATA, TIMELINE, WINDOWS, ENVELOPE),
    tables=(CHANGES,),
    calls=operator.CALLS,
    decide=operator.decide,
    registry=IesoRegistry,
    settings=OntarioSettings,
)

"""Rules for names and reasons, in bids and daily generator data alike."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.core.hints import choices
from isem_emulator.uploads.ieso.case import Case, HeaderCase
from isem_emulator.uploads.ieso.file_rules import TEMPLATE
from isem_emulator.uploads.ieso.model import Bid, DailyData, Number
from isem_emulator.uploads.values import Cell, has_places, listed, quoted

AnyCase = Case[Bid | DailyData]
HEADER = RuleSet[HeaderCase]("Ontario: file headers")
COMMON = RuleSet[AnyCase]("Ontario: resources and reasons")
_TOO_LONG = "{field} has {length} characters; {limit} is the most"
OUT_OF_FORMAT = "{field} is {value}, but must be from {least} to {most}, in steps of {step}"


@cache
def _format(least: str, most: str) -> tuple[Decimal, Decimal, int]:
    """`most` is the field's format in nines, so it gives the decimal places too."""
    return Decimal(least), Decimal(most), len(most.partition(".")[2])


def out_of_format(found: Number | None, field: str, least: str, most: str) -> Iterator[Breach]:
    low, high, places = _format(least, most)
    if found and not (low <= found.value <= high and has_places(found.value, places)):
        step = Decimal(1).scaleb(-places)
        yield breach(found, field=field, value=found.value, least=least, most=most, step=step)


def _too_long(cell: Cell, field: str, limit: int) -> Iterator[Breach]:
    if len(cell.value) > limit:
        yield breach(cell, field=field, length=len(cell.value), limit=limit)


@HEADER.rule("IES010", Grade.SPEC, f"{TEMPLATE}, field formats", _TOO_LONG)
def header_lengths(case: HeaderCase) -> Iterator[Breach]:
    """A field of the file header is too long.

    The participant and the user may have 12 characters, and the version 6."""
    yield from _too_long(case.header.participant_id, "PARTICIPANT_ID", 12)
    yield from _too_long(case.header.user_id, "USER_ID", 12)
    yield from _too_long(case.header.version_no, "VERSION_NO", 6)


@HEADER.rule(
    "IES011",
    Grade.SPEC,
    f"{TEMPLATE}, PARTICIPANT_ID",
    "The participant {name} is not registered",
    needs_registry=True,
)
def known_participant(case: HeaderCase) -> Iterator[Breach]:
    """The participant is not registered."""
    name = case.header.participant_id
    if case.registry and name.value and name.value not in case.registry.participants:
        hint = choices(name.value, case.registry.participants, "The registry has")
        yield breach(name, name=quoted(name.value), hint=hint)


@HEADER.rule(
    "IES012",
    Grade.SPEC,
    f"{TEMPLATE}, USER_ID",
    "{name} is not a user of {participant}",
    needs_registry=True,
)
def known_user(case: HeaderCase) -> Iterator[Breach]:
    """The user is not one of the participant's."""
    name, participants = case.header.user_id, case.registry.participants if case.registry else {}
    participant = participants.get(case.header.participant_id.value)
    if participant and name.value and name.value not in map(str.upper, participant.users):
        hint = choices(name.value, participant.users, "Its users are")
        yield breach(name, name=quoted(name.value), participant=participant.name, hint=hint)


@COMMON.rule("IES013", Grade.SPEC, f"{TEMPLATE}, field formats", _TOO_LONG)
def lengths(case: AnyCase) -> Iterator[Breach]:
    """A name or reason is too long.

    A resource, tiepoint or NERC tag may have 32 characters, a reason 10, and its text 128."""
    data = case.data
    yield from _too_long(data.resource_id, "RESOURCE_ID", 32)
    if isinstance(data, Bid):
        yield from _too_long(data.tiepoint_id, "TIEPOINT_ID", 32)
        for body in data.bodies:
            yield from _too_long(body.nerc_tag_id, "NERCTAG_ID", 32)
    for code, text in data.reasons:
        yield from _too_long(code, "REASON_FOR_CHANGE", 10)
        yield from _too_long(text, "OTHER_REASON", 128)


@COMMON.rule(
    "IES014",
    Grade.SPEC,
    f"{TEMPLATE}, RESOURCE_ID",
    "The resource {name} {problem}",
    needs_registry=True,
)
def known_resource(case: AnyCase) -> Iterator[Breach]:
    """The resource is unknown, another's or not of the bid's type.

    Any participant may bid an INJECTION at a scheduling point's source, or an OFFTAKE at its
    sink."""
    data, name = case.data, case.data.resource_id
    if case.registry is None or case.resource or not name.value:
        return
    known = case.registry.resources.get(name.value)
    if known is None:
        hint = choices(name.value, case.registry.resources, "The registry has")
        yield breach(name, name=quoted(name.value), problem="is not registered", hint=hint)
    elif isinstance(data, Bid) and data.bid_type.value not in ("", known.type):
        problem = f"is registered as {known.type}, not {data.bid_type.value}"
        yield breach(name, name=quoted(name.value), problem=problem)
    elif case.participant in case.registry.participants:
        problem = f"is not {case.participant}'s"
        hint = f"It belongs to {known.participant}." if known.participant else ""
        yield breach(name, name=quoted(name.value), problem=problem, hint=hint)


@COMMON.rule("IES015", Grade.SPEC, f"{TEMPLATE}, REASON_FOR_CHANGE", "The reason {code} {problem}")
def known_reason(case: AnyCase) -> Iterator[Breach]:
    """The reason for change is not a known code.

    The sources list no codes, so any is taken unless the setting ieso.reason_codes lists them.
    OTHER is always taken. A number in a bid is refused, because a cost written like 12,000 leaves
    one in that field."""
    codes = list(dict.fromkeys([*map(str.upper, case.settings.reason_codes), "OTHER"]))
    for code, _ in case.data.reasons:
        if not code.value or code.value in codes:
            continue
        if isinstance(case.data, Bid) and code.value.replace(".", "").isdigit():
            problem = "is a number; a cost before it may have a comma, and must be like 12000"
            yield breach(code, code=quoted(code.value), problem=problem)
        elif case.settings.reason_codes:
            yield breach(code, code=quoted(code.value), problem=f"is not {listed(codes, 'or')}")


@COMMON.rule("IES016", Grade.SPEC, f"{TEMPLATE}, OTHER_REASON", "OTHER_REASON {problem}")
def other_reason(case: AnyCase) -> Iterator[Breach]:
    """The reason OTHER lacks its text, or another reason has one."""
    for code, text in case.data.reasons:
        if code.value == "OTHER" and not text.value:
            yield breach(text, problem="must describe the reason OTHER")
        elif code.value != "OTHER" and text.value:
            yield breach(text, problem="must be empty unless the reason is OTHER")

"""Moves a whole plan to other dates: its clock, its documents and what it expects."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta

from msgspec.structs import replace

from isem_emulator.core.clock import as_instant
from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.core.files import decode
from isem_emulator.documents import shifting
from isem_emulator.documents.att_info import RequestAttInfo, request_element
from isem_emulator.documents.envelopes import enveloped
from isem_emulator.documents.parsing import serialise
from isem_emulator.tools.replay.plans import Action, Plan
from isem_emulator.tools.validation.contents import request_in


def redated(plan: Plan, to: date) -> Plan:
    """Moves the plan's earliest trading date to `to`. All else keeps its distance from that."""
    earliest = min(trading_dates(plan), default=to)
    if not (by := to - earliest):
        return plan
    actions = [_action(each, by) for each in plan.actions]
    return plan._replace(now=_instant(plan.now, by), actions=actions)


def trading_dates(plan: Plan) -> Iterator[date]:
    for action in plan.actions:
        with suppress(InvalidDocumentError):
            root = request_in(action.document).root
            if root is not None and (found := shifting.trading_date_in(root)):
                yield found


def _action(action: Action, by: timedelta) -> Action:
    step, document, response = action
    contains, lacks = (
        texts and tuple(shifting.shifted_text(text, by) for text in texts)
        for texts in (step.contains, step.lacks)
    )
    step = replace(step, clock=_instant(step.clock, by), contains=contains, lacks=lacks)
    if response:
        response = shifting.shifted_text(decode(response), by).encode()
    # What cannot be read goes as it is, for the market to say why.
    with suppress(InvalidDocumentError):
        document = _document(document, by)
    return Action(step, document, response)


def _document(data: bytes, by: timedelta) -> bytes:
    request = request_in(data)
    moved = shifting.shifted_by(request.body, by)
    if request.request_type is None:
        return moved
    info = RequestAttInfo(request.request_type, moved, echo_data=request.echo_data)
    return serialise(enveloped(request_element(info, None)))


def _instant(instant: datetime | None, by: timedelta) -> datetime | None:
    return instant and as_instant(shifting.shifted_instant(as_instant(instant), by))

"""What waits for the operator, and the decisions on it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from isem_emulator.core.errors import OperatorError
from isem_emulator.documents.values import written
from isem_emulator.engine.engine import Engine
from isem_emulator.server.console.asking import back_to_market
from isem_emulator.server.console.unit_day import Parameter, parameters
from isem_emulator.server.web_support import engine
from isem_emulator.services.registration import datasets
from isem_emulator.services.trading.handlers import technical_offers
from isem_emulator.uploads.ieso import operator

pages = Blueprint("approvals", __name__, url_prefix="/console/approvals")


class Waiting(NamedTuple):
    kind: str
    subject: str
    received_at: datetime | None
    content: list[Parameter]
    # Takes `approve` and `channel`.
    decide: Callable[..., object]
    # When it is settled without the operator, if it ever is, and how.
    due: datetime | None = None
    when_due: str = "approved"

    @property
    def key(self) -> str:
        """Changes if a newer submission takes its place, which the operator has not seen."""
        return str(hash(repr(self[:4])))


def waiting(market: Engine) -> list[Waiting]:
    return [*_technical_offers(market), *_registrations(market), *_uploads(market)]


@pages.post("/<any(approve, reject):verb>")
def decide(verb: str) -> ResponseReturnValue:
    item = next((each for each in waiting(engine()) if each.key == request.form.get("key")), None)
    if item is None:
        problem = "Nothing was decided: that has been decided already, or sent anew."
        return back_to_market(problem, failed=True)
    try:
        item.decide(approve=verb == "approve", channel="console")
    except OperatorError as error:
        return back_to_market(f"Nothing was decided: {error}", failed=True)
    return back_to_market(f"{'Approved' if verb == 'approve' else 'Rejected'}: {item.subject}.")


def _technical_offers(market: Engine) -> Iterator[Waiting]:
    with market.view() as state:
        versions = technical_offers.pending(state)
    for version in versions:
        name, set_number = version.offer.resource_name, version.offer.set_number
        yield Waiting(
            "Technical offer",
            f"{name} set {set_number}",
            version.received_at,
            parameters(version.offer),
            partial(technical_offers.decide, market, name, set_number),
            version.decided_at,
        )


def _registrations(market: Engine) -> Iterator[Waiting]:
    with market.view() as state:
        pending = datasets.pending(state)
    for each in pending:
        key = each.participant_name, each.dataset, each.user_name
        yield Waiting(
            "Registration",
            " ".join(filter(None, key)),
            each.received_at,
            [Parameter(name, _values(value)) for name, value in each.fields.items()],
            partial(datasets.decide, market, *key),
        )


def _uploads(market: Engine) -> Iterator[Waiting]:
    """One decision settles all that waits of a kind, for a resource and a date."""
    groups = defaultdict(list)
    with market.view() as state:
        pending = operator.pending(state)
    for each in pending:
        groups[each["resource_id"], each["delivery_date"], each["kind"]].append(each)
    for (name, on, kind), changes in groups.items():
        last = changes[-1]
        yield Waiting(
            "Ontario upload",
            f"{name} {kind} for {on}",
            datetime.fromisoformat(last["received_at"]),
            [Parameter(each["transaction_id"], _values(each["reasons"])) for each in changes],
            partial(operator.decide, market, name, date.fromisoformat(on), kind),
            datetime.fromisoformat(last["deadline"]),
            str(last["at_deadline"]).lower(),
        )


def _values(value: object) -> list[dict[str, str]]:
    rows = [
        vars(each) if is_dataclass(each) else {"": each}
        for each in (value if isinstance(value, tuple | list) else [value])
    ]
    return [{name: written(v) for name, v in row.items() if v is not None} for row in rows]

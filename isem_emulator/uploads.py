"""Alberta's and Ontario's upload files: the one way in. A market loads when it is first used."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Literal, Self

import msgspec
from msgspec import Struct

from isem_emulator.errors import SetupError
from isem_emulator.files import decode
from isem_emulator.findings import Finding

if TYPE_CHECKING:
    from isem_emulator.engine import Engine
    from isem_emulator.handlers.context import Answer, Context, Setup, State
    from isem_emulator.upload_review import Outcome, Review

Market = Literal["aeso", "ieso"]
# TESTED: valid, but sent in TEST mode. PENDING: stored, and waiting for the operator.
Status = Literal["ACCEPTED", "PENDING", "TESTED", "REJECTED"]

_HEAD_BYTES = 65536
_HEAD_LINES = 4
_IDLE_LINE = re.compile(r"""[\s",;]*(\*|\\\\|$)""")
_AESO_LINE = re.compile(r"""[\s"',;]*(submission|energy|dac)[\s"',;]*$""", re.I)
_IESO_LINE = re.compile(r"""[\s"']*+(pm[\s"]*[,;\t]|[\w"' ]*[,;\t][\s"]*rtem\b)""", re.I)
DAILY_DATA_TABLE = re.compile(
    r"""^[ \t\xa0]*\[\[?[ \t\xa0"']*daily_generator_data\b""", re.I | re.M
)


class UploadSubmission(Struct, frozen=True):
    """A part of a file that is accepted or refused whole, such as one bid."""

    line: int
    # Its assets or its resource, and its dates.
    subject: str
    status: Status


class UploadResult(Struct, frozen=True):
    market: Market
    # energy or dac; bids or daily_generator_data; or unreadable.
    format: str
    # Empty from `check`.
    transaction_id: str
    success: bool
    validation: Literal["PASSED", "WARNING", "PASSED_PARTIAL", "FAILED"]
    submissions: tuple[UploadSubmission, ...]
    findings: tuple[Finding, ...]
    # The codes of the rules that did not run, under what they lacked: registry, time or history.
    skipped: Mapping[str, tuple[str, ...]]

    def to_json(self) -> bytes:
        findings = [finding._asdict() for finding in self.findings]
        return msgspec.json.encode(msgspec.structs.asdict(self) | {"findings": findings}) + b"\n"

    @classmethod
    def from_json(cls, data: bytes) -> Self:
        """Raises ValueError for anything but an upload's reply."""
        try:
            fields = msgspec.json.decode(data)
            findings = [[each[name] for name in Finding._fields] for each in fields["findings"]]
            return msgspec.convert(fields | {"findings": findings}, cls)
        except (msgspec.DecodeError, KeyError, TypeError) as error:
            raise ValueError(f"not the reply to an upload: {error}") from None


def recognise(data: bytes) -> Market | None:
    """The market whose file this is, even a faulty one; None for XML and anything else."""
    text = decode(data[:_HEAD_BYTES]).lstrip("\ufeff")
    if text.lstrip().startswith("<"):
        return None
    for line in [each for each in text.split("\n") if not _IDLE_LINE.match(each)][:_HEAD_LINES]:
        if "'''" in line or '"""' in line:
            # What follows is a string in TOML, such as a document inside a scenario.
            break
        if _AESO_LINE.match(line):
            return "aeso"
        if _IESO_LINE.match(line):
            return "ieso"
    own_text = re.split("'''|\"\"\"", text, maxsplit=1)[0]
    return "ieso" if DAILY_DATA_TABLE.search(own_text) else None


def check(
    data: bytes, setup: "Setup", now: datetime | None = None, market: Market | None = None
) -> UploadResult:
    """Validates a file with no server. `setup.registry` and `now` may each be None."""
    from isem_emulator.store.database import Store
    from isem_emulator.upload_review import Review

    market, store = _market_of(data, market), Store()
    try:
        review = Review(market, setup, store, now, transaction_id="")
        return review.result(_receive(data, review))
    finally:
        store.close()


def upload(
    engine: "Engine", data: bytes, market: Market | None = None, channel: str = "local"
) -> UploadResult:
    """Stores what is accepted, and journals the file. A refusal is an ordinary result."""
    from isem_emulator.handlers.context import Answer, Download, Request
    from isem_emulator.upload_review import Review

    known = _market_of(data, market)

    def answer(context: "Context") -> "Answer":
        review = Review(known, context.setup, context.store, context.now, context.transaction_id)
        outcome = _receive(data, review)
        result = review.result(outcome)
        return Answer(
            Download("reply.json", "TXT", result.to_json()),
            result.validation,
            result.findings,
            f"{known}_upload",
            *outcome.journalled(),
        )

    return UploadResult.from_json(engine.transact(Request(data, channel), answer).entry.response)


def in_force(engine: "Engine", market: Market, name: str, day: date) -> dict[str, Any]:
    """What holds for an asset or resource on a day, as JSON values.

    Raises OperatorError for a name that the registry does not have."""
    with engine.view() as state:
        if market == "aeso":
            from isem_emulator.aeso import service

            return _as_json(service.in_force(state, name.upper(), day))
        from isem_emulator.ieso import operator

        return _as_json(operator.in_force(state, name.upper(), day))


def pending(engine: "Engine") -> list[dict[str, Any]]:
    """Ontario's submissions that wait for the operator, oldest first. Alberta's never wait."""
    from isem_emulator.ieso import operator

    with engine.view() as state:
        return [_as_json(each) for each in operator.pending(state)]


def decide(
    engine: "Engine",
    resource_id: str,
    delivery_date: date,
    kind: str = "bid",
    *,
    approve: bool,
    channel: str = "local",
) -> None:
    """Decides all that waits of a kind: bid or daily_generator_data. OperatorError if none does."""
    from isem_emulator.ieso import operator

    name, verb = resource_id.upper(), "approve" if approve else "reject"

    def decision(state: "State") -> None:
        operator.decide(state, name, delivery_date, kind, approve=approve)

    engine.decide(f"ieso/resources/{name}/{delivery_date}/{kind}/{verb}", decision, channel)


def _market_of(data: bytes, named: Market | None) -> Market:
    market = named or recognise(data)
    if market is None:
        raise SetupError(
            "not an upload file: Alberta's begins with SUBMISSION; Ontario's begins with PM,RTEM"
            " or holds [[daily_generator_data]]"
        )
    return market


def _receive(data: bytes, review: "Review") -> "Outcome":
    if review.market == "aeso":
        from isem_emulator.aeso.service import receive
    else:
        from isem_emulator.ieso.service import receive
    return receive(data, review)


def _as_json(value: Mapping[str, object]) -> dict[str, Any]:
    encoded = msgspec.json.Encoder(decimal_format="number").encode(value)
    return msgspec.json.decode(encoded, type=dict[str, Any])

"""Answers a `registration_data` document: the header first, then each dataset on its own."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, Literal, TypedDict, cast

from isem_emulator.core.findings import Finding, Violation, refused
from isem_emulator.documents import registration as documents
from isem_emulator.documents.conformance import checked_header
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.reading import Reader
from isem_emulator.engine.context import Answer, Context
from isem_emulator.engine.service import VERB, Asked, Call, Service
from isem_emulator.market.registration import Registration
from isem_emulator.services.allowances import Allowance
from isem_emulator.services.echoing import echo
from isem_emulator.services.registration import datasets, records
from isem_emulator.services.registration.rules import REGISTRATION, access_violations
from isem_emulator.services.senders import Sender, sender_of, sender_violations
from isem_emulator.services.trading.rules.gates import NOTHING_FOUND


def answer(context: Context, root: Element) -> Answer:
    header = root[0] if context.reading else checked_header(root, documents.ROOT)
    request = _Request(context, sender_of(context, header))
    handle = request.submit if header.tag == documents.SUBMIT else request.query
    own = request.header_findings(header)
    return echo(context, documents.ROOT, header, own, handle, request.data, request.allowance)


class _Request:
    """Everything is read and stored under the sender's participant, which keeps them apart."""

    def __init__(self, context: Context, sender: Sender) -> None:
        self.context, self.sender = context, sender
        self.found: list[Registration] = []
        self.allowance = Allowance()

    def header_findings(self, header: Element) -> list[Finding]:
        findings = self._judge(sender_violations(self.sender), header)
        if not refused(findings):
            findings += self._judge(access_violations(self.sender), header)
        return findings

    def submit(self, element: Element) -> list[Finding]:
        data = documents.read_dataset(element, reader := Reader())
        participant_name = self.sender.participant_name
        findings = self._judge(
            reader.violations + datasets.check(self.context, participant_name, data), element
        )
        if not refused(findings):
            datasets.store(self.context, participant_name, data)
        return findings

    def query(self, element: Element) -> list[Finding]:
        self.allowance.before_query(element)
        query = documents.read_query(element)
        answers = list(datasets.find(self.context, self.sender.participant_name, query))
        self.allowance.count_answers(answers)
        self.found += answers
        return [] if answers else self._judge([NOTHING_FOUND.broken()], element)

    def data(self) -> Element | None:
        names = self.sender.participant_name, self.sender.user_name
        return documents.header(documents.SUBMIT, *names, self.found) if self.found else None

    def _judge(self, violations: Iterable[Violation], element: Element) -> list[Finding]:
        subject = element.get("user_name", "")
        what = f"{element.tag!s} dataset" + (f" of {subject}" if subject else "")
        values = {**self.sender.values, "subject": subject, "what": what}
        return self.context.judge(violations, values, lambda at: element.sourceline)


class _Dataset(TypedDict):
    participant_name: str
    dataset: str
    user_name: str | None


class WaitingDataset(_Dataset):
    received_at: datetime
    transaction_id: str
    fields: dict[str, Any]


class WaitingDatasets(TypedDict):
    pending: list[WaitingDataset]


class DecidedDataset(_Dataset):
    status: Literal["APPROVED", "NON_APPROVED"]


def _list_pending(asked: Asked) -> WaitingDatasets:
    """Lists the registration datasets that wait for a decision."""
    with asked.engine.view() as state:
        return {
            "pending": [cast(WaitingDataset, each._asdict()) for each in datasets.pending(state)]
        }


def _decide(asked: Asked) -> DecidedDataset:
    """Approves or rejects a registration dataset that waits."""
    key = asked.path["participant"], asked.path["dataset"], asked.path.get("user")
    datasets.decide(asked.engine, *key, approve=asked.approve, channel="control")
    return {
        "participant_name": key[0],
        "dataset": key[1],
        "user_name": key[2],
        "status": "APPROVED" if asked.approve else "NON_APPROVED",
    }


SERVICE = Service(
    documents={documents.ROOT: answer},
    rule_sets=(REGISTRATION,),
    tables=(records.TABLE,),
    calls=(
        Call("GET", "registrations", _list_pending),
        Call("POST", "registrations/{participant}/{dataset}/" + VERB, _decide),
        Call("POST", "registrations/{participant}/{dataset}/{user}/" + VERB, _decide),
    ),
    decide=datasets.decide,
)

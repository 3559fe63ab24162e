"""Answers a `registration_data` document: the header first, then each dataset on its own."""

from collections.abc import Iterable

from lxml import etree

from isem_emulator.documents import registration as documents
from isem_emulator.documents import responses
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.responses import Validation
from isem_emulator.documents.undated import checked_header
from isem_emulator.findings import Finding, Violation, refused
from isem_emulator.handlers.context import Answer, Context, external_ids, sender_violations
from isem_emulator.market.registration import Registration
from isem_emulator.registration import datasets
from isem_emulator.registration.rules import access_violations
from isem_emulator.rules.gates import NOTHING_FOUND
from isem_emulator.rules.header import Sender


def answer(context: Context, root: Element) -> Answer:
    header = checked_header(root, documents.ROOT)
    request = _Request(context, context.undated_sender(header))
    own = request.header_findings(header)
    children = [child for child in header if child.tag != "messages"]
    handle = request.submit if header.tag == documents.SUBMIT else request.query
    findings = list(own)
    verdicts: list[Validation] = []
    for child in children:
        its = [] if refused(own) else handle(child)
        verdicts.append("NOT_DONE" if refused(own) else responses.verdict(its))
        responses.mark(child, verdicts[-1], its)
        if verdicts[-1] in responses.ACCEPTED and not context.request.echo_data:
            child[:] = [each for each in child if each.tag in ("messages", "identifier")]
        findings += its

    validation = responses.overall(responses.verdict(own), verdicts)
    responses.mark(header, validation, own)
    content = [header, request.data()] if request.found else [header]
    return Answer(
        responses.response(
            documents.ROOT, context.transaction_id, context.now, verdicts, (), content
        ),
        validation,
        findings,
        str(header.tag),
        request.sender.participant_name,
        request.sender.user_name,
        summary=", ".join(map(_described, children)),
        keywords=external_ids(header),
    )


class _Request:
    """Everything is read and stored under the sender's participant, which keeps them apart."""

    def __init__(self, context: Context, sender: Sender) -> None:
        self.context, self.sender = context, sender
        self.found: list[Registration] = []

    def header_findings(self, header: Element) -> list[Finding]:
        findings = self._judge(sender_violations(self.sender), header)
        if not refused(findings):
            findings += self._judge(access_violations(self.sender), header)
        return findings

    def submit(self, element: Element) -> list[Finding]:
        data = documents.read_dataset(element)
        participant_name = self.sender.participant_name
        findings = self._judge(datasets.check(self.context, participant_name, data), element)
        if not refused(findings):
            datasets.store(self.context, participant_name, data)
        return findings

    def query(self, element: Element) -> list[Finding]:
        query = documents.read_query(element)
        answers = list(datasets.find(self.context, self.sender.participant_name, query))
        self.found += answers
        return [] if answers else self._judge([NOTHING_FOUND.broken()], element)

    def data(self) -> Element:
        names = self.sender.participant_name, self.sender.user_name
        element = documents.header(documents.SUBMIT, *names, self.found)
        etree.indent(element, level=1)
        element.tail = "\n"
        return element

    def _judge(self, violations: Iterable[Violation], element: Element) -> list[Finding]:
        subject = element.get("user_name", "")
        what = f"{element.tag!s} dataset" + (f" of {subject}" if subject else "")
        values = {**self.sender.values, "subject": subject, "what": what}
        return self.context.judge(violations, values, lambda at: element.sourceline)


def _described(element: Element) -> str:
    return f"{element.tag!s} {element.get('user_name', '')}".strip()

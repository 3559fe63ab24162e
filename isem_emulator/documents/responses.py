"""Builds response documents: the request echoed, with statistics, verdicts and messages."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Literal

from lxml import etree

from isem_emulator.core.findings import Finding, Severity, refused
from isem_emulator.documents.parsing import Element, xml_safe
from isem_emulator.documents.values import written

Validation = Literal["PASSED", "WARNING", "PASSED_PARTIAL", "FAILED", "NOT_DONE"]
ACCEPTED = ("PASSED", "WARNING")
_ORDER = (Severity.ERROR, Severity.WARNING, Severity.INFORMATION)


def verdict(findings: Sequence[Finding]) -> Validation:
    if refused(findings):
        return "FAILED"
    return "WARNING" if any(f.severity is Severity.WARNING for f in findings) else "PASSED"


def overall(own: Validation, transactions: Sequence[Validation]) -> Validation:
    """A header's verdict, from that on its own findings and those on its transactions."""
    accepted = sum(each in ACCEPTED for each in transactions)
    if own == "FAILED" or (transactions and not accepted):
        return "FAILED"
    if accepted < len(transactions):
        return "PASSED_PARTIAL"
    return "WARNING" if "WARNING" in (own, *transactions) else "PASSED"


def mark(element: Element, validation: Validation, findings: Sequence[Finding] = ()) -> None:
    """Turns a header or transaction of the request into its echo."""
    if len(element) and element[0].tag == "messages":
        del element[0]
    element.set("success", written(validation in ACCEPTED))
    element.set("validation", validation)
    if findings:
        messages = _messages(findings)
        messages.tail = element.text
        element.insert(0, messages)


def response(
    root_tag: str,
    transaction_id: str,
    now: datetime,
    transactions: Sequence[Validation] = (),
    findings: Sequence[Finding] = (),
    content: Iterable[Element] = (),
) -> Element:
    valid = sum(each in ACCEPTED for each in transactions)
    root = etree.Element(root_tag)
    statistics = etree.SubElement(
        root,
        "processing_statistics",
        transaction_id=transaction_id,
        time_stamp=written(now),
        received=str(len(transactions)),
        valid=str(valid),
        invalid=str(len(transactions) - valid),
    )
    root.text = statistics.tail = "\n  "
    if findings:
        root.append(_messages(findings))
    root.extend(content)
    return root


def _messages(findings: Sequence[Finding]) -> Element:
    messages = etree.Element("messages")
    for finding in sorted(findings, key=lambda finding: _ORDER.index(finding.severity)):
        message = etree.SubElement(messages, finding.severity.value, code=finding.code)
        message.text = xml_safe(finding.message)
        if finding.line:
            message.set("line", str(finding.line))
    return messages

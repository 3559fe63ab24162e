"""A response document as values."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple, Self

from isem_emulator.core.errors import RefusedError, TransportError
from isem_emulator.core.findings import Finding, Severity, refused
from isem_emulator.documents.mapping import SUBMITTED
from isem_emulator.documents.parsing import Element, serialise
from isem_emulator.documents.reading import Reader, UnreadableError
from isem_emulator.documents.values import read_instant
from isem_emulator.market.reports import ReportFile
from isem_emulator.market.transactions import Transaction


class Download(NamedTuple):
    """A file that is the answer, in place of a response document."""

    name: str
    # XML, HTML, CSV or TXT.
    data_type: str
    content: bytes


@dataclass(frozen=True, kw_only=True)
class Result:
    """What became of one transaction or query."""

    element: str
    resource_name: str | None
    external_id: str | None
    success: bool
    validation: str
    findings: tuple[Finding, ...]


@dataclass(frozen=True, kw_only=True)
class Response:
    """The market's answer to one document."""

    transaction_id: str
    time_stamp: datetime
    # True only if every transaction was accepted.
    success: bool
    validation: str
    results: tuple[Result, ...] = ()
    # All of them: the document's, the header's, then each transaction's.
    findings: tuple[Finding, ...] = ()
    # What a query found.
    data: tuple[Transaction, ...] = ()
    # A report's file. It comes in place of a response document, so `xml` is then empty.
    download: ReportFile | None = None
    xml: bytes = field(default=b"", repr=False)

    @property
    def errors(self) -> tuple[Finding, ...]:
        """The findings that refuse something."""
        return tuple(each for each in self.findings if each.severity is Severity.ERROR)

    @property
    def warnings(self) -> tuple[Finding, ...]:
        """The findings that are warnings."""
        return tuple(each for each in self.findings if each.severity is Severity.WARNING)

    def raise_if_refused(self) -> Self:
        """Raises `RefusedError` unless every transaction was accepted."""
        if not self.success:
            raise RefusedError(self.errors)
        return self


def read_response(root: Element) -> Response:
    try:
        return _read(root)
    except (KeyError, ValueError, UnreadableError) as error:
        raise TransportError(f"the reply is not a market response: {error}") from None


def _read(root: Element) -> Response:
    statistics = root.find("processing_statistics")
    if statistics is None:
        raise ValueError("it has no processing_statistics")
    findings = _findings(root)
    header = root.find("*[@validation]")
    results: tuple[Result, ...] = ()
    if header is None:
        success = not refused(findings)
        validation = "WARNING" if success else "FAILED"
    else:
        results = tuple(_result(each) for each in header if each.tag != "messages")
        findings += _findings(header) + tuple(f for each in results for f in each.findings)
        success, validation = _succeeded(header), header.attrib["validation"]
    found = root.findall("market_submit/*") if root.find("market_query") is not None else []
    return Response(
        transaction_id=statistics.attrib["transaction_id"],
        time_stamp=read_instant(statistics.attrib["time_stamp"]),
        success=success,
        validation=validation,
        results=results,
        findings=findings,
        data=tuple(Reader().read(SUBMITTED[str(each.tag)], each) for each in found),
        xml=serialise(root),
    )


def _result(element: Element) -> Result:
    identifier = element.find("identifier")
    return Result(
        element=str(element.tag),
        resource_name=element.get("resource_name"),
        external_id=None if identifier is None else identifier.get("external_id"),
        success=_succeeded(element),
        validation=element.get("validation", "NOT_DONE"),
        findings=_findings(element),
    )


def _succeeded(element: Element) -> bool:
    return element.get("success") in ("true", "1")


def _findings(element: Element) -> tuple[Finding, ...]:
    return tuple(
        Finding(
            each.get("code", ""),
            Severity(str(each.tag)),
            each.text or "",
            int(each.get("line", 0)) or None,
        )
        for each in element.iterfind("messages/*")
    )

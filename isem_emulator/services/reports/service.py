"""Answers a `file_exchange` document: the sender first, then the list or the download."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from lxml import etree

from isem_emulator.core.findings import Finding, Violation, refused
from isem_emulator.documents import responses
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.reports import REQUEST, ROOT, item_element, read_request
from isem_emulator.documents.results import Download
from isem_emulator.engine.context import Answer, Context
from isem_emulator.engine.engine import Postponed
from isem_emulator.engine.service import Service
from isem_emulator.market.calendar import trading_date_of
from isem_emulator.market.reports import FileType, ReportFile, ReportRequest
from isem_emulator.services.reports import library
from isem_emulator.services.reports.formats import split_name
from isem_emulator.services.reports.rules import NO_ACCESS, REPORTS, ReportError
from isem_emulator.services.senders import sender_of, sender_violations
from isem_emulator.services.trading.rules.gates import NOTHING_FOUND


def answer(context: Context, root: Element) -> Answer:
    return _Exchange(context, root).run()


class _Exchange:
    def __init__(self, context: Context, root: Element) -> None:
        self.context = context
        self.request = read_request(root)
        self.header = root[0]
        (self.element,) = root.iterfind(REQUEST)
        # Whatever a request holds here is an earlier answer.
        del self.element[:]
        self.participant_name = self.header.attrib["participant_name"]
        self.user_name = self.header.attrib["user_name"]
        self.own = self._sender_findings()

    def run(self) -> Answer:
        if refused(self.own):
            return self._echo("NOT_DONE", [], _asked_for(self.request))
        try:
            return self._list() if self.request.action == "LIST" else self._download()
        except ReportError as error:
            return self._refusal(error.violation, self.context)

    def _refusal(self, violation: Violation, context: Context) -> Answer:
        self.context = context
        return self._echo("FAILED", self._judge(violation), _asked_for(self.request))

    def _sender_findings(self) -> list[Finding]:
        """A participant reads any date while it is registered, and its own dates at any time."""
        context = self.context
        sender = sender_of(context, self.header, trading_date_of(context.now))
        if self.request.trade_date and not sender.user:
            sender = sender_of(context, self.header, self.request.trade_date)
        judge = partial(
            context.judge, values=sender.values, line_of=lambda at: self.header.sourceline
        )
        findings, user = judge(sender_violations(sender)), sender.listed_user
        # An unknown user has no access either, should HDR001 be relaxed.
        if sender.registry and not refused(findings) and not (user and "reports" in user.access):
            findings += judge([NO_ACCESS.broken()])
        return findings

    def _list(self) -> Answer:
        found = library.listed(self.context, self.participant_name, self.request)
        file_type = _file_type(self.request)
        self.element.extend(
            item_element(
                replace(each.item, file_name=each.file_name(file_type), file_type=file_type)
            )
            for each in found
        )
        findings = [] if found else self._judge(NOTHING_FOUND.broken())
        summary = f"{_asked_for(self.request)} ({len(found)} found)"
        return self._echo(responses.verdict(findings), findings, summary)

    def _download(self) -> Answer:
        publication = library.find(self.context, self.participant_name, self.request)
        if publication.supplied:
            # It may be large, and reading it must not hold up the market.
            raise Postponed(partial(self._read, publication))
        return self._file(publication, publication.file(_file_type(self.request)))

    def _read(self, publication: library.Publication) -> Callable[[Context], Answer]:
        try:
            file = publication.file(_file_type(self.request))
        except ReportError as error:
            return partial(self._refusal, error.violation)
        return lambda context: self._file(publication, file)

    def _file(self, publication: library.Publication, file: ReportFile) -> Answer:
        answer = self._answer(
            Download(file.file_name, file.file_type, file.content),
            responses.verdict(self.own),
            self.own,
            f"DOWNLOAD {file.file_name}",
        )
        return answer._replace(trading_date=publication.item.trade_date.isoformat())

    def _judge(self, violation: Violation) -> list[Finding]:
        return self.context.judge([violation], {}, lambda at: self.element.sourceline)

    def _echo(self, verdict: responses.Validation, findings: list[Finding], summary: str) -> Answer:
        context = self.context
        validation = responses.overall(responses.verdict(self.own), [verdict])
        responses.mark(self.element, verdict, findings)
        responses.mark(self.header, validation, self.own)
        root = responses.response(
            ROOT, context.transaction_id, context.now, [verdict], (), [self.header]
        )
        etree.indent(root)
        return self._answer(root, validation, self.own + findings, summary)

    def _answer(
        self,
        content: Element | Download,
        validation: responses.Validation,
        findings: list[Finding],
        summary: str,
    ) -> Answer:
        sender = self.participant_name, self.user_name
        trade_date = str(self.request.trade_date or "")
        return Answer(content, validation, findings, "market_report", *sender, trade_date, summary)


def _file_type(request: ReportRequest) -> FileType:
    return request.file_type or split_name(request.file_name or "")[1] or "XML"


def _asked_for(request: ReportRequest) -> str:
    return f"{request.action} {request.file_name or request.report_name or 'reports'}"


SERVICE = Service(documents={ROOT: answer}, rule_sets=(REPORTS,))

"""Answers a `bids_offers` document: the header first, then each transaction on its own."""

from collections.abc import Iterable
from typing import Any

from lxml import etree

from isem_emulator.documents import responses
from isem_emulator.documents.conformance import conform
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.reading import Reader, UnreadableError
from isem_emulator.documents.responses import Validation
from isem_emulator.documents.schema import violation
from isem_emulator.documents.writing import header_element, use_live_spelling
from isem_emulator.errors import InvalidDocumentError
from isem_emulator.findings import Finding, Severity, Violation, refused
from isem_emulator.handlers.context import Answer, Context, external_ids, sender_violations
from isem_emulator.handlers.dispatch import QUERIES, SUBMISSIONS
from isem_emulator.handlers.handler import Side, on_side
from isem_emulator.market.calendar import trading_day
from isem_emulator.market.queries import OfferQuery
from isem_emulator.market.registry import Unit
from isem_emulator.market.transactions import Header, Transaction
from isem_emulator.rules.case import Case
from isem_emulator.rules.document import UNCHECKED
from isem_emulator.rules.gates import INVALID_RESOURCE, NOTHING_FOUND
from isem_emulator.rules.header import HEADER, HeaderCase
from isem_emulator.rules.standing import flag_set

_KEPT_WITHOUT_DATA = ("messages", "identifier")


def answer(context: Context, root: Element) -> Answer:
    respelled = conform(root, context.setup.official_schema)
    element = next(root.iterchildren(*MODELS), None)
    if element is None:
        return _unchecked_document(context, root)
    reader = Reader()
    try:
        header = reader.read(Header, element, children=False)
    except UnreadableError as error:
        raise InvalidDocumentError([violation(str(error), error.line)]) from None
    for other in root:
        if other is not element:
            reader.unknown_element(other)

    children = [child for child in element if child.tag != "messages"]
    own = [graded for each in respelled if (graded := context.settings.graded(each))]
    own += _header_findings(context, header, element, reader)
    findings = list(own)
    verdicts: list[Validation] = []
    found: list[Transaction] = []
    for child in children:
        verdict: Validation = "NOT_DONE"
        its: list[Finding] = []
        if not refused(own):
            its = _Transaction(context, header, child).run(str(element.tag), found)
            verdict = responses.verdict(its)
        responses.mark(child, verdict, its)
        if verdict in responses.ACCEPTED and not context.request.echo_data:
            child[:] = [each for each in child if each.tag in _KEPT_WITHOUT_DATA]
        verdicts.append(verdict)
        findings += its

    validation = responses.overall(responses.verdict(own), verdicts)
    responses.mark(element, validation, own)
    content = [element, _data(context, header, found)] if found else [element]
    return Answer(
        responses.response(
            "bids_offers", context.transaction_id, context.now, verdicts, (), content
        ),
        validation,
        findings,
        str(element.tag),
        header.participant_name,
        header.user_name,
        header.trading_date.isoformat(),
        ", ".join(f"{c.tag!s} {c.get('resource_name', '')}".strip() for c in children),
        external_ids(element),
    )


def _header_findings(
    context: Context, header: Header, element: Element, reader: Reader
) -> list[Finding]:
    sender = context.sender(header.participant_name, header.user_name, header.trading_date)
    violations = sender_violations(sender)
    if not (sender.caller and violations):
        tags = frozenset(str(child.tag) for child in element)
        violations += HEADER.check(HeaderCase(header, sender, tags))
    return context.judge(
        violations + reader.violations,
        vars(header),
        lambda at: reader.line_of(at) or element.sourceline,
    ) + context.planned_errors(element, vars(header))


def _data(context: Context, header: Header, found: list[Transaction]) -> Element:
    element = header_element("market_submit", header, found)
    if context.settings.cod_spelling == "live":
        use_live_spelling(element)
    etree.indent(element, level=1)
    element.tail = "\n"
    return element


def _unchecked_document(context: Context, root: Element) -> Answer:
    """A user's own schema may allow documents that are neither submissions nor queries."""
    reason = "it holds neither market_submit nor market_query"
    unchecked = UNCHECKED.broken(what=f"The document {root.tag!s}", reason=reason)
    findings = context.judge([unchecked], {}, lambda at: root.sourceline)
    content = responses.response("bids_offers", context.transaction_id, context.now, (), findings)
    return Answer(content, responses.verdict(findings), findings, "unreadable")


def _not_flagged(query: object) -> bool:
    return isinstance(query, OfferQuery) and not query.standing_flag


class _Transaction:
    """One element under the header, from reading it to storing it or answering it."""

    def __init__(self, context: Context, header: Header, element: Element) -> None:
        self.context, self.header, self.element = context, header, element
        self.reader = Reader()
        self.unit: Unit | None = None

    def run(self, operation: str, found: list[Transaction]) -> list[Finding]:
        tag = str(self.element.tag)
        if tag not in MODELS[operation]:
            self.reader.unknown_element(self.element)
            return self._judge(())
        try:
            data: Any = self.reader.read(MODELS[operation][tag], self.element)
        except UnreadableError as error:
            if not self.context.setup.official_schema:
                return [violation(str(error), error.line)]
            return self._judge([UNCHECKED.broken(error.line, what=f"The {tag}", reason=error)])
        if self.context.setup.official_schema:
            self.reader.unknown_text(self.element)
        return (
            self._submit(tag, data)
            if operation == "market_submit"
            else self._query(tag, data, found)
        )

    def _submit(self, tag: str, data: Any) -> list[Finding]:
        handler = SUBMISSIONS[tag]
        case = handler.load(self.context, self._case(data, handler.side))
        findings = self._judge(handler.check(self.context, case))
        if not refused(findings):
            handler.store(self.context, case)
        return findings

    def _query(self, tag: str, data: Any, found: list[Transaction]) -> list[Finding]:
        handler, registry = QUERIES[tag], self.context.registry
        case = self._case(data, handler.side)
        # Not the handler's to check: a standing with no day_type leaves no trace in the model.
        if (standing := self.element.find("standing")) is not None and _not_flagged(data):
            self.reader.violations.append(flag_set.broken(standing.sourceline))
        findings = self._judge(handler.check(case))
        if refused(findings) or registry is None:
            return findings
        if data.resource_name:
            units = [self.unit] if self.unit else []
        else:
            units = registry.units_of(self.header.participant_name)
        answers = [
            each
            for unit in units
            if on_side(unit, handler.side)
            for each in handler.find(self.context, case, unit)
        ]
        found += answers
        return findings if answers else self._judge([*handler.check(case), NOTHING_FOUND.broken()])

    def _case(self, data: Any, side: Side) -> Case[Any]:
        context, name = self.context, data.resource_name
        trusted = True
        if name and (registry := context.registry):
            unit = registry.units.get(name)
            if unit and unit.participant == self.header.participant_name and on_side(unit, side):
                self.unit = unit
            else:
                self.reader.violations.insert(0, INVALID_RESOURCE.broken())
                trusted = context.settings.severity(INVALID_RESOURCE) is not Severity.ERROR
        day = trading_day(self.header.trading_date)
        return Case(data, self.header, context.now, day, self.unit, trusted)

    def _judge(self, violations: Iterable[Violation]) -> list[Finding]:
        values = {
            **vars(self.header),
            "resource_name": self.element.get("resource_name", ""),
            "currency": self.unit.currency if self.unit else "EUR",
        }
        return self.context.judge(
            (*self.reader.violations, *violations),
            values,
            lambda at: self.reader.line_of(at) or self.element.sourceline,
        ) + self.context.planned_errors(self.element, values)

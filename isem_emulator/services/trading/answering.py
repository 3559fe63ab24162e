"""Answers a `bids_offers` document: the header first, then each transaction on its own."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.core.findings import Finding, Severity, Violation, refused
from isem_emulator.documents import dialects
from isem_emulator.documents.conformance import conform
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import Element, xml_safe
from isem_emulator.documents.reading import Reader, UnreadableError
from isem_emulator.documents.rules import NOT_READ, UTC_ONLY
from isem_emulator.documents.schema import invalid, violation
from isem_emulator.documents.values import OffsetError
from isem_emulator.documents.writing import header_element
from isem_emulator.engine.context import Answer, Context
from isem_emulator.market.calendar import trading_day
from isem_emulator.market.queries import OfferQuery, Query
from isem_emulator.market.registry import Unit
from isem_emulator.market.transactions import Header, Transaction
from isem_emulator.services.allowances import Allowance
from isem_emulator.services.echoing import echo
from isem_emulator.services.senders import sender_of, sender_violations
from isem_emulator.services.trading.handlers.dispatch import QUERIES, SUBMISSIONS
from isem_emulator.services.trading.handlers.handler import Side, on_side
from isem_emulator.services.trading.rules.case import Case
from isem_emulator.services.trading.rules.catalogue import RULE_SETS
from isem_emulator.services.trading.rules.gates import (
    HEADER,
    INVALID_RESOURCE,
    NOTHING_FOUND,
    HeaderCase,
    invalid_resource,
)
from isem_emulator.services.trading.rules.hints import planned
from isem_emulator.services.trading.rules.standing import flag_set
from isem_emulator.services.trading.settings import TradingSettings

Data = TypeVar("Data", bound=Transaction | Query)
_HEADER_CODES = ("DOC001", "DOC002", "HDR")


def answer(context: Context, root: Element) -> Answer:
    respelled = [] if context.reading else conform(root, context.setup.official_schema)
    element = next(root.iterchildren(*MODELS), None)
    if element is None:
        what, reason = f"The document {root.tag!s}", "it holds no market_submit or market_query"
        raise InvalidDocumentError([NOT_READ.finding(root.sourceline, what=what, reason=reason)])
    reader = Reader()
    try:
        header = reader.read(Header, element, children=False)
    except UnreadableError as error:
        raise invalid(str(error), error.line) from None
    for other in root:
        if other is not element:
            reader.unknown_element(other)

    own = [graded for each in respelled if (graded := context.settings.graded(each))]
    own += _header_findings(context, header, element, reader)
    found: list[Transaction] = []
    allowance = Allowance()

    def handle(child: Element) -> list[Finding]:
        return _Transaction(context, header, child, allowance).run(str(element.tag), found)

    answer = echo(
        context,
        "bids_offers",
        element,
        own,
        handle,
        lambda: _data(context, header, found),
        allowance,
    )
    return answer._replace(trading_date=header.trading_date.isoformat())


def _header_findings(
    context: Context, header: Header, element: Element, reader: Reader
) -> list[Finding]:
    sender = sender_of(context, element, header.trading_date)
    violations = sender_violations(sender)
    if not (sender.caller and violations):
        tags = frozenset(str(child.tag) for child in element)
        violations += HEADER.check(HeaderCase(header, sender, tags))
    return context.judge(
        violations + reader.violations,
        vars(header),
        lambda at: reader.line_of(at) or element.sourceline,
    ) + planned_errors(context, element, vars(header))


def _data(context: Context, header: Header, found: list[Transaction]) -> Element | None:
    if not found:
        return None
    element = header_element("market_submit", header, found)
    live = context.settings.of(TradingSettings).cod_spelling == "live" and not context.reading
    return dialects.spellings.in_live_spelling(element) if live else element


def _not_flagged(query: object) -> bool:
    return isinstance(query, OfferQuery) and not query.standing_flag


class _Transaction:
    """One element under the header, from reading it to storing it or answering it."""

    def __init__(
        self, context: Context, header: Header, element: Element, allowance: Allowance
    ) -> None:
        self.context, self.header, self.element = context, header, element
        # An offset usually stands on every time, and one is enough to refuse the transaction.
        hasty = allowance.findings_spent and context.settings.severity(UTC_ONLY) is Severity.ERROR
        self.allowance, self.reader = allowance, Reader(context.reading, stop_at_offset=hasty)
        self.unit: Unit | None = None

    def run(self, operation: str, found: list[Transaction]) -> list[Finding]:
        tag = str(self.element.tag)
        if tag not in MODELS[operation]:
            raise UnreadableError("the emulator knows no such transaction", self.element)
        try:
            data: Transaction | Query = self.reader.read(MODELS[operation][tag], self.element)
        except UnreadableError as error:
            if self.context.setup.official_schema or self.context.reading:
                raise
            return [violation(str(error), error.line)]
        except OffsetError:
            return self._judge(())
        if self.context.setup.official_schema or (
            self.context.reading and self.context.reading.has_strays
        ):
            self.reader.unknown_text(self.element)
        return self._query(tag, data, found) if isinstance(data, Query) else self._submit(tag, data)

    def _submit(self, tag: str, data: Transaction) -> list[Finding]:
        handler = SUBMISSIONS[tag]
        case = handler.load(self.context, self._case(data, handler.side))
        findings = self._judge(handler.check(self.context, case))
        if not refused(findings):
            handler.store(self.context, case)
        return findings

    def _query(self, tag: str, data: Query, found: list[Transaction]) -> list[Finding]:
        handler, registry = QUERIES[tag], self.context.registry
        case = self._case(data, handler.side)
        # The handler cannot check this, as a standing with no day_type leaves no trace in a model.
        if (standing := self.element.find("standing")) is not None and _not_flagged(data):
            self.reader.violations.append(flag_set.broken(standing.sourceline))
        findings = self._judge(handler.check(case))
        if refused(findings) or registry is None:
            return findings
        self.allowance.before_query(self.element)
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
        self.allowance.count_answers(answers, len(units))
        found += answers
        return findings if answers else self._judge([*handler.check(case), NOTHING_FOUND.broken()])

    def _case(self, data: Data, side: Side) -> Case[Data]:
        context, name = self.context, data.resource_name
        trusted = True
        if name and (registry := context.registry):
            unit = registry.units.get(name)
            if unit and unit.participant == self.header.participant_name and on_side(unit, side):
                self.unit = unit
            else:
                wrong = invalid_resource(registry, self.header.participant_name, name)
                self.reader.violations.insert(0, wrong)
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
            self.allowance.worth_judging((*self.reader.violations, *violations)),
            values,
            lambda at: self.reader.line_of(at) or self.element.sourceline,
        ) + planned_errors(self.context, self.element, values)


def planned_errors(
    context: Context, element: Element, values: Mapping[str, object]
) -> list[Finding]:
    """The rule's error that a planned fault adds to a header or a transaction."""
    fault = context.request.planned
    if not (fault and fault.code):
        return []
    is_header = "participant_name" in element.attrib
    if is_header != fault.code.startswith(_HEADER_CODES):
        return []
    if not is_header and fault.transaction not in (None, element.tag):
        return []
    (rule,) = (rule for each in RULE_SETS for rule in each.rules if rule.code == fault.code)
    blanks = {name: f"{{{name}}}" for name in rule.placeholders}
    message = rule.message({**blanks, "line": element.sourceline, **values, **fault.values})
    return [planned(Finding(rule.code, Severity.ERROR, xml_safe(message), element.sourceline))]

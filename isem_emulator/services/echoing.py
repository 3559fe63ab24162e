"""Answers a document whose header holds transactions, each accepted or refused on its own."""

from collections.abc import Callable

from lxml import etree

from isem_emulator.core.findings import Finding, refused
from isem_emulator.documents import responses
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.reading import UnreadableError
from isem_emulator.documents.rules import NOT_READ
from isem_emulator.engine.context import Answer, Context
from isem_emulator.services.allowances import Allowance


def echo(
    context: Context,
    root: str,
    header: Element,
    own: list[Finding],
    handle: Callable[[Element], list[Finding]],
    found: Callable[[], Element | None],
    allowance: Allowance | None = None,
) -> Answer:
    """Turns the header, whose findings are `own`, into the response.

    `handle` judges and stores one transaction, or raises UnreadableError.
    `found` then gives what the queries found."""
    children = [child for child in header if child.tag != "messages"]
    findings, allowance = list(own), allowance or Allowance()
    verdicts: list[responses.Validation] = []
    for child in children:
        context.store.check_wanted()
        verdict: responses.Validation
        verdict, its = ("NOT_DONE", []) if refused(own) else _handled(child, handle)
        if its:
            its = allowance.listed(its, child)
        if its and context.reading:
            its = context.reading.with_true_lines(child, its)
        verdicts.append(verdict)
        responses.mark(child, verdicts[-1], its)
        if verdicts[-1] in responses.ACCEPTED and not context.request.echo_data:
            child[:] = [each for each in child if each.tag in ("messages", "identifier")]
        findings += its
    validation = responses.overall(responses.verdict(own), verdicts)
    responses.mark(header, validation, own)
    content = [header]
    if (data := found()) is not None:
        etree.indent(data, level=1)
        data.tail = "\n"
        content.append(data)
    return Answer(
        responses.response(root, context.transaction_id, context.now, verdicts, (), content),
        validation,
        findings,
        str(header.tag),
        header.attrib["participant_name"],
        header.attrib["user_name"],
        summary=", ".join(map(_described, children)),
        keywords=[each.get("external_id", "") for each in header.iter("identifier")],
    )


def _handled(
    transaction: Element, handle: Callable[[Element], list[Finding]]
) -> tuple[responses.Validation, list[Finding]]:
    try:
        findings = handle(transaction)
    except UnreadableError as error:
        what = f"The {transaction.tag!s}"
        return "NOT_DONE", [NOT_READ.finding(error.line, what=what, reason=error)]
    return responses.verdict(findings), findings


def _described(transaction: Element) -> str:
    subject = transaction.get("resource_name") or transaction.get("user_name", "")
    return f"{transaction.tag!s} {subject}".strip()

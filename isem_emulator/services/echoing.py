"""Answers a document whose header holds transactions, each accepted or refused on its own."""

from collections.abc import Callable

from lxml import etree

from isem_emulator.core.findings import Finding, refused
from isem_emulator.documents import responses
from isem_emulator.documents.parsing import Element
from isem_emulator.engine.context import Answer, Context


def echo(
    context: Context,
    root: str,
    header: Element,
    own: list[Finding],
    handle: Callable[[Element], list[Finding]],
    found: Callable[[], Element | None],
) -> Answer:
    """Turns the header, whose findings are `own`, into the response.

    `handle` judges and stores one transaction. `found` then gives what the queries found."""
    children = [child for child in header if child.tag != "messages"]
    findings = list(own)
    verdicts: list[responses.Validation] = []
    for child in children:
        its = [] if refused(own) else handle(child)
        verdicts.append("NOT_DONE" if refused(own) else responses.verdict(its))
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


def _described(transaction: Element) -> str:
    subject = transaction.get("resource_name") or transaction.get("user_name", "")
    return f"{transaction.tag!s} {subject}".strip()

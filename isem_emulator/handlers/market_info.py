"""Answers a `market_info` document, for any known user whatever its access."""

from isem_emulator.documents import responses
from isem_emulator.documents.market_info import QUERY, ROOT, status_element
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.undated import checked_header
from isem_emulator.findings import refused
from isem_emulator.handlers.context import Answer, Context, sender_violations
from isem_emulator.market.status import market_status


def answer(context: Context, root: Element) -> Answer:
    header = checked_header(root, ROOT)
    sender = context.undated_sender(header)
    findings = context.judge(sender_violations(sender), sender.values, lambda at: header.sourceline)
    validation = responses.verdict(findings)
    responses.mark(header, validation, findings)
    content = [header]
    if not refused(findings):
        header.tail = "\n  "
        content.append(status_element(market_status(context.now)))
    return Answer(
        responses.response(ROOT, context.transaction_id, context.now, content=content),
        validation,
        findings,
        QUERY,
        sender.participant_name,
        sender.user_name,
    )

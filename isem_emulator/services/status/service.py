"""Answers a `market_info` document, for any known user whatever its access."""

from isem_emulator.core.findings import refused
from isem_emulator.documents import responses
from isem_emulator.documents.conformance import checked_header
from isem_emulator.documents.market_info import QUERY, ROOT, status_element
from isem_emulator.documents.parsing import Element
from isem_emulator.engine.context import Answer, Context
from isem_emulator.engine.service import Service
from isem_emulator.market.status import market_status
from isem_emulator.services.senders import sender_of, sender_violations


def answer(context: Context, root: Element) -> Answer:
    header = checked_header(root, ROOT)
    sender = sender_of(context, header)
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


SERVICE = Service(documents={ROOT: answer})

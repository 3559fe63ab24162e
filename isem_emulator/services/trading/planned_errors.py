"""The rule's error that a planned fault adds to a header or a transaction."""

from collections.abc import Mapping

from isem_emulator.core.findings import Finding, Severity
from isem_emulator.documents.parsing import Element, xml_safe
from isem_emulator.engine.context import Context
from isem_emulator.services.trading.rules.catalogue import RULE_SETS

_HEADER_CODES = ("DOC001", "DOC002", "HDR")


def planned_errors(
    context: Context, element: Element, values: Mapping[str, object]
) -> list[Finding]:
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
    return [Finding(rule.code, Severity.ERROR, xml_safe(message), element.sourceline)]

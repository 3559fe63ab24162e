"""Brings a trading request into the form that the handlers read, or refuses it."""

from isem_emulator.documents.parsing import Element
from isem_emulator.documents.schema import Schema, our_schema, violation
from isem_emulator.documents.spellings import respell
from isem_emulator.errors import InvalidDocumentError
from isem_emulator.findings import Finding


def conform(root: Element, official: Schema | None = None) -> list[Finding]:
    """Validates and respells in place. The findings say what was respelled."""
    if root.find("processing_statistics") is not None:
        problem = "this is a response, not a request: it has processing_statistics"
        raise InvalidDocumentError([violation(problem, root[0].sourceline)])
    if official:
        official.check(root)
        return respell(root)
    # Most documents pass at once, and so need no search for other spellings.
    if not our_schema().violations(root):
        return []
    findings = respell(root)
    our_schema().check(root)
    return findings

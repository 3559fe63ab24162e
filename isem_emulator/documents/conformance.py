"""Brings a request into the form that the handlers read, or refuses it."""

import re
from functools import cache
from pathlib import Path

from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.core.findings import Finding
from isem_emulator.documents import dialects
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.schema import Schema, invalid, our_schema

_ABOUT_AN_ATTRIBUTE = re.compile(
    r'request: (?:element "\w+" (?:lacks the|has no) )?attribute "(\w+)"'
)


def conform(root: Element, official: Schema | None = None) -> list[Finding]:
    """Validates and respells in place. The findings say what was respelled."""
    _refuse_response(root)
    if official:
        official.check(root)
        return dialects.spellings.respell(root)
    # Most documents pass at once, and so need no search for other spellings.
    if not (errors := our_schema().violations(root)):
        return []
    # Respelling rebuilds the document, which costs as much as answering it.
    if not any(map(_may_be_a_spelling, errors)):
        raise InvalidDocumentError(errors)
    findings = dialects.spellings.respell(root)
    our_schema().check(root)
    return findings


def checked_header(root: Element, root_tag: str) -> Element:
    """The header of a report, registration or status request that conforms to its schema."""
    _refuse_response(root)
    our_schema(root_tag).check(root)
    return root[0]


def _may_be_a_spelling(error: Finding) -> bool:
    about = _ABOUT_AN_ATTRIBUTE.search(error.message)
    return not about or about[1] in _attributes_with_spellings()


@cache
def _attributes_with_spellings() -> frozenset[str]:
    text = Path(dialects.__file__).with_name("spellings.toml").read_text("utf-8")
    return frozenset(re.findall(r"@(\w+)", text))


def _refuse_response(root: Element) -> None:
    if (statistics := root.find("processing_statistics")) is not None:
        problem = "this is a response, not a request: it has processing_statistics"
        raise invalid(problem, statistics.sourceline)

"""What report, registration and status documents share: a header with no trading date."""

from dataclasses import dataclass

from lxml import etree

from isem_emulator.documents.parsing import Element
from isem_emulator.documents.schema import our_schema, violation
from isem_emulator.documents.writing import fill
from isem_emulator.errors import InvalidDocumentError


@dataclass(frozen=True)
class _Header:
    participant_name: str
    user_name: str
    mode: str = "NORMAL"


def header_element(tag: str, participant_name: str, user_name: str) -> Element:
    element = etree.Element(tag)
    fill(element, _Header(participant_name, user_name))
    return element


def checked_header(root: Element, root_tag: str) -> Element:
    """The header of a request that conforms to the schema of this root."""
    if (statistics := root.find("processing_statistics")) is not None:
        problem = "this is a response, not a request: it has processing_statistics"
        raise invalid(problem, statistics.sourceline)
    our_schema(root_tag).check(root)
    return root[0]


def invalid(problem: str, line: int | None = None) -> InvalidDocumentError:
    return InvalidDocumentError([violation(problem, line)])

"""What report, registration and status documents share: a header with no trading date."""

from dataclasses import dataclass

from lxml import etree

from isem_emulator.documents.parsing import Element
from isem_emulator.documents.writing import fill


@dataclass(frozen=True)
class _Header:
    participant_name: str
    user_name: str
    mode: str = "NORMAL"


def header_element(tag: str, participant_name: str, user_name: str) -> Element:
    element = etree.Element(tag)
    fill(element, _Header(participant_name, user_name))
    return element

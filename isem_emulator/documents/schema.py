"""Validation against an XSD."""

import re
import threading
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from lxml import etree

from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.files import FilePath, read_bytes
from isem_emulator.core.findings import Finding
from isem_emulator.core.resources import SCHEMAS
from isem_emulator.documents.explanations import explain
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.rules import SCHEMA

_MOST_ERRORS = 100
_SPACES = " \t\r\n"
_NOT_OF_TYPE = re.compile(r"Element '(.*?)', attribute '(.*?)': '(.*)' is not a valid ", re.DOTALL)


class Schema:
    def __init__(self, path: FilePath) -> None:
        self.path = Path(path)
        parser = etree.XMLParser(no_network=True, resolve_entities="internal")
        try:
            source = etree.fromstring(read_bytes(path), parser, base_url=str(self.path.resolve()))
            self._schema = etree.XMLSchema(source)
        except etree.LxmlError as error:
            raise SetupError(f"{path}: not a usable XSD: {error}") from None
        # A schema's error log is shared between threads.
        self._lock = threading.Lock()

    def violations(self, root: Element) -> list[Finding]:
        """It trims, in place, the values that only their surrounding spaces made invalid."""
        with self._lock:
            if self._schema.validate(root):
                return []
            messages = (each.message for each in self._schema.error_log)
            if _trim(root, messages) and self._schema.validate(root):
                return []
            entries = list(self._schema.error_log)[:_MOST_ERRORS]
        return [violation(explain(each.message, each.path, root), each.line) for each in entries]

    def check(self, root: Element) -> None:
        if findings := self.violations(root):
            raise InvalidDocumentError(findings)


def _trim(root: Element, messages: Iterable[str]) -> bool:
    """XML Schema ignores spaces around a date or time, but libxml2 does not."""
    refused = (match.groups() for each in messages if (match := _NOT_OF_TYPE.match(each)))
    padded = {each for each in refused if each[2] != each[2].strip(_SPACES)}
    if padded:
        for element in root.iter(*{tag for tag, _, _ in padded}):
            for name, value in element.items():
                if (element.tag, name, value) in padded:
                    element.set(name, value.strip(_SPACES))
    return bool(padded)


@cache
def our_schema(name: str = "bids_offers") -> Schema:
    return Schema(SCHEMAS / f"{name}.xsd")


def invalid(problem: str, line: int | None = None) -> InvalidDocumentError:
    return InvalidDocumentError([violation(problem, line)])


def violation(problem: str, line: int | None) -> Finding:
    return SCHEMA.finding(line or 1, problem=problem, line=line or 1)

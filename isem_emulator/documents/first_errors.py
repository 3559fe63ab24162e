"""Finds a document's first schema errors without paying for the rest.

libxml2 cannot stop validating a tree, and an error costs it far more than a valid value. It can
stop validating a stream, but gives no lines there. So a stream shows how much of the tree to read.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from lxml import etree

from isem_emulator.documents.parsing import Element

MOST_ERRORS = 100
# Errors in fewer elements and attributes than this take too little time to matter.
_IS_LARGE = etree.XPath("count(descendant::*) + count(descendant::*/@*) > 5000")
_STOP = "{urn:isem-emulator:stop}stop"


def first_errors(schema: etree.XMLSchema, root: Element) -> list[etree._LogEntry]:
    """The caller must keep other threads from the schema, whose error log is shared."""
    last = _last_worth_reading(schema, root) if _IS_LARGE(root) else None
    if last is None:
        return [] if schema.validate(root) else list(islice(schema.error_log, MOST_ERRORS))
    with _stops_after(last, root):
        schema.validate(root)
    errors = (each for each in schema.error_log if f"'{_STOP}'" not in each.message)
    if len(found := list(islice(errors, MOST_ERRORS))) == MOST_ERRORS:
        return found
    # The stream and the tree disagree, and the tree decides.
    return [] if schema.validate(root) else list(islice(schema.error_log, MOST_ERRORS))


class _EnoughError(Exception):
    pass


class _Stream:
    """It is the file that the tree is written to, and the parser's target, which builds nothing."""

    def __init__(self, schema: etree.XMLSchema) -> None:
        target: Any = self
        self._parser = etree.XMLParser(schema=schema, target=target, huge_tree=True)
        self.elements = 0

    def write(self, data: bytes) -> int:
        self._parser.feed(data)
        # An end tag that is split between two pieces adds one, which does no harm.
        self.elements += data.count(b"<") - data.count(b"</")
        if len(self._parser.feed_error_log) > MOST_ERRORS:
            raise _EnoughError
        return len(data)

    def close(self) -> None:
        pass


def _last_worth_reading(schema: etree.XMLSchema, root: Element) -> Element | None:
    stream = _Stream(schema)
    with suppress(etree.XMLSyntaxError):
        try:
            etree.ElementTree(root).write(stream, encoding="UTF-8")
        except _EnoughError:
            return next(islice(root.iter(), stream.elements, None), None)
    return None


@contextmanager
def _stops_after(last: Element, root: Element) -> Iterator[None]:
    """After an element that it does not expect, libxml2 skips the rest of the parent."""
    stops = []
    while last is not root and (parent := last.getparent()) is not None:
        parent.insert(parent.index(last) + 1, stop := etree.Element(_STOP))
        stops.append((parent, stop))
        last = parent
    try:
        yield
    finally:
        for parent, stop in stops:
            parent.remove(stop)

"""A loaded dialect: it reads a toolkit's documents as ours, and writes ours as the toolkit's."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.documents.dialects import verdicts
from isem_emulator.documents.dialects.file import Lines
from isem_emulator.documents.dialects.links import SENDER, VERDICTS, Link, is_found
from isem_emulator.documents.dialects.reading import Reading
from isem_emulator.documents.dialects.strays import Known
from isem_emulator.documents.dialects.writing import Writing
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.schema import Schema, invalid

_HEADERS = etree.XPath("*[@mode or @participant_name]")


@dataclass(frozen=True)
class Root:
    """One of the toolkit's documents."""

    link: Link
    known: Known | None
    schema: Schema

    @cached_property
    def kind(self) -> str:
        return self.link.ours.tag

    @cached_property
    def answers(self) -> bool:
        """Whether it has a place for a verdict, so that a response can be written as it."""
        links = [
            self.link,
            *self.link.children,
            *(t for h in self.link.children for t in h.children),
        ]
        return any(link.has(name) for link in links for name in VERDICTS)

    @cached_property
    def asks(self) -> bool:
        """Whether a request can be written as it."""
        headers = [each for each in self.link.children if each.is_header]
        statistics = self.link.child("processing_statistics")
        places = [each.place for h in headers for each in h.values if each.ours.name in VERDICTS]
        if statistics:
            own = [statistics.place] if statistics.place.steps else []
            places += own or [each.place for each in statistics.values]
        named = any(each.has(name) for each in headers for name in SENDER)
        if any(all(node.required for node in place.nodes) for place in places):
            return False
        return named or (bool(headers) and not self.answers)

    def room_for(self, ours: Element) -> int:
        """How many of a document's headers and transactions have a place in it."""
        room = 0
        for header in ours.iterfind("*[@mode]"):
            if link := self.link.link_for(header, found=is_found(header)):
                held = {child.tag for child in header} & {e.ours.tag for e in link.transactions}
                # What a query found counts for more than its echo.
                room += (1 + len(held)) * (10 if is_found(header) else 1)
        return room


class Wsdl(NamedTuple):
    file: Path
    # The path of the service's address. It is None if the emulator uses that for something else.
    path: str | None
    # The namespace of RequestAttInfo, and the SOAPAction.
    namespace: str
    action: str
    # Whether the children of RequestAttInfo are in its namespace too.
    qualified: bool


class Dialect(NamedTuple):
    path: Path
    # By the tag of their root.
    roots: Mapping[str, Root]
    constants: Lines[str]
    wsdl: Wsdl | None = None

    def kind_of(self, tag: object) -> str | None:
        """Which of our documents has this root in the toolkit."""
        return root.kind if (root := self.roots.get(str(tag))) else None

    def covers(self, kind: str) -> bool:
        return any(root.kind == kind for root in self.roots.values())

    def read(self, theirs: Element) -> Reading:
        """A request, validated as it was sent. Raises InvalidDocumentError."""
        root = self.roots.get(str(theirs.tag))
        if root is None:
            problem = (
                f'"{theirs.tag!s}" is not a root of the dialect, which has {", ".join(self.roots)}'
            )
            raise invalid(problem, theirs.sourceline)
        root.schema.check(theirs)
        # Only these two services can say of a part that it went unchecked.
        known = root.known if root.kind in ("bids_offers", "registration_data") else None
        reading = Reading(root.link, known, theirs, fold=root.kind == "bids_offers")
        verdicts.complete_request(reading.root)
        if reading.root.find("processing_statistics") is not None or not root.asks:
            raise invalid("this is a response, not a request", theirs.sourceline)
        _check_header(reading)
        return reading

    def traced(self, document: Element) -> Reading | None:
        """An unchecked reading, which says where each part stands. None for another document."""
        root = self.roots.get(str(document.tag))
        return Reading(root.link, None, document) if root else None

    def ours(self, document: Element) -> Element:
        """A request or response in our words, unchecked. Any other document stays as it is."""
        root = self.roots.get(str(document.tag))
        if root is None:
            return document
        try:
            ours = Reading(root.link, None, document).root
        except InvalidDocumentError:
            return document
        if verdicts.is_response(ours):
            verdicts.restore_query(ours, root.link)
            verdicts.restore_found(ours, root.link)
            verdicts.complete_response(ours)
            verdicts.drop_zones(ours)
        verdicts.complete_request(ours)
        return ours

    def written(self, ours: Element) -> Writing | None:
        """A request in their words, or None if the toolkit has no document of its kind."""
        roots = [each for each in self.roots.values() if each.kind == ours.tag and each.asks]
        if not roots:
            return None
        best = max(roots, key=lambda root: (root.room_for(ours), not root.answers))
        writing = Writing(best.link, ours, self.constants)
        etree.indent(writing.root)
        return writing

    def request(self, ours: Element) -> Element:
        """A request in their words. Raises InvalidDocumentError rather than leave anything out."""
        writing = self.written(ours)
        if writing and writing.lost:
            raise invalid(f"the dialect has no place for {', '.join(writing.lost)}")
        return writing.root if writing else ours

    def response(self, ours: Element, request: Reading | None = None) -> Element:
        """A response in their words. It stays in ours if the toolkit describes no response."""
        roots = [each for each in self.roots.values() if each.kind == ours.tag and each.answers]
        if not roots:
            if request:
                request.unfold_all()
            return ours
        sent = request.link if request else None
        best = roots[0]
        if roots[1:]:
            best = max(roots, key=lambda r: (r.room_for(ours), not r.asks, r.link is sent))
        verdicts.answer_in_one_header(ours, best.link)
        verdicts.answer_in_place(ours, best.link)
        verdicts.move_homeless_messages(ours, best.link)
        return Writing(best.link, ours, self.constants, request).root


def _check_header(reading: Reading) -> None:
    """What our own schema would have refused, and the services take for granted."""
    headers, line = _HEADERS(reading.root), reading.theirs.sourceline
    if len(headers) > 1:
        problem = "the emulator takes one submission or one query in a document, not several"
        raise invalid(problem, reading.true_line(headers[1]))
    for name in ("participant_name", "user_name"):
        if not (headers and headers[0].get(name)):
            raise invalid(f"the dialect finds no {name} in the document", line)
    ours = reading.origins[headers[0]][1].ours
    for node in filter(None, (ours.member("@application_type"), ours.member("@mode"))):
        sent, only = headers[0].get(node.tag), node.type.fixed
        if sent not in (None, only):
            problem = f"the emulator has no {node.tag} but {only}, so it cannot take {sent}"
            raise invalid(problem, line)


def in_our_words(document: Element, dialect: Dialect | None) -> Element:
    return dialect.ours(document) if dialect else document


def response_in_our_words(
    document: Element, dialect: Dialect | None, request: Element | None = None, **known: str
) -> Element:
    """`known` has the transaction_id and time_stamp, for a toolkit with no place for them."""
    ours = in_our_words(document, dialect)
    if ours is not document:
        verdicts.complete_response(ours)
        if request is not None:
            verdicts.name_as_sent(ours, in_our_words(request, dialect))
        for statistics in ours.iterfind("processing_statistics"):
            statistics.attrib.update(known)
    return ours

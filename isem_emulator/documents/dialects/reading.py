"""Translates a toolkit's document into our words. Their tree is left as it is."""

import re
from collections.abc import Iterable
from copy import deepcopy

from lxml import etree

from isem_emulator.core.findings import Finding
from isem_emulator.documents.bad_values import fault_of
from isem_emulator.documents.dialects.links import Link
from isem_emulator.documents.dialects.places import NIL
from isem_emulator.documents.dialects.strays import Known, own_text, strays
from isem_emulator.documents.dialects.value_links import ValueLink
from isem_emulator.documents.dialects.verdicts import is_response
from isem_emulator.documents.parsing import Element, local_name
from isem_emulator.documents.reading import Columns
from isem_emulator.documents.schema import invalid
from isem_emulator.documents.shapes import FOUND, TEXT

# libxml2 cannot give a new element a line above 65535, so lines start again after this many.
_LINES = 60_000
_MANY = 8
_MIDNIGHT = re.compile(r"T00:00:00(\.0+)?(Z|[+-]\d\d:\d\d)?\s*$")


class Reading:
    """A document in our words, which remembers where each of its elements came from."""

    def __init__(
        self, link: Link, known: Known | None, theirs: Element, *, fold: bool = False
    ) -> None:
        """With `fold`, one element stands for many rows until they are needed."""
        self.link, self.theirs, self._fold = link, theirs, fold
        self.folded: dict[Element, Columns] = {}
        self.origins: dict[Element, tuple[Element, Link]] = {}
        self._lifted: list[tuple[Element, ValueLink, str, Element]] = []
        self.root = self._read(link, (theirs,), None)
        for element, value, text, origin in self._lifted:
            self._lift(element, value, text, origin)
        self.has_strays = False
        if known:
            self._carry_strays(known)

    def unfold(self, element: Element) -> list[Element]:
        """Replaces a folded element with its rows."""
        (texts, origins), link = self.folded.pop(element), self.origins.pop(element)[1]
        rows = []
        for theirs, *row in zip(origins, *texts.values(), strict=True):
            rows.append(etree.Element(element.tag, dict(zip(texts, row, strict=True))))
            self._note_origin(rows[-1], theirs, link)
        # It has no parent once the echo has dropped its data.
        if (parent := element.getparent()) is not None:
            at = parent.index(element)
            parent[at : at + 1] = rows
        return rows

    def unfold_all(self) -> None:
        for element in list(self.folded):
            self.unfold(element)

    def true_line(self, element: Element) -> int | None:
        return self.origins[element][0].sourceline if element in self.origins else None

    def with_true_lines(self, element: Element, findings: Iterable[Finding]) -> list[Finding]:
        """The findings about a header or transaction, with the lines of a very long document."""
        first = self.true_line(element) or 1
        return [
            each._replace(line=first + (each.line - first) % _LINES)
            if each.line and first > _LINES // 2
            else each
            for each in findings
        ]

    def _read(self, link: Link, chain: tuple[Element, ...], parent: Element | None) -> Element:
        """Our element for the last of the chain, which has their element for each of ours."""
        theirs = chain[-1]
        values = link.gatherer.gather(theirs, {})
        if parent is None:
            element = etree.Element(link.ours.tag, values)
        else:
            element = etree.SubElement(parent, link.ours.tag, values)
        self._note_origin(element, theirs, link)
        for value in link.gatherer.others:
            self._read_value(value, chain, element)
        if link.children:
            self._read_children(link, chain, element)
        if not values and parent is not None and _is_absent(link, theirs, element):
            parent.remove(element)
            del self.origins[element]
        elif link.assumed or link.variant:
            element.attrib.update({**link.assumed, **element.attrib, **link.variant})
        return element

    def _read_value(self, value: ValueLink, chain: tuple[Element, ...], element: Element) -> None:
        text, name = text_at(value, chain), value.ours.tag
        if text is None:
            return
        text = value.back.get(text.strip(), text)
        if value.is_date_as_time:
            text = self._date_in(text, value, element)
        if value.lifted:
            self._lifted.append((element, value, text, chain[-1]))
        elif not name:
            element.text = text
        elif name in element.attrib:
            self._meet_again(value, element.attrib[name], text, element)
        else:
            element.set(name, text)

    def _date_in(self, time: str, value: ValueLink, element: Element) -> str:
        """23:00 starts the next trading day, so no time but midnight is taken for a date."""
        if "T" in (day := _MIDNIGHT.sub("", time)):
            problem = f'{value.place} is a date, so its time must be 00:00:00, but it is "{time}"'
            raise invalid(problem, self.true_line(element))
        return day

    def _meet_again(self, value: ValueLink, first: str, second: str, element: Element) -> None:
        """Two places hold one value. They must agree, or else one would be lost."""
        place, line = value.place, self.true_line(element)
        if value.ours.type.kind == "flag":
            first, second = ({"1": "true", "0": "false"}.get(t.strip(), t) for t in (first, second))
            if second not in ("true", "false"):
                fault = fault_of(second, "xs:boolean", ours=False)
                problem = f'has a bad value: "{second}" {fault}'
                raise invalid(f'attribute "{value.ours.tag}" {problem}', line)
        if first != second:
            where = "above" if place.up else f"in {place}"
            raise invalid(
                f'attribute "{value.ours.tag}" is "{first}" here, but "{second}" {where}', line
            )

    def _read_children(self, link: Link, chain: tuple[Element, ...], element: Element) -> None:
        if link.is_header:
            for child, theirs in _as_sent(link, chain[-1]):
                self._read(child, (*chain, theirs), element)
            return
        for child in link.children:
            if child.is_header and not self._is_held(child, link, element):
                continue
            found = child.place.elements(chain[-1])
            if texts := self._columns(link, child, chain[-1], len(found)):
                folded = etree.SubElement(element, child.ours.tag)
                self._note_origin(folded, found[0], child)
                self.folded[folded] = Columns(texts, found)
            else:
                for theirs in found:
                    self._read(child, (*chain, theirs), element)

    def _columns(
        self, link: Link, child: Link, theirs: Element, count: int
    ) -> dict[str, list[str]]:
        if not (self._fold and count >= _MANY and child.rows):
            return {}
        # Rows that may stand in several places would be mixed with the folded ones.
        is_alone = sum(each.ours is child.ours for each in link.children) == 1
        return child.rows.read(theirs, count) if is_alone else {}

    def _note_origin(self, ours: Element, theirs: Element, link: Link) -> None:
        self.origins[ours] = theirs, link
        if line := theirs.sourceline:
            ours.sourceline = (line - 1) % _LINES + 1  # type: ignore[misc]

    def _is_held(self, header: Link, root: Link, so_far: Element) -> bool:
        """Headers that have no element of their own are told apart by their transactions."""
        if header.ours.name == FOUND and root.shared_paths:
            return is_response(so_far)
        if header.place.steps:
            return True
        flat = [each for each in root.children if each.is_header and not each.place.steps]
        held = [{e for t in h.transactions for e in t.place.elements(self.theirs)} for h in flat]
        index = next(index for index, each in enumerate(flat) if each is header)
        if any(held):
            return bool(held[index].difference(*held[:index]))
        return index == 0 and header.ours.name != FOUND

    def _lift(self, element: Element, value: ValueLink, text: str, origin: Element) -> None:
        header = element.getparent()
        if header is not None and (first := header.get(value.ours.tag, text)) != text:
            problem = f'{value.place} is "{text}" here, but "{first}" in an earlier transaction'
            raise invalid(
                f"{problem}. The emulator takes only one in a document", origin.sourceline
            )
        if header is not None:
            header.set(value.ours.tag, text)

    def _carry_strays(self, known: Known) -> None:
        """Each keeps its own name in our tree, where the readers then say that they know none."""
        read = {theirs for theirs, _ in self.origins.values()}
        read.update(*(each.origins for each in self.folded.values()))
        if not (found := list(strays(self.theirs, known, read))):
            return
        self.unfold_all()
        # Where one element of theirs stands for several of ours, the outermost one is taken.
        ours_of = {theirs: ours for ours, (theirs, _) in reversed(self.origins.items())}
        if len(self.root) and self.origins[self.root[-1]][0] is self.theirs:
            ours_of[self.theirs] = self.root[-1]
        for stray, name in found:
            line = (stray, *stray.iterancestors()) if name else stray.iterancestors()
            owner = next(ours_of[each] for each in line if each in ours_of)
            link, self.has_strays = self.origins[owner][1], True
            if name is None:
                copy = deepcopy(stray)
                copy.tag, copy.tail = _foreign(local_name(stray), "", link), None
                owner.append(copy)
                self.origins[copy] = stray, link
            elif name == TEXT:
                owner.text = own_text(stray)
            else:
                owner.set(_foreign(name.rpartition("}")[2], "@", link), stray.attrib[name])


def _is_absent(link: Link, theirs: Element, ours: Element) -> bool:
    """Whether it holds nothing, and they have no element for it or only one that is nil."""
    if len(ours) or ours.attrib or ours.text:
        return False
    return not link.place.steps or theirs.get(NIL) in ("true", "1")


def text_at(value: ValueLink, chain: tuple[Element, ...]) -> str | None:
    steps, node, up = value.place.steps, value.theirs, value.place.up
    holder = chain[-1 - up]
    for step in steps:
        found = step.matching(holder) if step.test else holder.iterchildren(step.node.tag)
        inner = next(iter(found), None)
        if inner is None:
            return None
        holder = inner
    default = value.default
    return holder.get(node.tag, default) if node.tag else (holder.text or "").strip() or default


def _foreign(name: str, mark: str, link: Link) -> str:
    """A stray must not pass for one of ours whose name it happens to have."""
    return f"{name}_" if link.ours.member(mark + name) else name


def _as_sent(link: Link, header: Element) -> list[tuple[Link, Element]]:
    """Transactions are judged in the order of the document, whatever their kinds."""
    found = [(each, at) for each in link.children for at in each.place.elements(header)]
    if not found or found[0][0] is found[-1][0]:
        return found
    position = {element: index for index, element in enumerate(header.iter())}
    # A response may use one element for every kind of transaction. It is read as the first kind.
    first = {(each.ours.rank, at): each for each, at in reversed(found)}
    return [(first[key], key[1]) for key in sorted(first, key=lambda k: (k[0], position[k[1]]))]

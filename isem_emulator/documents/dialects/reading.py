"""Translates a toolkit's document into our words. Their tree is left as it is."""

from collections.abc import Iterable
from copy import deepcopy

from lxml import etree

from isem_emulator.core.findings import Finding
from isem_emulator.documents.bad_values import fault_of
from isem_emulator.documents.dialects.links import VERDICTS, Link, ValueLink
from isem_emulator.documents.dialects.strays import Known, own_text, strays
from isem_emulator.documents.parsing import Element, local_name
from isem_emulator.documents.schema import invalid
from isem_emulator.documents.shapes import FOUND, TEXT

# libxml2 cannot give a new element a line above 65535, so lines start again after this many.
_LINES = 60_000


class Reading:
    """A document in our words, which remembers where each of its elements came from."""

    def __init__(self, link: Link, known: Known | None, theirs: Element) -> None:
        self.link, self.theirs = link, theirs
        self.origins: dict[Element, tuple[Element, Link]] = {}
        self.root = etree.Element(link.ours.tag)
        self._lifted: list[tuple[Element, ValueLink, str, Element]] = []
        self._fill(link, (theirs,), self.root)
        for element, value, text, origin in self._lifted:
            self._lift(element, value, text, origin)
        self.has_strays = False
        if known:
            self._carry_strays(known)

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

    def _fill(self, link: Link, chain: tuple[Element, ...], element: Element) -> bool:
        """Returns whether anything was found for it."""
        theirs = chain[-1]
        self.origins[element] = theirs, link
        line = theirs.sourceline
        if line:
            element.sourceline = (line - 1) % _LINES + 1  # type: ignore[misc]
        found = self._read_values(link, chain, element)
        if link.children and (len(theirs) or not all(each.place.steps for each in link.children)):
            self._read_children(link, chain, element)
        if link.assumed:
            element.attrib.update({k: v for k, v in link.assumed.items() if k not in found})
        if link.variant:
            element.attrib.update(link.variant)
        return bool(found) or len(element) > 0

    def _read_values(
        self, link: Link, chain: tuple[Element, ...], element: Element
    ) -> dict[str, str]:
        found: dict[str, str] = {}
        for value in link.values:
            text = text_at(value, chain)
            if text is None:
                continue
            name = value.ours.tag
            if value.back:
                text = value.back.get(text.strip(), text)
            if value.lifted:
                self._lifted.append((element, value, text, chain[-1]))
            elif name in found:
                self._meet_again(value, found[name], text, element)
            elif name:
                element.set(name, text)
                found[name] = text
            else:
                element.text = found[name] = text
        return found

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
        found = [(each, at) for each in link.children for at in each.place.elements(chain[-1])]
        if found and found[0][0] is not found[-1][0] and link.is_header:
            found = _as_sent(found, chain[-1])
        for child, theirs in found:
            if child.is_header and not (child.place.steps or self._is_held(child, link)):
                continue
            ours = etree.SubElement(element, child.ours.tag)
            if not (self._fill(child, (*chain, theirs), ours) or child.place.steps):
                element.remove(ours)
                del self.origins[ours]

    def _is_held(self, header: Link, root: Link) -> bool:
        """Headers that have no element of their own are told apart by their transactions."""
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
        # Where one element of theirs stands for several of ours, the outermost one is taken.
        ours_of = {theirs: ours for ours, (theirs, _) in reversed(self.origins.items())}
        if len(self.root) and self.origins[self.root[-1]][0] is self.theirs:
            ours_of[self.theirs] = self.root[-1]
        for stray, name in list(strays(self.theirs, known, ours_of)):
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


def text_at(value: ValueLink, chain: tuple[Element, ...]) -> str | None:
    steps, node, up = value.place.steps, value.theirs, value.place.up
    holder = chain[-1 - up]
    for step in steps:
        found = step.matching(holder) if step.test else holder.iterchildren(step.node.tag)
        inner = next(iter(found), None)
        if inner is None:
            return None
        holder = inner
    # The vendor's verdicts default to NOT_DONE, which would make every request a response.
    default = None if value.ours.name in VERDICTS else node.type.default
    return holder.get(node.tag, default) if node.tag else (holder.text or "").strip() or default


def _foreign(name: str, mark: str, link: Link) -> str:
    """A stray must not pass for one of ours whose name it happens to have."""
    return f"{name}_" if link.ours.member(mark + name) else name


def _as_sent(found: list[tuple[Link, Element]], header: Element) -> list[tuple[Link, Element]]:
    """Transactions are judged in the order of the document, whatever their kinds."""
    position = {element: index for index, element in enumerate(header.iter())}
    # A response may use one element for every kind of transaction. It is read as the first kind.
    first = {(link.ours.rank, at): link for link, at in reversed(found)}
    return [(first[key], key[1]) for key in sorted(first, key=lambda k: (k[0], position[k[1]]))]

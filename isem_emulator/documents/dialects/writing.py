"""Translates one of our documents into a toolkit's words and order."""

from copy import deepcopy

from lxml import etree

from isem_emulator.documents.dialects.file import Lines, Path
from isem_emulator.documents.dialects.implied import goes_without_saying, implied
from isem_emulator.documents.dialects.links import VERDICTS, Link, is_found
from isem_emulator.documents.dialects.places import NIL, Place, Step
from isem_emulator.documents.dialects.reading import Reading
from isem_emulator.documents.dialects.value_links import ValueLink
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.shapes import FOUND, TEXT, Node, Value

_BARE_LENGTHS = (len("2027-01-15"), len("2027-01-15T10:00:00"))
_EXAMPLES = {
    "flag": ("false",),
    "date": ("2000-01-01", "2000-01-01Z"),
    "time": ("2000-01-01T00:00:00", "2000-01-01T00:00:00Z"),
    "integer": ("0", "1"),
    "number": ("0", "1"),
}


class Writing:
    """Their document, and the paths of ours that had no place in it."""

    def __init__(
        self, link: Link, ours: Element, constants: Lines[str], echoed: Reading | None = None
    ) -> None:
        """With `echoed`, `ours` is the response to that request, and is given whatever it sent."""
        self.lost: dict[str, None] = {}
        self._constants = constants
        self._echoed, self._origins = echoed, echoed.origins if echoed else {}
        self._is_response = ours.find("processing_statistics") is not None
        # A refusal of the whole document has no header, but their schema may insist on one.
        self._invents = self._is_response and ours.find("*[@user_name]") is None
        self._made: dict[Element, tuple[Node, Path]] = {}
        self._reused: dict[Element, Node] = {}
        self.root = etree.Element(link.theirs.tag, nsmap=link.prefixes)
        self._made[self.root] = link.theirs, link.their_path
        self._write(link, ours, (self.root,))
        for element, (node, path) in list(self._made.items()):
            self._complete(element, node, path)
        for element, node in self._reused.items():
            _sort(element, node)

    def _write(self, link: Link, ours: Element, chain: tuple[Element, ...]) -> None:
        parent = ours.getparent()
        for value in link.values:
            source = parent if value.lifted and parent is not None else ours
            text = source.get(value.ours.tag) if value.ours.tag else source.text
            if text is None and value.is_required:
                text = implied(value.ours.tag, ours)
            if text is not None:
                self._put(value, text, link, chain)
        if not self._is_response:
            self._note_lost_values(link, ours)
        # A response that echoes no data need not look at it.
        is_brief = self._is_response and link.is_brief
        for child in ours.iterchildren("messages") if is_brief else ours:
            self._write_child(link, child, chain)

    def _write_child(self, parent: Link, ours: Element, chain: tuple[Element, ...]) -> None:
        link = parent.link_for(ours, found=len(chain) == 1 and is_found(ours))
        origin, read_by = self._origins.get(ours, (None, None))
        if link is None:
            if origin is not None and read_by and ours.get("validation"):
                self._echo_unknown(parent, ours, origin, chain)
            elif origin is None:
                self._lose(parent, str(ours.tag))
            return
        same_type = bool(read_by and read_by.theirs.members is link.theirs.members)
        if self._echoed and ours in self._echoed.folded:
            is_list = link.place.steps and not any(e.repeated for e in link.place.nodes[:-1])
            if same_type and is_list and origin is not None and origin.tag == link.theirs.tag:
                self._holder(link, chain).extend(self._echoed.folded[ours].origins)
            else:
                for row in self._echoed.unfold(ours):
                    self._write_child(parent, row, chain)
            return
        # A list of reports is added to the element that asked for it.
        grown = len(ours) and ours[-1].tag != "messages" and ours[-1] not in self._origins
        if origin is not None and same_type and link.place.steps and not (link.is_header or grown):
            self._reuse(link, ours, origin, chain)
            return
        # What a query found may share the query's element.
        theirs = self._element(
            link.place, chain[-1], parent.their_path, new=link.ours.name != FOUND
        )
        self._write(link, ours, (*chain, theirs))
        if origin is not None and read_by:
            _copy_unlinked(origin, read_by, theirs, link)

    def _reuse(self, link: Link, ours: Element, sent: Element, chain: tuple[Element, ...]) -> None:
        """A transaction is echoed as it was sent, so only its verdict needs writing."""
        self._holder(link, chain).append(sent)
        sent.tag, sent.tail = link.theirs.tag, None
        for child in link.children:
            # Old messages go, and so does data that the sender asked not to have back.
            gone = child.ours.name == "messages" or ours.find(child.ours.tag) is None
            if gone and child.place.steps and not child.place.steps[0].node.required:
                for each in child.place.steps[0].matching(sent):
                    sent.remove(each)
        size, chain = len(sent), (*chain, sent)
        for value in link.values:
            if value.ours.name in VERDICTS and (text := ours.get(value.ours.tag)):
                self._put(value, text, link, chain)
        if (messages := ours.find("messages")) is not None:
            self._write_child(link, messages, chain)
        if len(sent) != size:
            self._reused[sent] = link.theirs

    def _holder(self, link: Link, chain: tuple[Element, ...]) -> Element:
        """The wrapper in which one more of the link's elements stands, or else its parent."""
        wrappers = Place(link.place.steps[:-1])
        return self._element(
            wrappers, chain[-1], link.their_path[: -len(link.place.steps)], new=True
        )

    def _echo_unknown(
        self, header: Link, ours: Element, sent: Element, chain: tuple[Element, ...]
    ) -> None:
        """It takes its verdict as their other transactions do, as far as its own type allows."""
        for model in header.transactions:
            *wrappers, last = model.place.steps
            holder = wrappers[-1].node if wrappers else header.theirs
            if node := next((each for each in holder.elements if each.tag == sent.tag), None):
                place = Place((*wrappers, Step(node)))
                link = Link(
                    model.ours, place, node, model.our_path, (*model.their_path[:-1], node.name)
                )
                link.values = [v for v in model.values if node.member(v.place.nodes[0].name)]
                link.children = [
                    each
                    for each in model.children
                    if each.ours.name == "messages" and _fits(each, node)
                ]
                self._reuse(link, ours, sent, chain)
                return
            if sum(each.theirs.tag == last.node.tag for each in header.transactions) > 1:
                theirs = self._element(model.place, chain[-1], header.their_path, new=True)
                self._write(model, ours, (*chain, theirs))
                return

    def _put(self, value: ValueLink, text: str, link: Link, chain: tuple[Element, ...]) -> None:
        place, node = value.place, value.theirs
        text = value.words.get(text, text)
        if value.suffix and len(text) in _BARE_LENGTHS:
            text += value.suffix
        if self._is_response and node.type.kind in ("text", "word"):
            text = text[: node.type.longest] if value.ours.name == TEXT else text
            if not node.required and not node.type.accepts(text):
                return
        start = chain[-1 - place.up]
        path = self._made[start][1] if start in self._made else link.their_path
        holder = self._element(place, start, path) if place.steps else start
        before = holder.get(node.tag) if node.tag else holder.text
        if place.up and before not in (None, text):
            self._lose(link, value.ours.name)
        elif node.tag:
            holder.set(node.tag, text)
        else:
            holder.text = text

    def _element(self, place: Place, start: Element, path: Path, *, new: bool = False) -> Element:
        """Wrappers are shared. With `new`, the last element that may repeat is a new one."""
        repeats = [index for index, step in enumerate(place.steps) if step.node.repeated]
        fresh = repeats[-1] if new and repeats else len(place.steps)
        element = start
        for index, step in enumerate(place.steps):
            path = (*path, step.node.name)
            held = step.matching(element) if index < fresh else ()
            if held:
                element = held[-1]
                if step.node.nillable:
                    element.attrib.pop(NIL, None)
                continue
            element = etree.SubElement(element, step.node.tag)
            self._made[element] = step.node, path
            if step.test and step.test[0].value:
                element.set(step.test[0].tag, step.test[1])
            elif step.test:
                etree.SubElement(element, step.test[0].tag).text = step.test[1]
        return element

    def _note_lost_values(self, link: Link, ours: Element) -> None:
        lifted = {v.ours.tag for each in link.children for v in each.values if v.lifted}
        placed = {v.ours.tag for v in link.values} | lifted | set(link.variant)
        for name, text in ours.items():
            if name in placed or "}" in name or link.assumed.get(name) == text:
                continue
            if not goes_without_saying(name, ours):
                self._lose(link, f"@{name}")
        if not (link.place.steps or len(ours) or ours.attrib) and ours.getparent() is not None:
            self.lost[f"an empty {link.ours.tag}"] = None

    def _lose(self, link: Link, member: str) -> None:
        in_query = len(link.our_path) > 3 and link.our_path[2].endswith("_query")
        self.lost[f"{link.ours.tag}/{member}" + " in a query" * in_query] = None

    def _complete(self, element: Element, node: Node, path: Path) -> None:
        """Adds what their schema requires and we do not have, and puts the children in order."""
        for member in node.required_members:
            if _holds(element, member):
                continue
            below = (*path, member.name)
            if member.value:
                text = self._constant(member.value, below)
                if text is not None and member.tag:
                    element.set(member.tag, text)
                elif text is not None:
                    element.text = text
            elif member.nillable and self._constants.take(below) is None:
                etree.SubElement(element, member.tag, {NIL: "true"})
            else:
                child = etree.SubElement(element, member.tag)
                self._complete(child, member, below)
                if not all(_holds(child, each) for each in member.required_members):
                    element.remove(child)
        if len(node.ranks) > 1:
            _sort(element, node)

    def _constant(self, value: Value, path: Path) -> str | None:
        given = self._constants.take(path[:-1] if path[-1] == TEXT else path)
        # A made-up number or time could be taken for the market's data, so none is made up.
        harmless = self._invents or (self._is_response and value.kind in ("text", "flag"))
        known = given if given is not None else value.fixed or value.default
        return known if known is not None or not harmless else example_of(value)


def example_of(value: Value) -> str | None:
    """Some text that the value's type allows."""
    texts = ("NONE", "0", "1", "X", "0000", "00000000", "0000000000", "A" * 16)
    candidates = (*filter(None, [value.default]), *value.words, *_EXAMPLES.get(value.kind, texts))
    return next((each for each in candidates if value.accepts(each)), None)


def _fits(link: Link, node: Node) -> bool:
    places = [link.place] if link.place.steps else [each.place for each in link.children]
    return all(node.member(place.steps[0].node.name) for place in places)


def _holds(element: Element, member: Node) -> bool:
    if member.value:
        return (element.get(member.tag) if member.tag else element.text) is not None
    return next(element.iterchildren(member.tag), None) is not None


def _sort(element: Element, node: Node) -> None:
    ranks = node.ranks
    order = [ranks.get(child.tag, len(ranks)) for child in element]
    if order != sorted(order):
        element[:] = sorted(element, key=lambda child: ranks.get(child.tag, len(ranks)))


def _copy_unlinked(sent: Element, read_by: Link, theirs: Element, link: Link) -> None:
    """Echoes the fields that we lack, where the response has a place of the same name."""
    for member in link.theirs.members:
        is_spare = member.tag and member.tag not in read_by.linked_tags
        if not (is_spare and _holds(sent, member)) or _holds(theirs, member):
            continue
        if member.value:
            theirs.set(member.tag, sent.attrib[member.tag])
        else:
            theirs.extend(map(deepcopy, sent.iterchildren(member.tag)))

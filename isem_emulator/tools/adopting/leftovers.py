"""What a dialect leaves unlinked on either side, and which of ours each leftover could be."""

from collections.abc import Iterator
from typing import NamedTuple

from isem_emulator.documents.dialects.binding import same_name
from isem_emulator.documents.dialects.dialect import Root
from isem_emulator.documents.dialects.file import Path
from isem_emulator.documents.dialects.links import ENVELOPE, VERDICTS, Link, variants
from isem_emulator.documents.dialects.places import Place
from isem_emulator.documents.dialects.strays import linked_paths, unknown_transactions
from isem_emulator.documents.shapes import FOUND, TEXT, Node, plain
from isem_emulator.tools.adopting import names, values
from isem_emulator.tools.adopting.aligning import Aligner, Match, agreement, without_type
from isem_emulator.tools.adopting.choices import (
    GENERIC,
    OPERATIONS,
    is_header,
    is_transaction,
    offers_of,
)

# Only a response has these.
ANSWERS = frozenset(
    (*VERDICTS, FOUND, "processing_statistics", "market_status", "report_item", "report_file")
)
# The length of our path to a transaction: their root, our root, the header, and itself.
_TRANSACTION = 4


class Leftover(NamedTuple):
    """A part of their document that nothing of ours is linked to."""

    path: Path
    node: Node
    # The link whose element holds it.
    owner: Link
    is_transaction: bool


class Option(NamedTuple):
    """One of our members that a leftover could be, under a name that was not recognised."""

    path: Path
    # The lines that would link the two: each has one of our paths, and its place.
    lines: dict[Path, str]
    likeness: float


def leftovers(root: Root) -> list[Leftover]:
    linked, links = linked_paths(root.link), list(root.link.walk())
    unknown = unknown_transactions(root.link)
    beside = {each.their_path[:-1] for link in links for each in link.transactions}

    def below(node: Node, path: Path) -> Iterator[Leftover]:
        for member in node.members:
            own = (*path, member.name)
            if own in linked:
                yield from below(member, own)
                continue
            above = (each for each in links if each.their_path == path[: len(each.their_path)])
            owner = max(above, key=lambda each: (len(each.their_path), each.is_header))
            holds = len(member.members) > 1 and not names.is_extra(member.name)
            may_be = root.asks and path in beside and holds and member.repeated
            yield Leftover(own, member, owner, may_be or own in unknown)

    return list(below(root.link.theirs, root.link.their_path))


def lacking(link: Link) -> list[tuple[Link, Node]]:
    """Our members that have no place in this link's element, each with its parent's link."""
    lifted = {v.ours.name for each in link.children for v in each.values if v.lifted}
    own = [
        (link, each)
        for each in link.ours.members
        if not (link.has(each.name) or each.name in lifted or each.name == FOUND)
        and not (each.value and each.tag in (*link.assumed, *link.variant))
    ]
    return own + [pair for c in link.children if not c.place.steps for pair in lacking(c)]


def options(left: Leftover, root: Root, aligner: Aligner) -> list[Option]:
    """The likeliest comes first."""
    if names.is_extra(left.node.name):
        return []
    above = "".join(f"{name}/" for name in left.path[len(left.owner.their_path) : -1])
    missing = [(link, ours, above) for link, ours in lacking(left.owner)]
    # A value may stand in a wrapper beside one of our elements, and belong to that element.
    for each in left.owner.children:
        if each.place.steps[1:] and each.their_path[:-1] == left.path[:-1]:
            missing += [(k, m, f"../{above}") for k, m in lacking(each) if k is each and m.value]
    found = [
        option
        for link, ours, prefix in missing
        if _belongs(root, link, ours)
        for option in _options(left.node, ours, link.our_path, prefix, aligner)
        if not left.is_transaction or is_transaction(ours)
    ]
    found += (each._replace(likeness=each.likeness + 1) for each in _elsewhere(left, root, aligner))
    return sorted(found, key=lambda each: -each.likeness)


def _elsewhere(left: Leftover, root: Root, aligner: Aligner) -> Iterator[Option]:
    """It may have the very name of something that we keep higher or lower in the transaction."""
    own, meant = left.owner.our_path, names.concepts(left.node.name)
    if len(own) < _TRANSACTION or meant <= GENERIC:
        return
    for link in reversed(list(root.link.walk())):
        path = link.our_path
        if len(path) < _TRANSACTION or path == own or path[: len(own)] != own[: len(path)]:
            continue
        start = min(link, left.owner, key=lambda each: len(each.our_path))
        down = "".join(f"{name}/" for name in left.path[len(start.their_path) : -1])
        for holder, ours in lacking(link):
            if holder is link and ours.name not in ENVELOPE and meant in names.phrases(ours.name):
                # Only the path of a value can go up, so our element then has none of its own.
                up = len(path) - len(own) + (not ours.value) if start is not link else 0
                found = _options(left.node, ours, path, "../" * up + down, aligner)
                yield from (each for each in found if not up or each.path[-1][0] == "@")


def _belongs(root: Root, link: Link, ours: Node) -> bool:
    """A request has no verdicts, and a mere response need not repeat the header's values."""
    if ours.name in ANSWERS:
        return root.answers
    return root.asks or not (link.is_header and ours.value)


def _options(
    theirs: Node, ours: Node, path: Path, prefix: str, aligner: Aligner
) -> Iterator[Option]:
    own = (*path, ours.name)
    places = [each.place for each in offers_of(Node("", "", members=(theirs,))) if not each.picked]
    for place in places:
        # Of two places that suit alike, the one inside a wrapper is the less likely.
        text, depth = prefix + str(place), 0.01 * len(place.nodes)
        if place.value and ours.value:
            if likeness := _value_likeness(ours, place):
                yield Option(own, {own: text}, likeness - depth)
        elif place.value and not (ours.repeated or is_header(ours)):
            for inner in ours.values:
                if likeness := _value_likeness(inner._replace(required=False), place, ours.name):
                    lines = {own: ".", (*own, inner.name): text}
                    yield Option((*own, inner.name), lines, likeness - depth - 0.1)
        elif not (place.value or ours.value):
            for name in (ours.name, *(f"{ours.name}[{word}]" for word in variants(ours))):
                node = ours if name == ours.name else without_type(ours)
                match = Match(node, name, place, members=aligner.members(node, place.nodes[-1]))
                if likeness := _element_likeness(match):
                    lines = {(*path, name): text, **dict(_lines(match, (*path, name), place))}
                    yield Option((*path, name), lines, likeness - depth)


def _lines(match: Match, path: Path, place: Place) -> Iterator[tuple[Path, str]]:
    """The lines for the members of an element, whose own element of theirs is at `place`."""
    for each in match.members:
        own = (*path, each.name)
        if list(map(str, same_name(each.ours, each.name, place.nodes[-1]))) != [str(each.place)]:
            yield own, str(each.place)
        yield from _lines(each, own, each.place if each.place.nodes else place)


def _shared(ours: str, place: Place) -> float:
    theirs = frozenset().union(*(names.concepts(node.name) for node in place.nodes))
    theirs -= OPERATIONS if ours.startswith("sem_") else frozenset()
    return max(len(each & theirs) / (len(each) or 1) for each in names.phrases(ours))


def _is_opaque(place: Place) -> bool:
    return names.is_opaque(
        [node for node in place.nodes if node.name != TEXT or not place.steps][-1].name
    )


def _value_likeness(ours: Node, place: Place, parent: str = "") -> float:
    shared = _shared(ours.name, place) + (_shared(parent, place) if parent else 0)
    fit = values.fit(ours.type, place.nodes[-1].type)
    if plain(place.nodes[0].name) == plain(ours.name):
        # Whatever its type, a value that has our name must not go unchecked in silence.
        return 2 + fit
    # Any text could be any other, so types alone speak only for numbers, times and words.
    is_hinted = ours.required or shared or _is_opaque(place)
    is_possible = fit > 0 if is_hinted else fit == 1 and ours.type.kind != "text"
    return fit + shared + 0.2 * ours.required if is_possible else 0


def _element_likeness(match: Match) -> float:
    ours, theirs = match.ours, match.place.nodes[-1]
    content, telling = agreement(ours, theirs, match)
    shared = _shared(ours.name, match.place) + 0.5 * _shared(match.name, match.place)
    is_hinted = shared or _is_opaque(match.place)
    if is_header(ours) or is_transaction(ours):
        is_alike = telling > 1 and content > 0.5
        is_possible = len(theirs.members) > 1 and bool(is_alike or is_hinted)
    else:
        least = 0.5 if is_hinted or ours.required else 1
        pairs = ((a.type, b.type) for a in _values(ours) for b in _values(theirs))
        is_possible = any(
            values.fit(a, b) >= least and (least < 1 or a.kind != "text") for a, b in pairs
        )
    is_simple = [each.name for each in theirs.members] == [TEXT]
    if not is_possible or (is_simple and not match.members):
        return 0
    return 0.5 + 2 * content + shared


def _values(node: Node) -> Iterator[Node]:
    yield from [node] if node.value else (v for each in node.members for v in _values(each))

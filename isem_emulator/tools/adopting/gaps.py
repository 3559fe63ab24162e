"""What a dialect leaves unlinked on either side, and which of that is a gap."""

from collections.abc import Iterator
from typing import NamedTuple

from isem_emulator.documents.dialects.binding import words_of
from isem_emulator.documents.dialects.dialect import Root
from isem_emulator.documents.dialects.file import Lines, Path
from isem_emulator.documents.dialects.links import VERDICTS, Link
from isem_emulator.documents.dialects.strays import linked_paths
from isem_emulator.documents.shapes import FOUND, TEXT, Node
from isem_emulator.tools.adopting import names, values
from isem_emulator.tools.adopting.choices import is_assumed, is_header, is_transaction


class Gap(NamedTuple):
    problem: str
    # The table of the dialect file, and a line for it that would close the gap.
    table: str = ""
    line: str = ""


class Leftover(NamedTuple):
    """A part of their document that nothing of ours is linked to."""

    path: Path
    node: Node
    # The link whose element holds it.
    owner: Link

    @property
    def place(self) -> str:
        return "/".join(self.path[len(self.owner.their_path) :])

    @property
    def is_transaction(self) -> bool:
        """Whether it stands among the transactions, and may be one."""
        beside = {each.their_path[:-1] for each in self.owner.transactions}
        holds = len(self.node.members) > 1 and not names.is_extra(self.node.name)
        return self.path[:-1] in beside and holds and (self.node.repeated or not self.node.required)


def leftovers(root: Root) -> list[Leftover]:
    linked, links = linked_paths(root.link), list(root.link.walk())

    def below(node: Node, path: Path) -> Iterator[Leftover]:
        for member in node.members:
            if (*path, member.name) in linked:
                yield from below(member, (*path, member.name))
            else:
                above = (each for each in links if each.their_path == path[: len(each.their_path)])
                owner = max(above, key=lambda each: (len(each.their_path), each.is_header))
                yield Leftover((*path, member.name), member, owner)

    return list(below(root.link.theirs, root.link.their_path))


def lacking(link: Link) -> list[tuple[Link, Node]]:
    """Our members that have no place in this link's element, each with its parent's link."""
    lifted = {v.ours.name for each in link.children for v in each.values if v.lifted}
    own = [
        (link, each)
        for each in link.ours.members
        if not (link.has(each.name) or each.name in lifted or each.name == FOUND)
        and not (each.tag in link.assumed or (link.variant and each.name == "@type"))
    ]
    return own + [pair for c in link.children if not c.place.steps for pair in lacking(c)]


def candidates(left: Leftover) -> list[tuple[Link, Node]]:
    """Our unlinked members that a leftover could be, under a name that was not recognised."""
    if names.is_extra(left.node.name):
        return []
    # It may stand in a wrapper beside one of our elements, and belong to that element.
    beside = (
        c for c in left.owner.children if c.place.steps[1:] and c.their_path[:-1] == left.path[:-1]
    )
    missing = [pair for link in (left.owner, *beside) for pair in lacking(link)]
    found = [(link, ours) for link, ours in missing if _could_be(ours, left.node)]
    return sorted(found, key=lambda pair: -_shared(pair[1], left.node))


def _shared(ours: Node, theirs: Node) -> int:
    return len(frozenset().union(*names.phrases(ours.name)) & names.concepts(theirs.name))


def _could_be(ours: Node, theirs: Node) -> bool:
    if is_header(ours) or is_transaction(ours):
        return len(theirs.members) > 1
    hinted = ours.required or _shared(ours, theirs) or names.is_opaque(theirs.name)
    pairs = ((a.value, b.value) for a in _values(ours) for b in _values(theirs))
    return any(
        a and b and values.fit(a, b) >= (0.5 if hinted else 1) and (hinted or a.kind != "text")
        for a, b in pairs
    )


def _values(node: Node) -> Iterator[Node]:
    yield from [node] if node.value else (v for each in node.members for v in _values(each))


def gaps_of(root: Root, unchecked: Lines[bool]) -> Iterator[Gap]:
    left = [each for each in leftovers(root) if not any(unchecked.fitting(each.path))]
    for each in left:
        options, name = candidates(each), "/".join(each.path[-2:]).lstrip("/")
        if options:
            listed = " or ".join(_key(link, ours) for link, ours in options[:4])
            line = f'"{_key(*options[0])}" = "{each.place}"'
            yield Gap(f"{name} may be our {listed}, or something that we lack", "names", line)
        elif each.is_transaction:
            yield Gap(f"{name} is a transaction that the emulator does not have")
        else:
            yield Gap(f"{name} is not linked, so it draws a warning", "unchecked", f'"{name}",')
    offered = {(id(link), ours.name) for each in left for link, ours in candidates(each)}
    for link in root.link.walk():
        if root.asks and _is_sent(root, link):
            yield from _missing(link, offered)
        yield from _unpaired_words(link)


def _is_sent(root: Root, link: Link) -> bool:
    """Whether a request holds it. A root that only answers need not repeat what was asked."""
    answer = {
        *VERDICTS,
        FOUND,
        "processing_statistics",
        "market_status",
        "report_item",
        "report_file",
    }
    return not answer & set(link.our_path)


def _missing(link: Link, offered: set[tuple[int, str]]) -> Iterator[Gap]:
    for owner, ours in lacking(link):
        needed = ours.required and not is_assumed(ours) and ours.name != TEXT
        if needed and owner is link and (id(link), ours.name) not in offered:
            key, problem = _key(link, ours), f"{link.theirs.name} has no place for our required"
            if ours.value:
                yield Gap(f"{problem} {key}", "assumed", f'"{key}" = "the value to assume"')
            else:
                yield Gap(f"{problem} {key}", "names", f'"{key}" = "its path"')


def _unpaired_words(link: Link) -> Iterator[Gap]:
    for each in link.values:
        ours, theirs = each.ours.value, each.place.value and each.place.value.value
        if not (ours and theirs and words_of(ours)) or each.lifted:
            continue
        written = {word: each.words.get(word, word) for word in words_of(ours)}
        unsaid = [word for word, own in written.items() if not theirs.accepts(own)]
        unread = [word for word in theirs.words if word not in written.values()]
        if unsaid and (unread or not theirs.words or each.ours.name in VERDICTS):
            key, guess = _key(link, each.ours), (*unread, *theirs.words, "their word")[0]
            problem = f"{each.place} has no word that is known to be our {', '.join(unsaid)}"
            yield Gap(problem, "words", f'"{key}" = {{ {unsaid[0]} = "{guess}" }}')


def _key(link: Link, ours: Node) -> str:
    return f"{link.our_path[-1]}/{ours.name}"

"""A dialect once it is loaded: each part of our document, linked to its place in theirs."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from isem_emulator.documents.dialects.file import Path
from isem_emulator.documents.dialects.gathering import Gatherer
from isem_emulator.documents.dialects.places import Place
from isem_emulator.documents.dialects.rows import Rows
from isem_emulator.documents.dialects.value_links import ValueLink
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.shapes import FOUND, Node

VERDICTS = ("@success", "@validation", "messages")
SENDER = ("@participant_name", "@user_name")
# Every transaction has these, so they say little about which one it is.
ENVELOPE = frozenset((*VERDICTS, "identifier", "@version_no", "@resource_name", "@mode"))


@dataclass
class Link:
    """One of our elements, and the element of theirs that stands for it."""

    ours: Node
    place: Place
    theirs: Node
    our_path: Path
    their_path: Path
    # Our `type` or `action` and its value, where they put that in the element's name.
    variant: dict[str, str] = field(default_factory=dict)
    values: list[ValueLink] = field(default_factory=list)
    children: list["Link"] = field(default_factory=list)
    # Our attributes that they lack, with the value that each is taken to have.
    assumed: dict[str, str] = field(default_factory=dict)

    @cached_property
    def gatherer(self) -> Gatherer:
        return Gatherer(self.values)

    @cached_property
    def rows(self) -> Rows | None:
        """Set if it repeats, and holds nothing but plain values."""
        is_picked = not self.place.steps or any(step.test for step in self.place.steps)
        is_plain = not (self.children or self.gatherer.others or self.assumed or self.variant)
        is_row = self.ours.repeated and is_plain and not is_picked
        return Rows(self.place, self.values) if is_row else None

    def walk(self) -> Iterator["Link"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @cached_property
    def prefixes(self) -> dict[str | None, str]:
        """A prefix for the namespace of each of their names at or below it."""
        places = [link.place for link in self.walk()]
        places += [value.place for link in self.walk() for value in link.values]
        tags = (self.theirs.tag, *(node.tag for place in places for node in place.nodes))
        namespaces = dict.fromkeys(tag[1:].partition("}")[0] for tag in tags if tag[:1] == "{")
        # A default namespace would wrongly take in the elements that are unqualified.
        qualified = all(each.tag[0] == "{" for each in (self.theirs, *self.theirs.elements))
        return {
            f"n{index}" if index else None if qualified else "m": namespace
            for index, namespace in enumerate(namespaces)
        }

    @cached_property
    def linked_tags(self) -> frozenset[str]:
        """The members of their element that hold something of ours."""
        flattened = (c for each in self.children if not each.place.steps for c in each.walk())
        linked: list[Link | ValueLink] = [*self.values, *self.children, *flattened]
        return frozenset(each.place.nodes[0].tag for each in linked if each.place.nodes)

    @cached_property
    def is_brief(self) -> bool:
        """Whether it has room for no element of ours but the messages."""
        return not self.is_header and all(each.ours.name == "messages" for each in self.children)

    def has(self, name: str) -> bool:
        """Whether one of its members, such as `@success` or `messages`, has a place."""
        return bool(self.placed(name) or self.child(name))

    def placed(self, name: str) -> ValueLink | None:
        return next((each for each in self.values if each.ours.name == name), None)

    def child(self, name: str) -> "Link | None":
        return next((each for each in self.children if each.ours.name == name), None)

    @cached_property
    def is_header(self) -> bool:
        return self.ours.member("@mode") is not None

    @property
    def holds_data(self) -> bool:
        """Whether a header's transactions have room for more than a unit's name and a verdict."""
        held = (m for each in self.transactions for m in each.ours.members if each.has(m.name))
        return any(member.name not in ENVELOPE for member in held)

    @cached_property
    def shared_paths(self) -> frozenset[Path]:
        """A root's elements that stand both for a query and for what it found."""
        found = self.child(FOUND)
        queries = (each for each in self.children if each.ours.name.endswith("_query"))
        asked = frozenset(each.their_path for query in queries for each in query.transactions)
        return asked & {each.their_path for each in (found.transactions if found else ())}

    def link_for(self, ours: Element, *, found: bool = False) -> "Link | None":
        """The link for one of its element's children. With `found`, that is what a query found."""
        tag = ours.tag
        links = [
            each
            for each in self.children
            if each.ours.tag == tag and all(ours.get(k) == v for k, v in each.variant.items())
        ]
        usual = [each for each in links if each.ours.name != FOUND]
        if found:
            usual = [e for e in links if e.ours.name == FOUND] + [e for e in usual if e.holds_data]
        return usual[0] if usual else None

    @cached_property
    def transactions(self) -> list["Link"]:
        return [each for each in self.children if each.ours.member("@version_no")]


def is_found(ours: Element) -> bool:
    """What a query found is the header that follows the query's own."""
    before = ours.getprevious()
    return before is not None and str(before.tag).endswith("_query") and "mode" in ours.attrib


def type_of(node: Node) -> Node | None:
    """The attribute whose value a toolkit may put in the element's name instead."""
    kind = node.member("@type") or node.member("@action")
    return kind if kind and kind.required else None


def variants(node: Node) -> tuple[str, ...]:
    kind = type_of(node)
    return kind.value.words if kind and kind.value else ()

"""A dialect once it is loaded: each part of our document, linked to its place in theirs."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from isem_emulator.documents.dialects.file import Path
from isem_emulator.documents.dialects.places import Place
from isem_emulator.documents.shapes import Node

VERDICTS = ("@success", "@validation", "messages")


@dataclass
class ValueLink:
    ours: Node
    place: Place
    # Our words to theirs, and back. A value that is in neither stays as it is.
    words: dict[str, str] = field(default_factory=dict)
    back: dict[str, str] = field(default_factory=dict)
    # What their times end in.
    suffix: str = ""
    # True if we have it on the header, and they have it on each transaction.
    lifted: bool = False


@dataclass
class Link:
    """One of our elements, and the element of theirs that stands for it."""

    ours: Node
    place: Place
    theirs: Node
    our_path: Path
    their_path: Path
    # The `type` that it has, where they put that in the element's name.
    variant: str | None = None
    values: list[ValueLink] = field(default_factory=list)
    children: list["Link"] = field(default_factory=list)
    # Our attributes that they lack, with the value that each is taken to have.
    assumed: dict[str, str] = field(default_factory=dict)

    def walk(self) -> Iterator["Link"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def has(self, name: str) -> bool:
        """Whether one of its members, such as `@success` or `messages`, has a place."""
        return any(each.ours.name == name for each in self.values) or bool(self.child(name))

    def child(self, name: str) -> "Link | None":
        return next((each for each in self.children if each.ours.name == name), None)

    @property
    def is_header(self) -> bool:
        return self.ours.member("@mode") is not None

    @property
    def transactions(self) -> list["Link"]:
        return [each for each in self.children if each.ours.member("@version_no")]


def variants(node: Node) -> tuple[str, ...]:
    """The values of a `type` by which a toolkit may name an element instead."""
    kind = node.member("@type")
    return kind.value.words if kind and kind.value and kind.required else ()

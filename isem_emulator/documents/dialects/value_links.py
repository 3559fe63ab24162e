"""One of our values, linked to the attribute or text of theirs that holds it."""

from dataclasses import dataclass, field
from functools import cached_property

from isem_emulator.documents.dialects.places import Place
from isem_emulator.documents.shapes import Node


@dataclass
class ValueLink:
    ours: Node
    place: Place
    # The attribute or text at that place.
    theirs: Node
    # Our words to theirs, and back. A value that is in neither stays as it is.
    words: dict[str, str] = field(default_factory=dict)
    back: dict[str, str] = field(default_factory=dict)
    # What their times end in.
    suffix: str = ""
    # True if we have it on the header, and they have it on each transaction.
    lifted: bool = False

    @cached_property
    def is_required(self) -> bool:
        return all(node.required for node in self.place.nodes)

    @cached_property
    def default(self) -> str | None:
        """The vendor's verdicts default to NOT_DONE, which would make every request a response."""
        return None if self.ours.tag in ("success", "validation") else self.theirs.type.default

"""One of our values, linked to the attribute or text of theirs that holds it."""

from dataclasses import dataclass, field
from functools import cached_property

from isem_emulator.documents.dialects.places import Place
from isem_emulator.documents.shapes import Node, Value


def date_as_time(ours: Value, theirs: Value) -> bool:
    """.NET has no type for a date, so its schemas hold one as the midnight that starts it."""
    return (ours.kind, theirs.kind) == ("date", "time")


@dataclass
class ValueLink:
    ours: Node
    place: Place
    # The attribute or text at that place.
    theirs: Node
    # Our words to theirs, and back. A value that is in neither stays as it is.
    words: dict[str, str] = field(default_factory=dict)
    back: dict[str, str] = field(default_factory=dict)
    # What their times end in, or the midnight that makes one of our dates a time of theirs.
    suffix: str = ""
    # True if we have it on the header, and they have it on each transaction.
    lifted: bool = False

    @cached_property
    def is_required(self) -> bool:
        return all(node.needs_content for node in self.place.nodes)

    @cached_property
    def is_date_as_time(self) -> bool:
        return date_as_time(self.ours.type, self.theirs.type)

    @cached_property
    def default(self) -> str | None:
        """The vendor's verdicts default to NOT_DONE, which would make every request a response."""
        return None if self.ours.tag in ("success", "validation") else self.theirs.type.default

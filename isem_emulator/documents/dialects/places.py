"""The short paths by which a dialect says where something stands in a toolkit's XML.

Interval            a child element, or the value that it holds
@FromMW, text()     an attribute, or the element's own text
Intervals/Interval  something inside a wrapper
Curve[@Side=INC]    the child whose attribute or child has that value
.                   no element of its own: its members stand in its parent's
../@Version         on the element above, such as the header
*/@TradeDate        on each transaction, for one of our header's values
"""

import re
from typing import NamedTuple

from isem_emulator.documents.parsing import XSI, Element
from isem_emulator.documents.shapes import TEXT, Node

_STEP = re.compile(r"(text\(\)|@?[^\W\d][\w.-]*)(?:\[(@?[\w.-]+)=([^\]]*)])?(?:/|$)")
NIL = f"{{{XSI}}}nil"


class Step(NamedTuple):
    node: Node
    # The member that tells it from others of its name, and the value that it must have.
    test: tuple[Node, str] | None = None

    def matching(self, parent: Element) -> list[Element]:
        children = parent.iterchildren(self.node.tag)
        if self.test is None:
            return list(children)
        member, word = self.test
        if member.value:
            return [each for each in children if each.get(member.tag, member.value.default) == word]
        return [each for each in children if each.findtext(member.tag, "").strip() == word]

    def __str__(self) -> str:
        return self.node.name + (f"[{self.test[0].name}={self.test[1]}]" if self.test else "")


class Place(NamedTuple):
    # The elements to go down through. The last is the place, unless that is a value.
    steps: tuple[Step, ...] = ()
    value: Node | None = None
    # How many of our elements to go up first.
    up: int = 0
    on_each: bool = False

    @property
    def nodes(self) -> tuple[Node, ...]:
        return (*(step.node for step in self.steps), *filter(None, [self.value]))

    def elements(self, start: Element) -> list[Element]:
        found = self.steps[0].matching(start) if self.steps else [start]
        for step in self.steps[1:]:
            found = [each for parent in found for each in step.matching(parent)]
        return found

    def __str__(self) -> str:
        parts = [*[".."] * self.up, *["*"] * self.on_each, *map(str, self.steps)]
        if self.value and (self.value.name != TEXT or not self.steps):
            parts.append(self.value.name)
        return "/".join(parts) or "."


def resolved(text: str, above: tuple[Node, ...], *, value: bool) -> Place | None:
    """The place that a path names, or None if the schema has no such place.

    `above` has their element for each of ours, from the root down to where the path starts.
    Raises ValueError for text that is not a path."""
    up, rest = 0, text
    while rest.startswith("../"):
        up, rest = up + 1, rest.removeprefix("../")
    if rest == "." and not up:
        return None if value else Place()
    found = list(_STEP.finditer(rest))
    if "".join(each[0] for each in found) != rest or not rest or rest.endswith("/"):
        raise ValueError(f'"{text}" is not a path like "@FromMW" or "Intervals/Interval"')
    if up >= len(above) or (up and not value):
        return None
    node, steps = above[-1 - up], []
    for name, test, word in (each.groups() for each in found):
        member = node.member(name)
        tested = member.member(test) if member and test else None
        if member is None or (test and not tested):
            return None
        node = member
        steps.append(Step(node, (tested, word.strip("'\"")) if tested else None))
    if node.value:
        return Place(tuple(steps[:-1]), node, up) if value else None
    if not value:
        return Place(tuple(steps))
    return Place(tuple(steps), own_text, up) if (own_text := node.member(TEXT)) else None

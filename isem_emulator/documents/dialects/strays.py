"""Finds what a toolkit's document holds that its dialect neither links nor lists as unchecked."""

from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

from isem_emulator.documents.dialects.file import Lines, Path
from isem_emulator.documents.dialects.links import Link
from isem_emulator.documents.parsing import XSI, Element
from isem_emulator.documents.shapes import TEXT, Node

_XSI = f"{{{XSI}}}"


class Known(NamedTuple):
    """What is accounted for in one of their elements. A child that is None hides no strays."""

    attributes: frozenset[str]
    children: dict[str, "Known | None"]
    text: bool
    # True if only some elements of this name are linked, by the value of an attribute.
    picked: bool


def linked_paths(link: Link, above: tuple[Link, ...] = ()) -> dict[Path, bool]:
    """Each of their paths that a link touches, and whether it picks among elements there."""
    chain = (*above, link)
    paths: dict[Path, bool] = {}
    places = [(chain[-1 - each.place.up].their_path, each.place) for each in link.values]
    for path, place in [*places, *((link.their_path, each.place) for each in link.children)]:
        for node, test in place.steps:
            path = (*path, node.name)
            paths[path] = paths.get(path, False) or (test is not None and place.value is None)
            if test:
                paths[*path, test[0].name] = paths[*path, test[0].name, TEXT] = False
        if place.value:
            paths[*path, place.value.name] = False
    for child in link.children:
        paths = linked_paths(child, chain) | paths
    return paths


def unknown_transactions(root: Link) -> set[Path]:
    """Their elements that stand among the transactions and name a unit as those do."""
    linked, found = linked_paths(root), set()
    for header in root.children:
        for each in header.transactions:
            unit = each.placed("@resource_name")
            if unit and not unit.place.up:
                holder = (header.theirs, *each.place.nodes)[-2]
                alike = (e for e in holder.elements if e.member(unit.place.nodes[0].name))
                found |= {(*each.their_path[:-1], element.name) for element in alike}
    return found - linked.keys()


def known_under(root: Link, unchecked: Lines[bool]) -> Known | None:
    """A transaction that we lack is a stray even if it is listed, so that it is never accepted."""
    linked, never = linked_paths(root), unknown_transactions(root)
    return _known(
        root.theirs, root.their_path, linked, lambda p: bool(unchecked.take(p)) and p not in never
    )


def _known(
    node: Node, path: Path, linked: dict[Path, bool], unchecked: Callable[[Path], bool]
) -> Known | None:
    attributes, children, text, whole = set(), {}, False, not node.open
    for member in node.members:
        below = (*path, member.name)
        if not (unchecked(below) or below in linked):
            whole = False
        elif member.name == TEXT:
            text = True
        elif member.value:
            attributes.add(member.tag)
        else:
            inner = _known(member, below, linked, unchecked) if below in linked else None
            children[member.tag] = inner
            whole &= inner is None
    picked = linked.get(path, False)
    return None if whole and not picked else Known(frozenset(attributes), children, text, picked)


def strays(
    element: Element, known: Known, read: Container[Element]
) -> Iterator[tuple[Element, str | None]]:
    """Each stray element with None, and each stray attribute or text with the element it is in."""
    for name in element.keys():  # noqa: SIM118  (an element is not a dict)
        if name not in known.attributes and not name.startswith(_XSI):
            yield element, name
    if not known.text and own_text(element):
        yield element, TEXT
    for child in element:
        inner = known.children.get(str(child.tag))
        if child.tag not in known.children or (inner and inner.picked and child not in read):
            yield child, None
        elif inner:
            yield from strays(child, inner, read)


def own_text(element: Element) -> str:
    return "".join([element.text or "", *(child.tail or "" for child in element)]).strip()

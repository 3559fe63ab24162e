"""Reads a toolkit's XSDs into shapes, with xmlschema. It opens local files only."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import product
from math import inf
from pathlib import Path
from typing import Any

import xmlschema
from xmlschema.validators import XsdAnyElement, XsdGroup

from isem_emulator.core.errors import SetupError
from isem_emulator.documents.schema import local_file
from isem_emulator.documents.shapes import KINDS, TEXT, Kind, Node, Value

_XS = "{http://www.w3.org/2001/XMLSchema}"
_DEEPEST = 16


def roots_of(path: Path) -> list[Node]:
    """The global elements of an XSD, with those that it includes or imports."""
    try:
        with warnings.catch_warnings():
            # A file that is missing shows up below, as a name that cannot be found.
            warnings.simplefilter("ignore")
            schema = xmlschema.XMLSchema(
                str(path),
                allow="local",
                defuse="always",
                uri_mapper=lambda location: _located(location, path),
            )
    except (xmlschema.XMLSchemaException, OSError, SyntaxError, ValueError) as error:
        cause = str(getattr(error, "message", error)).strip().splitlines()[0].rstrip(":")
        if "are forbidden" in cause:
            cause = "it, or a file that it includes, has a <!DOCTYPE ...>. Delete that line"
        raise SetupError(f"{path}: not a usable XSD: {cause}") from None
    reader = _Reader(schema.maps.types.values())
    elements: Any = schema.maps.elements.values()
    return [
        reader.element(each, ())
        for each in elements
        if not each.name.startswith("{http://www.w3.org/") and not each.abstract
    ]


def _located(location: str, schema: Path) -> str:
    found = local_file(location, schema.parent)
    return found.as_uri() if found and "://" in location else location.replace("\\", "/")


class _Reader:
    def __init__(self, types: Iterable[Any]) -> None:
        # With xsi:type, an element of one of these types may hold what an extension adds.
        self._extended = {id(each.base_type) for each in types if each.derivation == "extension"}
        # Elements of one type share one tuple, so `is` tells whether two have the same type.
        self._members: dict[int, tuple[tuple[Node, ...], bool]] = {}

    def element(self, element: Any, above: tuple[int, ...]) -> Node:
        kind = element.type
        node = Node(
            element.local_name, element.name, note=_note(element), nillable=element.nillable
        )
        if kind.is_simple():
            return node._replace(members=(Node(TEXT, "", True, value=_value(kind, element)),))
        if id(kind) in above or len(above) > _DEEPEST:
            return node._replace(open=True)
        if id(kind) not in self._members:
            self._members[id(kind)] = self._content(kind, (*above, id(kind)))
        members, is_open = self._members[id(kind)]
        return node._replace(members=members, open=is_open)

    def _content(self, kind: Any, above: tuple[int, ...]) -> tuple[tuple[Node, ...], bool]:
        members = [
            Node(
                f"@{each.local_name}",
                name,
                each.use == "required",
                value=_value(each.type, each),
                note=_note(each),
            )
            for name, each in kind.attributes.items()
            if name is not None and each.use != "prohibited"
        ]
        is_open = None in kind.attributes or id(kind) in self._extended
        if kind.has_simple_content():
            return (*members, Node(TEXT, "", True, value=_value(kind.content, None))), is_open
        if kind.mixed:
            members.append(Node(TEXT, "", value=Value("text")))
        # Where a name stands in several branches of a choice, its last place suits them all.
        children: dict[str, Node] = {}
        tags, together = _company(kind.content)
        for rank, run in enumerate(_runs(kind.content, required=True)):
            for particle, required, repeated in run:
                is_open |= isinstance(particle, XsdAnyElement)
                for each in _elements(particle):
                    node = self.element(each, above)
                    before = children.pop(node.tag, None)
                    children[node.tag] = node._replace(
                        required=required and each is particle,
                        repeated=repeated or bool(before and before.repeated),
                        rank=rank,
                        rivals=frozenset(t for t in tags if (node.tag, t) not in together),
                    )
        return (*members, *children.values()), is_open


def _runs(particle: Any, *, required: bool) -> Iterator[list[tuple[Any, bool, bool]]]:
    """The elements of a content model in order. Those of a repeated group come as one run."""
    required = required and particle.min_occurs > 0
    repeated = particle.max_occurs not in (0, 1)
    if not isinstance(particle, XsdGroup):
        yield [(particle, required, repeated)]
        return
    required = required and (particle.model != "choice" or len(particle) == 1)
    runs = (run for each in particle for run in _runs(each, required=required))
    yield from [[(e, needed, True) for run in runs for e, needed, _ in run]] if repeated else runs


def _company(particle: Any) -> tuple[set[str], set[tuple[str, str]]]:
    """The tags in a content model, and the pairs of them that one element may hold."""
    if not isinstance(particle, XsdGroup):
        tags = {each.name for each in _elements(particle)}
        return tags, set(product(tags, tags))
    tags = set()
    together: set[tuple[str, str]] = set()
    for own, pairs in map(_company, particle):
        if particle.model != "choice":
            together.update(product(tags, own), product(own, tags))
        tags, together = tags | own, together | pairs
    return tags, together if particle.max_occurs == 1 else set(product(tags, tags))


def _elements(particle: Any) -> list[Any]:
    if isinstance(particle, XsdAnyElement):
        return []
    return [each for each in (particle, *particle.iter_substitutes()) if not each.abstract]


def _value(simple: Any, owner: Any) -> Value:
    fixed = getattr(owner, "fixed", None)
    words = (fixed,) if fixed is not None else tuple(_words(simple))
    kind = _kind(simple)
    return Value(
        "word" if words and kind == "text" else kind,
        words,
        getattr(owner, "default", None),
        simple.max_length if kind == "text" else None,
        words.__contains__ if words and kind == "text" else _acceptor(simple),
    )


def _acceptor(simple: Any) -> Callable[[str], bool]:
    """xmlschema is slow to say no, and is asked about the same few values again and again."""
    ancestry = list(_ancestry(simple))
    built_in = next((each.name for each in ancestry if (each.name or "").startswith(_XS)), None)
    if built_in != f"{_XS}string" or not all(each.is_atomic() for each in ancestry[:-1]):
        return lru_cache(maxsize=256)(simple.is_valid)
    # Each response has a new transaction id, which no cache could hold.
    patterns = [each.patterns.patterns for each in ancestry if getattr(each, "patterns", None)]
    shortest, longest = simple.min_length or 0, simple.max_length or inf
    return lambda text: (
        shortest <= len(text) <= longest
        and all(any(pattern.match(text) for pattern in choices) for choices in patterns)
    )


def _ancestry(simple: Any) -> Iterator[Any]:
    while simple is not None:
        yield simple
        simple = simple.base_type or next(iter(getattr(simple, "member_types", ())), None)
        simple = simple.content if simple is not None and simple.is_complex() else simple


def _words(simple: Any) -> list[str]:
    """An enumeration's values, as the schema writes them."""
    facets = (getattr(each, "facets", {}).get(f"{_XS}enumeration") for each in _ancestry(simple))
    return [each.get("value") for each in next(filter(None, facets), ())]


def _kind(simple: Any) -> Kind:
    names = [(each.name or "").removeprefix(_XS) for each in _ancestry(simple) if each.name]
    if "integer" in names:
        return "integer"
    return next((KINDS[name] for name in reversed(names) if name in KINDS), "text")


def _note(declaration: Any) -> str:
    parts = (declaration, getattr(declaration, "ref", None))
    found = next((each.annotation for each in parts if each is not None and each.annotation), "")
    return " ".join(str(found).split())

"""What a schema allows, as a tree that can be walked. Both sides of a dialect have one."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import Literal, NamedTuple

from isem_emulator.core.resources import SCHEMAS
from isem_emulator.documents.mapping import LIVE_COD
from isem_emulator.documents.parsing import Element, local_name, parse

Kind = Literal["text", "word", "flag", "integer", "number", "date", "time", "binary"]

TEXT = "text()"
# What a query found. On our wire it is a second header, but a toolkit may name it otherwise.
FOUND = "found"
KINDS: dict[str, Kind] = {
    "boolean": "flag",
    "int": "integer",
    "decimal": "number",
    "float": "number",
    "double": "number",
    "date": "date",
    "dateTime": "time",
    "base64Binary": "binary",
}
_GRADE = "{urn:isem-emulator:evidence}grade"
# Our schema takes these for the live market's sake. They add nothing to the models.
_LEFT_OUT = (*LIVE_COD, "demand_detail")


class Value(NamedTuple):
    kind: Kind
    words: tuple[str, ...] = ()
    default: str | None = None
    longest: int | None = None
    accepts: Callable[[str], bool] = lambda text: True

    @property
    def fixed(self) -> str | None:
        return self.words[0] if len(self.words) == 1 else None


_ANY_TEXT = Value("text")


class _Declaration(NamedTuple):
    name: str
    # The name as lxml gives it, with any namespace.
    tag: str
    required: bool = False
    repeated: bool = False
    value: Value | None = None
    members: tuple["Node", ...] = ()
    # Children are written in rising order of this. Those of one rank may mix.
    rank: int = 0
    # Whether it may hold something that its members do not list.
    open: bool = False
    # The schema's annotation, or for one of ours its grade.
    note: str = ""
    # The tags of the siblings beside which it cannot stand, as they are other branches of a choice.
    rivals: frozenset[str] = frozenset()
    # Whether it may be present with xsi:nil, which says the same as leaving it out.
    nillable: bool = False


class Node(_Declaration):
    """An element, an attribute (whose name starts with @), or an element's text."""

    def member(self, name: str) -> "Node | None":
        return self._by_name.get(name)

    @property
    def type(self) -> Value:
        """The type of an attribute or text."""
        return self.value or _ANY_TEXT

    @property
    def needs_content(self) -> bool:
        return self.required and not self.nillable

    @cached_property
    def elements(self) -> tuple["Node", ...]:
        return tuple(each for each in self.members if each.value is None)

    @cached_property
    def values(self) -> tuple["Node", ...]:
        return tuple(each for each in self.members if each.value)

    @cached_property
    def required_members(self) -> tuple["Node", ...]:
        return tuple(each for each in self.members if each.required)

    @cached_property
    def ranks(self) -> dict[object, int]:
        """The rank of each child, by its tag."""
        return {each.tag: each.rank for each in self.elements}

    @cached_property
    def _by_name(self) -> dict[str, "Node"]:
        return {each.name: each for each in reversed(self.members)}


def plain(name: str) -> str:
    """A name without its style, so that `start_mw`, `StartMW` and `@start-mw` are the same."""
    return "".join(filter(str.isalnum, name)).lower() if name != TEXT else name


@cache
def our_shape(root: str) -> Node:
    """It is read without xmlschema, which is slow to load and which our plain XSDs do not need."""
    files = (parse((SCHEMAS / f"{name}.xsd").read_bytes()) for name in ("common", root))
    declared = {each.get("name", ""): each for file in files for each in file}
    shape = _node(declared[root], declared)
    header = next((each for each in shape.elements if each.name.endswith("_submit")), None)
    found = [header._replace(name=FOUND, rank=len(shape.members) + 9)] if header else []
    return shape._replace(members=(*shape.members, *found))


def _node(declaration: Element, declared: dict[str, Element], rank: int = 0) -> Node:
    name, type_name = declaration.attrib["name"], declaration.attrib["type"]
    grade = declaration.get(_GRADE, "")
    if local_name(declaration) == "attribute":
        required = declaration.get("use") == "required"
        return Node(f"@{name}", name, required, value=_value(type_name, declared), note=grade)
    group = next(declaration.iterancestors())
    required = (
        declaration.get("minOccurs") != "0"
        and next(declaration.iterancestors("{*}choice"), None) is None
    )
    repeated = declaration.get("maxOccurs", group.get("maxOccurs", "1")) != "1"
    members = {each.name: each for each in _members(declared[type_name], declared)}
    ordered = sorted(members.values(), key=lambda each: each.rank)
    return Node(name, name, required, repeated, None, tuple(ordered), rank, note=grade)


def _members(part: Element, declared: dict[str, Element], first: int = 0) -> Iterator[Node]:
    for position, child in enumerate(part, first):
        kind, base = local_name(child), child.get("base", child.get("ref", ""))
        if kind in ("element", "attribute"):
            if child.get("name") not in _LEFT_OUT:
                yield _node(child, declared, first if part.get("maxOccurs") else position)
        elif kind != "annotation":
            if base in declared:
                yield from _members(declared[base], declared)
            elif base:
                yield Node(TEXT, "", value=_value(base, declared))
            yield from _members(child, declared, position)


def _value(type_name: str, declared: dict[str, Element]) -> Value:
    if type_name not in declared:
        return Value(KINDS.get(type_name.removeprefix("xs:"), "text"))
    (restriction,) = declared[type_name].iterchildren("{*}restriction")
    words = tuple(each.attrib["value"] for each in restriction.iterchildren("{*}enumeration"))
    return Value("word", words) if words else _value(restriction.attrib["base"], declared)


def made_up(root: str, element: str, member: str = "") -> bool:
    """Whether we chose an element's name, or with `member` any of its attributes' names."""
    return any(name == element and bool(own) <= bool(member) for name, own in _made_up(root))


@cache
def _made_up(root: str) -> set[tuple[str, str]]:
    def walk(node: Node) -> Iterator[tuple[str, str]]:
        for each in node.members:
            if each.note == "ours":
                yield (node.tag, each.tag) if each.value else (each.tag, "")
            yield from walk(each)

    shape = our_shape(root)
    return set(walk(shape._replace(members=(shape,))))

"""The built-in dialect, which `spellings.toml` states. It also takes children in any order."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lxml import etree

from isem_emulator.core.findings import Finding
from isem_emulator.core.toml_files import read_toml
from isem_emulator.documents.dialects.binding import Binder
from isem_emulator.documents.dialects.file import DialectFile, Lines
from isem_emulator.documents.dialects.file import Path as Names
from isem_emulator.documents.dialects.links import Link, variants
from isem_emulator.documents.dialects.reading import Reading, text_at
from isem_emulator.documents.dialects.strays import Known, known_under
from isem_emulator.documents.dialects.writing import Writing
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.rules import OTHER_SPELLING
from isem_emulator.documents.shapes import FOUND, Node, our_shape

_ROOT = "bids_offers"


def respell(root: Element) -> list[Finding]:
    """Gives a trading document the usual spelling and order, and reports each other spelling."""
    if root.tag != _ROOT:
        return []
    reading = Reading(*_built_in(), root)
    first: dict[tuple[str, str], int | None] = {}
    for ours, (theirs, read_by) in reading.origins.items():
        if ours.tag == read_by.ours.tag:
            # An xsi:type or xsi:nil is the schema's to judge.
            ours.attrib.update({name: text for name, text in theirs.items() if "}" in name})
            for change in _changes(theirs, read_by):
                first.setdefault(change, theirs.sourceline)
    if first or [each.tag for each in root.iter()] != [each.tag for each in reading.root.iter()]:
        root[:] = reading.root
        etree.indent(root)
    return [OTHER_SPELLING.finding(line, sent=s, read=r) for (s, r), line in first.items()]


def in_live_spelling(header: Element) -> Element:
    """With `cod_complex_detail` and `cod_simple_detail` in place of `cod_detail`."""
    root = etree.Element(_ROOT)
    root.append(header)
    return Writing(_live(), root, Lines({})).root[0]


def usual_name(transaction: object) -> str:
    headers = _built_in()[0].children
    names = (t.ours.tag for h in headers for t in h.transactions if t.theirs.tag == transaction)
    return next(names, str(transaction))


def _changes(theirs: Element, link: Link) -> Iterator[tuple[str, str]]:
    if theirs.tag != link.ours.tag and not link.variant:
        yield f"The element {theirs.tag!s}", link.ours.tag
    parent = theirs.getparent()
    for value in link.values:
        node, name = value.place.nodes[-1], value.ours.tag
        text = text_at(value, (theirs if parent is None else parent, theirs))
        if text is not None and node.tag != name:
            yield f"The attribute {node.tag}", name
        if text in value.back:
            yield f'{name}="{text}"', f'"{value.back[text or ""]}"'
        if text is not None and value.place.up:
            kind = "transaction" if name == "version_no" else "offer"
            yield f"The header's {name}", f"that of each {kind}"


@cache
def _file() -> DialectFile:
    return read_toml(Path(__file__).with_name("spellings.toml"), DialectFile)


@cache
def _built_in() -> tuple[Link, Known | None]:
    link = _bound(_file())
    return link, known_under(link, Lines({}))


@cache
def _live() -> Link:
    names = {key: line for key, line in _file().names.items() if key.startswith("cod_detail")}
    return _bound(DialectFile(names={**names, "cod_detail": False}))


def _bound(file: DialectFile) -> Link:
    link = Binder(file).root(_ROOT, _with_spellings(our_shape(_ROOT), (_ROOT,), Lines(file.names)))
    for each in link.walk():
        # A required attribute that is missing is the schema's to report.
        each.assumed.clear()
    return link


def _with_spellings(node: Node, path: Names, lines: Lines[str | tuple[str, ...] | bool]) -> Node:
    """Our shape with a member for each other spelling. It stands in for the XSD of a toolkit."""

    def spellings(member: Node, path: Names) -> Iterator[str]:
        for name in (member.name, *(f"{member.name}[{each}]" for each in variants(member))):
            line = lines.take((*path, name)) or ()
            yield from (line,) if isinstance(line, str) else () if line is True else line

    members = {}
    for member in (each for each in node.members if each.name != FOUND):
        below = (*path, member.name)
        own = member if member.value else _with_spellings(member, below, lines)
        for name in (member.name, *spellings(member, path)):
            # A cod_complex_detail has its type in its name.
            kept = tuple(m for m in own.members if m.name != "@type" or name == member.name)
            members[name] = own._replace(name=name, tag=name.lstrip("@"), members=kept)
        for value in member.values:
            for name in (n[3:] for n in spellings(value, below) if n.startswith("../")):
                members[name] = value._replace(name=name, tag=name.lstrip("@"), required=False)
    kept = tuple(each for name, each in members.items() if not name.startswith("../"))
    return node._replace(members=kept, open=True)

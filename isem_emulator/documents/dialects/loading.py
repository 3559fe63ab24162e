"""Reads a dialect file, with the XSDs and the WSDL that it names."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import get_args

from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import FilePath
from isem_emulator.core.toml_files import read_toml
from isem_emulator.documents.dialects import xsd
from isem_emulator.documents.dialects.binding import Binder, DialectError
from isem_emulator.documents.dialects.dialect import Dialect, Root
from isem_emulator.documents.dialects.file import DialectFile, Lines, OurRoot, split
from isem_emulator.documents.dialects.links import Link, variants
from isem_emulator.documents.dialects.strays import known_under
from isem_emulator.documents.dialects.wsdl import linked_files, read_wsdl
from isem_emulator.documents.schema import Schema
from isem_emulator.documents.shapes import TEXT, Node, our_shape, plain


def load_dialect(path: FilePath) -> Dialect:
    file, folder = read_toml(path, DialectFile), Path(path).resolve().parent
    # Many scenarios or tests may name one dialect, and its XSDs are slow to read.
    try:
        sources = linked_files(*(folder / name for name in (*file.schemas, file.wsdl) if name))
        key = repr((folder, Path(path).name, file, [each.stat().st_mtime_ns for each in sources]))
    except SetupError as error:
        raise SetupError(f"{path}: {error}") from None
    return _loaded(_Request(key, file, folder, Path(path).absolute()))


@dataclass(frozen=True)
class _Request:
    key: str
    file: DialectFile = field(compare=False)
    folder: Path
    path: Path = field(compare=False)


@lru_cache(maxsize=4)
def _loaded(request: _Request) -> Dialect:
    file, folder, path = request.file, request.folder, request.path
    try:
        if not file.schemas:
            raise SetupError('`schemas` must name the toolkit\'s XSDs, as in ["market.xsd"]')
        shapes = {folder / name: xsd.roots_of(folder / name) for name in file.schemas}
        wsdl = read_wsdl(folder / file.wsdl) if file.wsdl else None
        return bound(file, shapes, path)._replace(wsdl=wsdl)
    except (DialectError, SetupError) as error:
        raise SetupError(f"{path}: {error}") from None


def bound(file: DialectFile, shapes: dict[Path, list[Node]], path: Path) -> Dialect:
    """Raises DialectError for a line that cannot apply."""
    binder, constants = Binder(file), Lines(file.constants)
    unchecked = Lines(dict.fromkeys(file.unchecked, True))
    same = {plain(name): name for name in get_args(OurRoot)}
    roots: dict[str, Root] = {}
    for source, nodes in shapes.items():
        wanted = [(n, k) for n in nodes if (k := file.roots.get(n.name) or same.get(plain(n.name)))]
        schema = Schema(source) if wanted else None
        for node, kind in wanted:
            if schema and node.tag not in roots:
                link = binder.root(kind, node)
                known = known_under(link, unchecked)
                roots[node.tag] = Root(link, known, schema)
                _check_constants(node, link.their_path, constants)
    for name in file.roots.keys() - {root.link.theirs.name for root in roots.values()}:
        raise DialectError("roots", name, "the schemas have no such global element")
    if not roots:
        raise SetupError("[roots] must say which element of the schemas is our bids_offers")
    links = [link for root in roots.values() for link in root.link.walk()]
    for table, lines in (
        ("names", binder.names),
        ("words", binder.words),
        ("assumed", binder.assumed),
    ):
        for key in lines.unused:
            raise DialectError(table, key, _why_unused(key, table, file, links))
    for table, unused in (("unchecked", unchecked.unused), ("constants", constants.unused)):
        for key in unused:
            raise DialectError(table, key, "the schemas have nothing at that path")
    return Dialect(path, roots, constants)


def _check_constants(node: Node, path: tuple[str, ...], constants: Lines[str]) -> None:
    for member in node.members:
        below = path if member.name == TEXT else (*path, member.name)
        if not member.value:
            _check_constants(member, below, constants)
        elif (text := constants.take(below)) is not None and not member.value.accepts(text):
            key = next(constants.fitting(below))[0]
            raise DialectError("constants", key, f'the schema does not allow "{text}" there')


def _why_unused(key: str, table: str, file: DialectFile, links: list[Link]) -> str:
    ours = _our_names()
    for name in split(key):
        if name not in ours and not name.startswith("/"):
            close = get_close_matches(name, ours, 1)
            return f"{name} is not one of our names" + (
                f"; did you mean {close[0]}?" if close else ""
            )
    lines = Lines({key: True})
    for link in links:
        last = split(key)[-1]
        fits = any(lines.fitting((*link.our_path, last)))
        if table == "names" and fits and link.ours.member(last.partition("[")[0]):
            has = ", ".join(each.name for each in link.theirs.members) or "nothing"
            return f'{link.theirs.name} has no "{file.names[key]}" to hold it; it has {has}'
    return "nothing of ours at that path has a place in the toolkit"


def _our_names() -> set[str]:
    names, nodes = set(), [our_shape(root) for root in get_args(OurRoot)]
    while nodes:
        node = nodes.pop()
        names |= {node.name, *(f"{node.name}[{each}]" for each in variants(node))}
        nodes += node.members
    return names

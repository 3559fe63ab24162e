"""Drafts a dialect file from a toolkit, and writes it with a comment on each line."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import msgspec

from isem_emulator.core.files import path_from
from isem_emulator.documents.dialects.file import DialectFile
from isem_emulator.documents.dialects.file import Path as Names
from isem_emulator.documents.dialects.loading import bound
from isem_emulator.documents.dialects.writing import example_of
from isem_emulator.documents.parsing import Element, local_name
from isem_emulator.documents.shapes import TEXT, Node, plain
from isem_emulator.tools.adopting import drafting
from isem_emulator.tools.adopting.aligning import Aligner, Match
from isem_emulator.tools.adopting.drafting import Spot
from isem_emulator.tools.adopting.gaps import Gap
from isem_emulator.tools.adopting.leftovers import Leftover, leftovers, options
from isem_emulator.tools.adopting.toolkit import Toolkit

_TIME = r"\d{4}-\d\d-\d\dT[\d:.]+(?P<zone>.*)"
_TABLES = {
    "roots": "Each root element of the toolkit, and which of our documents it is.",
    "names": "Our name, and where the toolkit has it. A difference of style needs no line.",
    "words": "Our words, and the toolkit's for them.",
    "constants": "Values that the toolkit requires and we do not have. Check the made-up ones.",
    "assumed": "Values that we require and the toolkit does not have.",
}


class Draft(NamedTuple):
    file: DialectFile
    # The global elements of each XSD that it names.
    shapes: dict[Path, list[Node]]
    spots: list[Spot]
    # The reason for each line, by its table and key.
    reasons: dict[tuple[str, str], str]


def draft(
    toolkit: Toolkit, roots: list[tuple[Node, Match]], samples: list[Element], out: Path
) -> Draft:
    spots = [spot for theirs, match in roots for spot in drafting.spots(theirs, match)]
    lines = drafting.name_lines(spots)
    tags = {theirs.tag for theirs, _ in roots}
    used = {f: nodes for f, nodes in toolkit.shapes.items() if tags & {n.tag for n in nodes}}
    seen = _values_in([each for each in samples if each.tag in tags])
    file = DialectFile(
        schemas=tuple(path_from(out.parent, each) for each in used),
        wsdl=toolkit.wsdl and path_from(out.parent, toolkit.wsdl.file),
        time_suffix=_time_suffix(seen),
        roots={t.name: m.name for t, m in roots if plain(t.name) != plain(m.name)},  # type: ignore[misc]
        names={key: spot.text or False for key, spot in lines.items()},
        words=drafting.word_lines(spots),
    )
    reasons = {
        ("names", key): spot.match.why if spot.match else "the name that looks like it is not it"
        for key, spot in lines.items()
    }
    linked = bound(file, used, out).roots.values()
    left, aligner = [(each, root) for root in linked for each in leftovers(root)], Aligner()
    everything = [p for root in linked for p, _ in _paths(root.link.theirs, root.link.their_path)]
    extra = [e for e, root in left if not (e.is_transaction or options(e, root, aligner))]
    unchecked = drafting.shortest_keys({each.path: True for each in extra}, everything)
    constants = dict(_constants(extra, seen))
    keys = drafting.shortest_keys(constants, everything)
    reasons |= {("constants", key): constants[path][1] for key, path in keys.items()}
    file = msgspec.structs.replace(
        file, unchecked=tuple(unchecked), constants={k: constants[p][0] for k, p in keys.items()}
    )
    return Draft(file, used, spots, reasons)


def _time_suffix(seen: Mapping[Names, set[str]]) -> str:
    """The zone with which all the times in the samples end, if they agree."""
    times = (re.fullmatch(_TIME, text) for texts in seen.values() for text in texts)
    # A date that is held as a midnight often has no zone, although the times have one.
    zones = {time["zone"] for time in times if time and not time[0].endswith("T00:00:00")}
    return zones.pop() if zones in ({"Z"}, {"+00:00"}) else ""


def _paths(node: Node, path: Names, *, required: bool = False) -> Iterator[tuple[Names, Node]]:
    yield path, node
    for each in node.members:
        if each.needs_content or not required:
            yield from _paths(each, (*path, each.name), required=required)


def _values_in(samples: list[Element]) -> dict[Names, set[str]]:
    """The values in the toolkit's samples, by the last two names of their paths."""
    seen: dict[Names, set[str]] = defaultdict(set)
    for element in (each for root in samples for each in root.iter()):
        for name, text in element.items():
            seen[local_name(element), f"@{name.rpartition('}')[2]}"].add(text)
        if (parent := element.getparent()) is not None and (text := (element.text or "").strip()):
            seen[local_name(parent), local_name(element)].add(text)
    return seen


def _constants(
    extra: list[Leftover], seen: Mapping[Names, set[str]]
) -> Iterator[tuple[Names, tuple[str, str]]]:
    for left in (each for each in extra if each.node.needs_content):
        for path, node in _paths(left.node, left.path, required=True):
            if node.value and not (node.value.fixed or node.value.default):
                path = path[:-1] if node.name == TEXT else path
                sampled = seen.get((path[-2].lstrip("/"), path[-1]), set())
                if valid := sorted(filter(node.value.accepts, sampled)):
                    yield path, (valid[0], "from the toolkit's samples")
                elif (example := example_of(node.value)) is not None:
                    yield path, (example, "made up")


def as_text(drafted: Draft, found: list[Gap]) -> str:
    file = drafted.file
    lines = [
        "# How the toolkit's XML corresponds to the emulator's. `isem adopt` drafted this.",
        "# After an edit, run the same `isem adopt` command again to check it.",
        "",
        f"schemas = {_toml(file.schemas)}",
        *(f"{name} = {_toml(v)}" for name in ("wsdl", "time_suffix") if (v := getattr(file, name))),
        "",
        "# Fields that we lack. They are validated and echoed, but not checked or stored.",
        "unchecked = [",
        *(f"    {_toml(each)}," for each in file.unchecked),
        "]",
    ]
    for table, heading in _TABLES.items():
        rows = [
            f"{_toml(key)} = {_toml(value)}"
            + (f"  # {why}" if (why := drafted.reasons.get((table, key))) else "")
            for key, value in getattr(file, table).items()
        ]
        for gap in (each for each in found if each.table == table):
            rows += [f"# Gap: {gap.problem}.", *(f"# {line}" for line in gap.lines)]
        lines += ["", f"# {heading}", f"[{table}]", *rows] if rows else []
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    return msgspec.json.encode(value).decode().replace('","', '", "')

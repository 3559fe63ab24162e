"""What `isem adopt` prints."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from textwrap import fill
from typing import get_args

from isem_emulator.documents.dialects.file import OurRoot
from isem_emulator.documents.dialects.links import Link
from isem_emulator.tools.adopting.adoption import Adoption
from isem_emulator.tools.adopting.dialect_text import Draft
from isem_emulator.tools.adopting.leftovers import lacking


def report(adoption: Adoption, out: Path) -> Iterator[str]:
    yield from _section("Files that could not be used", adoption.problems)
    yield from _section("Documents", _documents(adoption))
    if draft := adoption.draft:
        same = [spot for spot in draft.spots if spot.match and spot.is_default]
        exact = {s.ours.name for s in same if s.text == s.ours.name}
        styled = {f"{s.ours.name} is {s.text}" for s in same if s.text != s.ours.name}
        yield from _section("Matched exactly", _listed(exact))
        yield from _section("Matched but for style", _listed(styled))
        yield from _section("Inferred", _inferred(draft))
    yield from _section("The toolkit lacks these, which is no gap", _listed(_lacks(adoption)))
    yield from _section("We lack these, so they go unchecked", _listed(adoption.file.unchecked))
    yield from _section("Samples", (f"{_near(p)}: {said}" for p, said in adoption.samples.items()))
    yield from _section("Against the recorded responses", _pairs(adoption))
    yield from _section("Gaps", _gaps(adoption))
    done = f"Wrote {out}" if adoption.draft else f"Checked {out}, which --force would draft anew"
    if count := len(adoption.gaps):
        yield f"{done}. It has {count} gap{'s' * (count > 1)}: edit it, and run this command again."
    else:
        yield f"{done}. It has no gaps. Next: isem serve --dialect {out}"


def _section(title: str, lines: Iterable[str]) -> Iterator[str]:
    if lines := list(lines):
        yield from (f"{title}:", *(f"  {line}" for line in lines), "")


def _listed(names: Iterable[str]) -> list[str]:
    return fill(", ".join(sorted(names)), 96, break_long_words=False).splitlines()


def _near(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _documents(adoption: Adoption) -> Iterator[str]:
    roots = adoption.dialect.roots.values()
    for root in roots:
        role = " and ".join(
            r for r, can in (("requests", root.asks), ("responses", root.answers)) if can
        )
        yield f"{root.link.theirs.name} is our {root.kind}, for {role}"
    for kind in get_args(OurRoot):
        own = [root for root in roots if root.kind == kind]
        if own and not any(root.answers for root in own):
            yield f"The toolkit describes no response to a {kind}, so those stay in our words"
    if wsdl := adoption.dialect.wsdl:
        yield f"{wsdl.file.name} is the vendor endpoint" + (
            f", at {wsdl.path}" if wsdl.path else ""
        )


def _inferred(draft: Draft) -> Iterator[str]:
    file, reasons = draft.file, draft.reasons
    for key, place in file.names.items():
        if place and place != ".":
            yield f"{key} is {place}: {reasons['names', key]}"
    for key, words in file.words.items():
        yield f"{key} has the words " + ", ".join(f"{own} for {w}" for w, own in words.items())
    for key, text in file.constants.items():
        yield f'{key} is required, and is written as "{text}": {reasons["constants", key]}'


def _lacks(adoption: Adoption) -> set[str]:
    """What no document of the toolkit has a place for."""
    roots = adoption.dialect.roots.values()
    sent = {link.our_path[1:] for root in roots if root.asks for link in root.link.walk()}
    links = [link for root in roots for link in root.link.walk()]
    # One element for every verdict does not give a toolkit every transaction.
    unsent = {e.our_path for link in links for e in link.transactions if e.our_path[1:] not in sent}
    links = [link for link in links if link.our_path[:4] not in unsent]
    missing = {_named(link, ours.name) for each in links for link, ours in lacking(each)}
    placed = {
        _named(link, each.name)
        for link in links
        for each in link.ours.members
        if link.has(each.name) and (*link.our_path, each.name) not in unsent
    }
    absent = {kind for kind in get_args(OurRoot) if not adoption.dialect.covers(kind)}
    doubted = {name for gap in adoption.gaps for name in gap.candidates}
    return missing - placed - doubted | absent


def _named(link: Link, member: str) -> str:
    common = link.ours.member("@version_no") and member in (
        "identifier",
        "messages",
        "@success",
        "@validation",
    )
    return f"a transaction's {member}" if common else f"{link.ours.tag}/{member}"


def _pairs(adoption: Adoption) -> Iterator[str]:
    for path, differences in adoption.pairs.items():
        yield from (f"{_near(path)}: {each}" for each in differences or ["we agree"])


def _gaps(adoption: Adoption) -> Iterator[str]:
    for gap in adoption.gaps:
        yield f"{gap.problem}."
        table = "unchecked" if gap.table == "unchecked" else f"[{gap.table}]"
        yield from (f"    Add to {table}:  {line}" for line in gap.lines)
    if any(gap.table == "names" for gap in adoption.gaps):
        yield "Each line is a guess, so check it. List what we really lack in unchecked instead."

"""Turns what was matched into the fewest lines that say it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from isem_emulator.documents.dialects.binding import places_named, same_name, same_words, words_of
from isem_emulator.documents.dialects.file import Path, ends_with
from isem_emulator.documents.dialects.links import Link, type_of, variants
from isem_emulator.documents.shapes import Node, plain
from isem_emulator.tools.adopting.aligning import Match
from isem_emulator.tools.adopting.values import paired_words


class Spot(NamedTuple):
    """One of our members, in one of the places where it can stand."""

    path: Path
    ours: Node
    match: Match | None
    chain: tuple[Link, ...]

    @property
    def text(self) -> str | None:
        return str(self.match.place) if self.match else None

    @property
    def is_default(self) -> bool:
        """Whether a dialect comes to the same place with no line for it."""
        default = same_name(self.ours, self.path[-1], self.chain[-1].theirs)
        return [str(each) for each in default] == list(filter(None, [self.text]))

    def resolves(self, text: str | None) -> bool:
        return text is None or any(places_named(text, self.ours, self.chain))

    @property
    def words(self) -> dict[str, str]:
        """Their words for ours, where they differ in more than style."""
        node = self.match.place.value if self.match else None
        if not (node and node.value and self.ours.value):
            return {}
        same, paired = (
            same_words(self.ours.value, node.value),
            paired_words(self.ours.value, node.value),
        )
        return {w: paired[w] for w in words_of(self.ours.value) if paired.get(w) != same.get(w)}


def spots(theirs: Node, root: Match) -> list[Spot]:
    path = f"/{theirs.name}"
    return list(_spots(root, (Link(root.ours, root.place, theirs, (path, root.name), (path,)),)))


def _spots(match: Match, chain: tuple[Link, ...]) -> Iterator[Spot]:
    link = chain[-1]
    for node in (*match.ours.elements, *match.ours.values):
        for name in (node.name, *(f"{node.name}[{each}]" for each in variants(node))):
            own, path = match.member(name), (*link.our_path, name)
            if not ("[" in match.name and node is type_of(match.ours)):
                yield Spot(path, node, own, chain)
            if own and not node.value:
                theirs = own.place.nodes[-1] if own.place.nodes else link.theirs
                link.children.append(Link(node, own.place, theirs, path, ()))
                yield from _spots(own, (*chain, link.children[-1]))


def name_lines(all_spots: list[Spot]) -> dict[str, Spot]:
    """For each difference, the shortest key that misleads nowhere else."""
    by_name = defaultdict(list)
    for spot in all_spots:
        by_name[spot.path[-1]].append(spot)
    lines: dict[Path, Spot] = {}
    for spot in (each for each in all_spots if not each.is_default):
        others = by_name[spot.path[-1]]
        for key in _keys(spot.path):
            if key in lines and lines[key].text != spot.text:
                continue
            touched = (each for each in others if ends_with(each.path, key))
            if all(
                each.text == spot.text or not (each.text or each.resolves(spot.text))
                for each in touched
            ):
                lines.setdefault(key, spot)
                break
    return {"/".join(key): spot for key, spot in lines.items()}


def word_lines(all_spots: list[Spot]) -> dict[str, dict[str, str]]:
    linked = [each for each in all_spots if each.match and each.ours.value]
    lines = {}
    for spot in (each for each in linked if each.words):
        for key in _keys(spot.path):
            if all(each.words == spot.words for each in linked if ends_with(each.path, key)):
                lines["/".join(key)] = spot.words
                break
    return lines


def _keys(path: Path) -> Iterator[Path]:
    """From the shortest. A name such as `@value` is clearer with its parent's before it."""
    first = (
        2 if plain(path[-1]) in ("value", "type", "point", "min", "max", "text()", "flag") else 1
    )
    for length in range(first, len(path) + 1):
        general = (*(name.partition("[")[0] for name in path[-length:-1]), path[-1])
        yield from dict.fromkeys((general, path[-length:]))
        if length < len(path):
            yield from dict.fromkeys(((path[0], *general), (path[0], *path[-length:])))


def shortest_keys(chosen: Mapping[Path, object], everything: list[Path]) -> dict[str, Path]:
    """Short keys for some of their paths, none of which fits a path that was not chosen alike."""
    keys = {}
    for path, value in chosen.items():
        for key in (path[-length:] for length in range(2, len(path) + 1)):
            fitting = (each for each in everything if each[-len(key) :] == key)
            if all(each in chosen and chosen[each] == value for each in fitting):
                keys["/".join(key).lstrip("/")] = path
                break
    return keys

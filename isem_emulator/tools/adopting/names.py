"""How alike two names are, by the concepts that their words stand for."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from msgspec import Struct

from isem_emulator.core.toml_files import read_toml
from isem_emulator.documents.shapes import TEXT

Concepts = frozenset[str]
_WORD = re.compile(r"[AaCc][Oo0][0-9]|MWh|mRID|PNs?(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")


class _Vocabulary(Struct):
    noise: str
    opposites: list[str]
    extras: str
    measure_words: str
    measures: dict[str, str]
    synonyms: dict[str, str]
    names: dict[str, list[str]]


_FILE = read_toml(Path(__file__).with_name("vocabulary.toml"), _Vocabulary)
_NOISE, _EXTRAS = frozenset(_FILE.noise.split()), frozenset(_FILE.extras.split())
_OPPOSITES = [frozenset(each.split()) for each in _FILE.opposites]
_MEANS = {word: name for name, words in _FILE.synonyms.items() for word in (name, *words.split())}
_MEASURE_WORDS = frozenset(_FILE.measure_words.split())
_MEASURES = {name: own.split() for own, ours in _FILE.measures.items() for name in ours.split()}
_KNOWN = frozenset(
    {*_MEANS, *_NOISE, *_EXTRAS, *" ".join(_FILE.opposites).split()}
    | {word for names in _FILE.names.values() for name in names for word in name.split()}
    | {"block", "soak", "dwell", "short", "term", "cycle", "under", "use", "mode", "set"}
)


@cache
def words(name: str) -> list[str]:
    found = [
        part for word in _WORD.findall(name) for part in _unglued(word.lower()) or [word.lower()]
    ]
    joined: list[str] = []
    for word in found:
        if joined and f"{joined[-1]}_{word}" in _MEANS:
            joined[-1] += f"_{word}"
        else:
            joined.append(word)
    return joined


@cache
def _unglued(word: str) -> tuple[str, ...]:
    """`startmw` as its known words, or nothing if it is not made of such words."""
    if word in _KNOWN:
        return (word,)
    for cut in range(len(word) - 2, 1, -1):
        if (
            word[:cut] in _KNOWN
            and (rest := _unglued(word[cut:]))
            and max(map(len, (word[:cut], *rest))) > 2
        ):
            return (word[:cut], *rest)
    return (word[:-1],) if word.endswith("s") and word[:-1] in _FILE.synonyms else ()


@cache
def concepts(name: str, *, bare: bool = False) -> Concepts:
    """A name that is all noise, such as `value`, keeps its words unless it is to be `bare`."""
    found = words("" if name == TEXT else name)
    meant = frozenset(_MEANS.get(word, word) for word in found if word not in _NOISE)
    return meant if meant or bare else frozenset(_MEANS.get(word, word) for word in found)


@cache
def phrases(our_name: str) -> list[Concepts]:
    return [concepts(our_name), *map(concepts, _FILE.names.get(our_name, ()))]


@cache
def is_extra(name: str, ours: str = "") -> bool:
    """Whether it has a word of the fields that we lack, other than those of our name `ours`."""
    return bool(_EXTRAS.intersection(words(name)).difference(words(ours)))


@cache
def measures_otherwise(name: str, ours: str, parent: str) -> bool:
    """Whether it names another thing or unit than our value, as `HotTime` does for a cost."""
    allowed = _MEASURES.get(ours, _MEASURES.get(parent))
    stated = [word for word in words(name) if word in _MEASURE_WORDS]
    return allowed is not None and bool(stated) and stated[-1] not in allowed


@cache
def runs_backwards(name: str, ours: str) -> bool:
    """Whether it swaps the two sides of our "to", as `GeneratingToOff` does."""
    first, to, _ = ours.partition("_to_")
    theirs = words(name)
    return bool(to) and "to" in theirs and words(first)[0] in theirs[theirs.index("to") :]


@cache
def spelled_out(theirs: Concepts, our_names: tuple[str, ...]) -> Concepts:
    """With each unknown word that can only be short for one thing among our names, in full."""
    whole = {word: concepts(word) for name in our_names for word in words(name)}
    spelled: set[str] = set()
    for short in theirs:
        meant = {concepts(name) for name in our_names if short == _initials(name)}
        meant |= {each for word, each in whole.items() if _is_short_for(short, word)}
        is_new = short not in _KNOWN and short not in whole
        spelled |= meant.pop() if is_new and len(meant) == 1 else {short}
    return frozenset(spelled)


def _initials(name: str) -> str:
    parts = _WORD.findall(name)
    return "".join(part[0] for part in parts) if len(parts) > 1 else ""


def _is_short_for(short: str, word: str) -> bool:
    """Its beginning, or its first letter and some of its consonants."""
    if word in _NOISE or short.isdigit():
        return False
    is_skeleton = not re.search("[aeiou]", short[1:]) and re.match(".*".join(short), word)
    return word.startswith(short) or bool(is_skeleton)


def is_opaque(name: str) -> bool:
    """Whether it is a code, like `F17`, and not made of words that could mean something else."""
    meant = (word for word in words(name) if word not in _NOISE and not word.isdigit())
    return not any((w in _KNOWN and len(w) > 1) or re.search("[aeiou].*[aeiou]", w) for w in meant)


@cache
def opposed(ours: Concepts, theirs: Concepts) -> bool:
    return any(ours & group and theirs & group - ours for group in _OPPOSITES)


def contested(siblings: Iterable[Concepts]) -> Concepts:
    """The concepts that tell some siblings apart, such as start and end. A match must have them."""
    used = frozenset().union(*siblings)
    return frozenset().union(*(used & group for group in _OPPOSITES if len(used & group) > 1))


@cache
def likeness(ours: Concepts, theirs: Concepts, context: Concepts) -> float:
    """From 0 to 1. The words of the parents' names, which are `context`, may be on either side."""
    return max(_likeness(a, b) for a, b in _with_and_without(ours, theirs, context))


def _with_and_without(
    ours: Concepts, theirs: Concepts, context: Concepts
) -> Iterator[tuple[Concepts, Concepts]]:
    yield ours, theirs
    yield ours - (context - theirs), theirs - (context - ours)


def _likeness(ours: Concepts, theirs: Concepts) -> float:
    shared = len(ours & theirs) / (len(ours | theirs) or 1)
    if not shared:
        return 0
    if ours == theirs:
        return 1
    return 0.5 + 0.4 * shared if ours < theirs or theirs < ours else 0.6 * shared

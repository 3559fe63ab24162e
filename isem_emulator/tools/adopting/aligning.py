"""Pairs the members of one of our elements with those of one of theirs. It never settles a tie."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from isem_emulator.documents.dialects.links import ENVELOPE, type_of
from isem_emulator.documents.dialects.places import Place, Step
from isem_emulator.documents.dialects.value_links import date_as_time
from isem_emulator.documents.shapes import FOUND, TEXT, Node
from isem_emulator.tools.adopting import names, values
from isem_emulator.tools.adopting.choices import (
    GENERIC,
    Naming,
    Offer,
    Want,
    is_assumed,
    is_header,
    is_transaction,
    offers_of,
    wants_of,
)

# Two pairs that score within this of each other are a toss-up.
_MARGIN = 0.06


@dataclass
class Match:
    """One of our members and its place, with the same for all that it holds."""

    ours: Node
    name: str
    place: Place
    why: str = ""
    score: float = 1
    members: list["Match"] = field(default_factory=list)

    def member(self, name: str) -> "Match | None":
        return next((each for each in self.members if each.name == name), None)

    def leaves(self) -> Iterator["Match"]:
        """Its members, looking through those that have no element of their own."""
        for each in self.members:
            yield from [each] if each.place.nodes else each.leaves()


class _Pair(NamedTuple):
    want: Want
    match: Match


class Aligner:
    def __init__(self) -> None:
        # The nodes are kept beside each result, so that their ids are not given to others.
        self._done: dict[object, tuple[list[Match], Node, Node]] = {}

    def members(self, ours: Node, theirs: Node, taken: tuple[Place, ...] = ()) -> list[Match]:
        """The pairs under two elements that stand for each other. `taken` places are left alone."""
        key = (ours.name, *map(id, ours.members)), id(theirs.members), theirs.name, *map(str, taken)
        if key not in self._done:
            self._done[key] = _nested(self._aligned(ours, theirs, taken)), ours, theirs
        return self._done[key][0]

    def _aligned(self, ours: Node, theirs: Node, taken: tuple[Place, ...]) -> list[_Pair]:
        """The surest pairs come first, and what they use is then out of the running."""
        naming, wants = Naming(ours, theirs), list(wants_of(ours))
        offers = [o for o in offers_of(theirs) if not any(_overlap(o.place, t) for t in taken)]
        named = (self._pair(naming, w, o) for w in wants for o in offers if _is_sure(w, o, offers))
        chosen = _settled([pair for pair in named if pair and pair.match.score >= 0.8])
        wants, offers = _left(wants, offers, chosen)
        pairs = [p for w in wants for o in offers if (p := self._pair(naming, w, o))]
        # A header holds messages too, which must not be mistaken for those of the root.
        chosen += _settled([p for p in pairs if p.match.member("@participant_name")])
        pairs = [p for p in pairs if not any(_rivals(p, each) for each in chosen)]
        whole = [p for p in pairs if not (p.want.node.value or p.want.wrapper)]
        chosen += [pair for pair in _settled(whole) if pair.match.score >= 0.75]
        chosen += _settled([p for p in pairs if not any(_rivals(p, each) for each in chosen)])
        return chosen + _by_elimination(naming, ours, theirs, *_left(wants, offers, chosen))

    def _pair(self, naming: Naming, want: Want, offer: Offer) -> _Pair | None:
        if bool(want.node.value) != bool(offer.place.value):
            return None
        scored = naming.score(want, offer)
        match = scored and (_value if want.node.value else self._element)(want, offer, *scored)
        return _Pair(want, match) if match else None

    def _element(self, want: Want, offer: Offer, name: float, why: str) -> Match | None:
        ours, theirs, test = want.node, offer.node, offer.place.steps[-1].test
        if name < 0.5 and not _may_go_by_content(want, theirs, name):
            return None
        if _is_a_mere_part(want, offer):
            return None
        if "[" in want.name:
            ours = without_type(ours)
        taken = (Place((), test[0]) if test[0].value else Place((Step(test[0]),)),) if test else ()
        match = Match(want.node, want.name, offer.place, why, 0, self.members(ours, theirs, taken))
        content, telling = agreement(ours, theirs, match, taken)
        if is_header(ours):
            accepted = (name == 1 and ours.name != FOUND) or any(
                is_transaction(each.ours) for each in match.members
            )
        elif name < 0.5:
            accepted = content >= 0.75 and telling >= min(2, len(ours.members))
            match.why = "it holds the same things"
        else:
            accepted = content >= 0.35 or (name == 1 and bool(match.members))
        repeats = theirs.repeated and not (ours.repeated or test)
        match.score = (name + content) / 2 * (0.8 if repeats else 1)
        if not accepted and _is_namesake(want, offer):
            # It is the members that are in doubt, so they become the gaps.
            accepted, match.score = True, 0.8
        return match if accepted else None


def _is_namesake(want: Want, offer: Offer) -> bool:
    alike = want.node.repeated == offer.node.repeated and not is_header(want.node)
    inner = (each for each in offer.node.members if each.name != TEXT)
    return (
        alike and offer.is_named(want) and _has_numbers(want.node) and any(map(_has_numbers, inner))
    )


def _has_numbers(node: Node) -> bool:
    return node.type.kind == "number" or any(map(_has_numbers, node.members))


def without_type(ours: Node) -> Node:
    return ours._replace(members=tuple(m for m in ours.members if m is not type_of(ours)))


def _is_sure(want: Want, offer: Offer, offers: list[Offer]) -> bool:
    """The vendor has TimeStamp as text for people, and the time itself in XmlTimeStamp."""
    if "[" in want.name:
        # Our name with its type in it is as good as our name.
        return offer.own == want.phrases[0] and len(offer.place.nodes) == 1
    if not offer.is_named(want):
        return False
    twins = (each for each in offers if each.own == offer.own)
    return _fit(want, offer) == 1 or all(_fit(want, each) < 1 for each in twins)


def _is_a_mere_part(want: Want, offer: Offer) -> bool:
    """Whether it has our name only through a wrapper, which holds other things beside it."""
    *wrappers, last = offer.place.nodes
    beside = [
        m for w in wrappers[-1:] for m in w.members if m is not last and not names.is_extra(m.name)
    ]
    if beside and not last.repeated and offer.own != offer.outer == want.phrases[0]:
        return not is_header(want.node)
    named = any(offer.own & phrase for phrase in want.phrases)
    return bool(beside) and not (named or want.node.repeated or is_header(want.node))


def _may_go_by_content(want: Want, theirs: Node, name: float) -> bool:
    """A name that is made of other words may well mean something that we lack."""
    if want.wrapper:
        return False
    if is_transaction(want.node):
        return names.is_opaque(theirs.name)
    unnamed = want.phrases[0] <= GENERIC or names.is_opaque(theirs.name)
    return bool(name or unnamed or want.node.repeated or is_header(want.node))


def _value(want: Want, offer: Offer, name: float, why: str) -> Match | None:
    fit = _fit(want, offer)
    if not fit or name < (0.5 if fit == 1 else 0.75):
        return None
    return Match(want.node, want.name, offer.place, why, name * (0.7 + 0.3 * fit))


def _fit(want: Want, offer: Offer) -> float:
    theirs = offer.place.value
    if theirs and date_as_time(want.node.type, theirs.type):
        # A time holds one of our dates only if its name leaves no doubt.
        return 0.5 * (offer.own in want.phrases)
    return values.fit(want.node.type, theirs.type) if want.node.value and theirs else 0


def agreement(
    ours: Node, theirs: Node, match: Match, taken: tuple[Place, ...] = ()
) -> tuple[float, int]:
    """How well the members agree, and how many of the pairs tell this element from others."""
    leaves = list(match.leaves())
    telling = sum(each.name not in ENVELOPE and each.name != "@external_id" for each in leaves)
    used = {place.nodes[0].name for place in (*taken, *(each.place for each in leaves))}
    left = sum(each.name not in used and not names.is_extra(each.name) for each in theirs.members)
    explained = telling + 0.5 * (len(leaves) - telling)
    required = [each for each in ours.members if each.required and not is_assumed(each)]
    found = sum(match.member(each.name) is not None for each in required)
    recall = found / len(required) if required else 1
    return explained / (explained + left or 1) * (0.3 + 0.7 * recall), telling


def _overlap(a: Place, b: Place) -> bool:
    """Whether one is the other, or lies inside it."""
    words = zip(a.steps, b.steps, strict=False)
    if any(x.test and y.test and x.test[0] is y.test[0] and x.test != y.test for x, y in words):
        return False
    return all(x is y for x, y in zip(a.nodes, b.nodes, strict=False))


def _excludes(a: Want, b: Want) -> bool:
    same = a.name == b.name and a.wrapper is b.wrapper
    return same or a.wrapper is b.node or b.wrapper is a.node


def _rivals(a: _Pair, b: _Pair) -> bool:
    return _excludes(a.want, b.want) or _overlap(a.match.place, b.match.place)


def _left(
    wants: list[Want], offers: list[Offer], chosen: list[_Pair]
) -> tuple[list[Want], list[Offer]]:
    return (
        [each for each in wants if not any(_excludes(each, pair.want) for pair in chosen)],
        [each for each in offers if not any(_overlap(each.place, p.match.place) for p in chosen)],
    )


def _is_same_reading(a: _Pair, b: _Pair) -> bool:
    """Whether the two differ only in a wrapper, so that neither is evidence against the other."""
    return _excludes(a.want, b.want) and _overlap(a.match.place, b.match.place)


def _settled(pairs: list[_Pair]) -> list[_Pair]:
    """The best pairs that exclude no other. Both sides of a toss-up are left out."""
    pairs = sorted(pairs, key=lambda pair: (-round(pair.match.score, 6), bool(pair.want.wrapper)))
    chosen = []
    while pairs:
        best, *rest = pairs
        close = (each for each in rest if each.match.score > best.match.score - _MARGIN)
        tied = [each for each in close if _rivals(best, each) and not _is_same_reading(best, each)]
        if not tied:
            chosen.append(best)
        pairs = [each for each in rest if not any(_rivals(each, gone) for gone in (best, *tied))]
    return chosen


def _by_elimination(
    naming: Naming, ours: Node, theirs: Node, wants: list[Want], offers: list[Offer]
) -> list[_Pair]:
    """The last value of its type on both sides, where no name could say otherwise."""
    fitting = [
        (want, offer)
        for want in wants
        for offer in offers
        if not want.wrapper and _fit(want, offer) == 1 and not names.is_extra(offer.node.name)
    ]
    only = len(ours.members) == 1 == sum(not names.is_extra(each.name) for each in theirs.members)
    return [
        _Pair(want, Match(want.node, want.name, offer.place, "it is the only one of its type", 0.6))
        for want, offer in fitting
        if sum(w is want or o is offer for w, o in fitting) == 1
        and not naming.rules_out(want, offer)
        and (only or not offer.own or (want.node.value and want.node.value.kind == "word"))
    ]


def _nested(pairs: list[_Pair]) -> list[Match]:
    matches = [pair.match for pair in pairs if not pair.want.wrapper]
    wrappers = {pair.want.wrapper.name: pair.want.wrapper for pair in pairs if pair.want.wrapper}
    for name, node in wrappers.items():
        inner = [pair.match for pair in pairs if pair.want.wrapper is node]
        matches.append(Match(node, name, Place(), "it has no element of its own", members=inner))
    return matches

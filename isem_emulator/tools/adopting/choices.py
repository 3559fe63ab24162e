"""What we seek in one of their elements, what it offers, and how well two of these are named."""

from collections.abc import Iterator
from typing import NamedTuple

from isem_emulator.documents.dialects.links import variants
from isem_emulator.documents.dialects.places import Place, Step
from isem_emulator.documents.shapes import TEXT, Node, plain
from isem_emulator.tools.adopting import names
from isem_emulator.tools.adopting.names import Concepts

_MOST_WRAPPERS = 2
_MOST_KINDS = 4
# A name of only these words needs that of its parent to mean anything.
GENERIC = names.concepts("min max hot warm cold up down quantity point time rate region") | {
    "value",
    "flag",
    "type",
}
_SEVERITIES = {"E": "error", "W": "warning", "I": "information"}
_MESSAGES = ("messages", *_SEVERITIES.values())
# A name with one of these, such as MessageId, labels the document and holds no message.
_LABELS = frozenset(("id", "identifier", "identification", "ref", "name", "version", "type"))
OPERATIONS = frozenset(("submit", "query"))
# A transaction whose name has one of these is never one whose name lacks it.
_MARKS = frozenset(("technical", "choice", "pn"))


class Want(NamedTuple):
    node: Node
    # Its name in a dialect's keys, such as `cod_detail[COMPLEX]`.
    name: str
    phrases: list[Concepts]
    # Set if it is sought without the element that we wrap it in.
    wrapper: Node | None = None


class Offer(NamedTuple):
    place: Place
    # The concepts in its own name, and those in its wrappers' names.
    own: Concepts
    outer: Concepts

    @property
    def node(self) -> Node:
        """The node that bears its name."""
        nodes = self.place.nodes
        is_unnamed = nodes[-1].name == TEXT or (self.place.value and self.picked)
        return nodes[-2] if is_unnamed and len(nodes) > 1 else nodes[-1]

    @property
    def picked(self) -> Concepts:
        """The concepts in the value by which it is picked from others of its name, if it is."""
        test = self.place.steps[-1].test if self.place.steps else None
        return _meaning(*test) if test else frozenset()

    def is_named(self, want: Want) -> bool:
        """Whether it stands where we have ours, under our name in any style."""
        direct = self.node is self.place.nodes[0] and not (self.picked or want.wrapper)
        return direct and plain(self.node.name) == plain(want.name)


def is_transaction(node: Node) -> bool:
    return node.member("@version_no") is not None


def is_header(node: Node) -> bool:
    return node.member("@mode") is not None


def is_assumed(node: Node) -> bool:
    """Whether a document can be read without it, although our own schema requires it."""
    return bool(node.value and node.value.fixed) or node.name == "@standing_flag"


def wants_of(ours: Node) -> Iterator[Want]:
    for node in ours.members:
        own = names.phrases(node.name)
        yield Want(node, node.name, own)
        for word in variants(node):
            kind = names.concepts(word)
            yield Want(node, f"{node.name}[{word}]", [*(each | kind for each in own), kind])
        if not (node.value or node.repeated or is_header(node) or is_transaction(node)):
            for inner in node.members:
                alone = names.phrases(inner.name)
                joined = [outer | each - {"value", "flag"} for outer in own for each in alone]
                sole = own if len(node.members) == 1 else []
                telling = [each for each in alone if each - GENERIC]
                yield Want(inner, inner.name, [*joined, *sole, *telling], node)


def offers_of(theirs: Node, above: tuple[Step, ...] = ()) -> Iterator[Offer]:
    outer = frozenset().union(*(names.concepts(step.node.name, bare=True) for step in above))
    for node in theirs.members:
        own, steps = names.concepts(node.name), (*above, Step(node))
        if node.value:
            if node.name != TEXT or not above:
                yield Offer(Place(above, node), own, outer)
            continue
        yield Offer(Place(steps), own, outer)
        if (text := node.member(TEXT)) and not node.repeated:
            yield Offer(Place(steps, text), own, outer)
        for member, word in _kinds(node):
            place = Place((*above, Step(node, (member, word))))
            yield Offer(place, own | _meaning(member, word), outer)
            if node.repeated and (sole := _sole_value(node, member)):
                yield Offer(place._replace(value=sole), own | _meaning(member, word), outer)
        if not node.repeated and len(above) < _MOST_WRAPPERS:
            yield from offers_of(node, steps)


def _meaning(member: Node, word: str) -> Concepts:
    """Beside E and W, the letter I can only be a severity too."""
    words = (member.member(TEXT) or member).type.words
    return names.concepts(_SEVERITIES.get(word, word) if {"E", "W"} <= set(words) else word)


def _sole_value(node: Node, kind: Node) -> Node | None:
    """The value of an element such as `<down_time type="min" value="2"/>`."""
    rest = [each for each in node.members if each is not kind]
    return rest[0] if len(rest) == 1 and rest[0].value else None


def _kinds(node: Node) -> Iterator[tuple[Node, str]]:
    """Each word of an attribute or child that could say which of our elements this is."""
    for member in (each for each in node.members if each.name != TEXT):
        holder = member if member.value else member.member(TEXT)
        if holder and holder.value and 1 < len(holder.value.words) <= _MOST_KINDS:
            yield from ((member, word) for word in holder.value.words if names.concepts(word))


class Naming:
    """Scores names among the members of two elements that stand for each other."""

    def __init__(self, ours: Node, theirs: Node) -> None:
        self._context = names.concepts(ours.name) | names.concepts(theirs.name)
        # Under a header that says it is a query, `sem_pn_submit` is one too.
        self._operation = (names.concepts(ours.name) & OPERATIONS) - names.concepts(theirs.name)
        self._their_parent = names.concepts(theirs.name)
        self._ours, self._our_names = ours, tuple(want.name for want in wants_of(ours))
        # A match must have the concept that tells ours from its siblings, such as start or end.
        self._needed = names.contested(want.phrases[0] for want in wants_of(ours))

    def score(self, want: Want, offer: Offer) -> tuple[float, str] | None:
        """From 0 to 1, with the reason. None if the names rule the pair out."""
        if offer.is_named(want):
            return 1, "it has our name"
        if want.node.value and self.rules_out(want, offer):
            return None
        spelled = names.spelled_out(offer.own, self._our_names)
        if spelled != offer.own and (found := self._score(want, offer._replace(own=spelled))):
            return 0.9 * found[0], "it abbreviates our name"
        return self._score(want, offer)

    def rules_out(self, want: Want, offer: Offer) -> bool:
        """Whether the name of their value says that it is something other than ours."""
        other = offer.own.difference(*want.phrases, self._context)
        parent = (want.wrapper or self._ours).name
        # A CurveId may be any reference of theirs, unless its schema lists the words.
        is_reference = (
            names.words(offer.node.name)[-1:] == ["id"] and not offer.place.nodes[-1].type.words
        )
        return (
            (is_reference and len(want.node.type.words) > 1)
            or names.runs_backwards(offer.node.name, want.name)
            or names.measures_otherwise(offer.node.name, want.name, parent)
            or bool(other & self._needed)
            or names.opposed(want.phrases[0], other)
        )

    def _is_vague(self, want: Want, offer: Offer) -> bool:
        """Whether it has only words that a sibling of our value has too, as `Cost` may."""
        whole, kind = offer.own | offer.outer, want.node.type.kind
        alike = (each for each in self._ours.values if each.type.kind == kind)
        fitting = [each.name for each in alike if whole < names.concepts(each.name)]
        return bool(whole and fitting[1:]) and want.name in fitting and whole not in want.phrases

    def _score(self, want: Want, offer: Offer) -> tuple[float, str] | None:
        whole, own = offer.own | offer.outer, want.phrases[0]
        if offer.picked and ("[" in want.name or not offer.picked & own):
            return None
        if names.is_extra(offer.node.name, want.name) and offer.own not in want.phrases:
            return None
        if want.name in _MESSAGES and _LABELS.intersection(names.words(offer.node.name)):
            return None
        if is_transaction(want.node) and names.opposed(self._operation, whole):
            return None
        phrases = [each for each in want.phrases if self._allows(want, each, whole)]
        best = max((self._likeness(want, each, offer) for each in phrases), default=0)
        if best and self._is_vague(want, offer):
            # Each of those siblings gets the same score, which makes it a toss-up.
            best = 0.7
        if best < 0.5 and not names.opposed(own, offer.own) and self._is_described(want, offer):
            return 0.6, "its annotation says so"
        is_one_of_many = is_transaction(want.node) and offer.node.repeated and not offer.outer
        if (
            best < 0.5
            and is_one_of_many
            and any(p - OPERATIONS <= self._their_parent for p in phrases)
        ):
            return 0.6, "its parent's name says so"
        why = "it stands in a wrapper" if offer.own == own and offer.outer else "the words agree"
        return (best, why) if phrases else None

    def _allows(self, want: Want, phrase: Concepts, theirs: Concepts) -> bool:
        if is_transaction(want.node):
            phrase -= OPERATIONS
        if names.opposed(phrase, theirs - (self._context - phrase)):
            return False
        if is_transaction(want.node):
            return not (theirs & _MARKS) - phrase
        return is_header(want.node) or phrase & self._needed <= theirs

    def _likeness(self, want: Want, phrase: Concepts, offer: Offer) -> float:
        # The type says that a value is a date or a time, so neither name has to.
        kind = want.node.value.kind if want.node.value else ""
        typed = frozenset([kind] if kind in ("date", "time") else [])
        dropped = OPERATIONS if is_transaction(want.node) else {"date"} if kind == "time" else set()
        own = offer.own | (phrase & frozenset(names.words(offer.node.name)))
        told = own - {"date", "time"} - (self._context - OPERATIONS)
        if kind == "date" and told and not told & phrase:
            # A bare Date is the trading date, but a SubmissionDate is not.
            return 0
        meanings = ((own, 0.93 if offer.outer else 1), (own | offer.outer, 0.97))
        return max(
            weight * names.likeness(phrase - dropped | typed, each - dropped | typed, self._context)
            for each, weight in meanings
        )

    def _is_described(self, want: Want, offer: Offer) -> bool:
        sentence = names.words(offer.node.note.partition(". ")[0][:200])
        # In a sentence, "from" and "to" are seldom about a start or an end.
        said = names.concepts(" ".join(word for word in sentence if word not in ("from", "to")))
        plain_ones = (
            each for each in want.phrases if each and not (want.wrapper and each <= GENERIC)
        )
        return any(each <= said and not names.opposed(each, said) for each in plain_ones)

"""Links our shape to a toolkit's, by a dialect's lines and otherwise by equal names."""

from collections.abc import Iterator

from isem_emulator.documents.dialects.file import DialectFile, Lines, Path
from isem_emulator.documents.dialects.links import Link, type_of, variants
from isem_emulator.documents.dialects.places import Place, Step, resolved
from isem_emulator.documents.dialects.value_links import ValueLink, date_as_time
from isem_emulator.documents.shapes import FOUND, TEXT, Node, Value, our_shape, plain

_SUFFIXES = ("", "Z", "+00:00", ".000Z", ".000")


class DialectError(ValueError):
    def __init__(self, table: str, key: str, problem: str) -> None:
        super().__init__(f'[{table}] "{key}": {problem}')


class Binder:
    def __init__(self, file: DialectFile) -> None:
        self._file = file
        self.names, self.words = Lines(file.names), Lines(file.words)
        self.assumed = Lines(file.assumed)

    def root(self, ours: str, theirs: Node) -> Link:
        path = f"/{theirs.name}"
        return self._filled(Link(our_shape(ours), Place(), theirs, (path, ours), (path,)), ())

    def _filled(self, link: Link, above: tuple[Link, ...]) -> Link:
        chain = (*above, link)
        for member in link.ours.elements:
            kind = type_of(member)
            for word in ("", *variants(member)):
                path = (*link.our_path, f"{member.name}[{word}]" if word else member.name)
                variant = {kind.tag: word} if kind and word else {}
                for place in self._places(member, path, chain):
                    theirs = place.steps[-1].node if place.steps else link.theirs
                    their_path = (*link.their_path, *(node.name for node in place.nodes))
                    child = Link(member, place, theirs, path, their_path, variant)
                    link.children.append(self._filled(child, chain))
        for member in link.ours.values:
            if member.tag not in link.variant:
                self._link_value(member, chain)
        return link

    def _link_value(self, member: Node, chain: tuple[Link, ...]) -> None:
        link = chain[-1]
        path = (*link.our_path, member.name)
        places = self._places(member, path, chain)
        for place in places:
            if not place.on_each:
                self._check_free(link, member, place)
                link.values.append(self._value_link(member, place, path))
                continue
            for each in link.transactions:
                own = resolved(str(place._replace(on_each=False)), (each.theirs,), value=True)
                if own:
                    each.values.append(self._value_link(member, own, path, lifted=True))
        assumed = self.assumed.take(path)
        if assumed is None and not places and member.value:
            assumed = member.value.fixed
        if assumed is not None:
            link.assumed[member.tag] = assumed

    def _places(self, member: Node, path: Path, chain: tuple[Link, ...]) -> list[Place]:
        """The longest key whose path the toolkit has applies. The shorter ones count as used."""
        lines = []
        for key, line in self.names.fitting(path):
            if line is True:
                raise DialectError("names", key, "give a path in quotes, or false")
            texts = () if line is False else (line,) if isinstance(line, str) else line
            try:
                places = [p for text in texts for p in places_named(text, member, chain)]
            except ValueError as error:
                raise DialectError("names", key, str(error)) from None
            if places or not texts:
                self.names.unused.pop(key, None)
                lines.append(places)
        return lines[0] if lines else same_name(member, path[-1], chain[-1].theirs)

    def _check_free(self, link: Link, member: Node, place: Place) -> None:
        for other in link.values:
            if str(other.place) == str(place) and other.ours is not member:
                key = f"{link.our_path[-1]}/{member.name}"
                raise DialectError("names", key, f'"{place}" already holds {other.ours.name}')

    def _value_link(self, ours: Node, place: Place, path: Path, lifted: bool = False) -> ValueLink:
        node = place.nodes[-1]
        words = self._words(ours.type, node.type, path, place)
        # Where several of our words share one of theirs, the plainest of them is read.
        plainest_last = sorted(words, key=lambda word: word in ("PASSED", "FAILED"))
        back = {words[word]: word for word in plainest_last}
        suffix = self._suffix(node.type) if ours.type.kind == "time" else ""
        if date_as_time(ours.type, node.type):
            suffix = f"T00:00:00{self._suffix(node.type)}"
        if all(word == own for word, own in words.items()):
            words, back = {}, {}
        return ValueLink(ours, place, node, words, back, suffix, lifted)

    def _words(self, ours: Value, theirs: Value, path: Path, place: Place) -> dict[str, str]:
        key, given = next(self.words.fitting(path), ("", {}))
        self.words.take(path)
        for word, own in given.items():
            if word not in words_of(ours):
                known = ", ".join(words_of(ours)) or "none"
                raise DialectError("words", key, f"{word} is not one of our words for it: {known}")
            if not theirs.accepts(own):
                raise DialectError("words", key, f'the schema does not allow "{own}" at {place}')
        return same_words(ours, theirs) | given

    def _suffix(self, theirs: Value) -> str:
        suffixes = (self._file.time_suffix, *_SUFFIXES)
        return next((s for s in suffixes if theirs.accepts(f"2027-01-15T10:00:00{s}")), "")


def places_named(text: str, member: Node, chain: tuple[Link, ...]) -> Iterator[Place]:
    """What a line's path names below the last link of the chain, if anything."""
    if text.startswith("*/") and member.value:
        found = (resolved(text[2:], (each.theirs,), value=True) for each in chain[-1].transactions)
        if place := next(filter(None, found), None):
            yield place._replace(on_each=True)
    elif place := resolved(text, tuple(each.theirs for each in chain), value=bool(member.value)):
        yield place


def same_name(member: Node, name: str, theirs: Node) -> list[Place]:
    """The one member of their element that has our name in any style, and can hold the same."""
    if name == FOUND or "[" in name:
        return []
    alike = [each for each in theirs.members if plain(each.name) == plain(name)]
    if member.value:
        places = [Place((), each) for each in alike if each.value]
        places += [Place((Step(e),), text) for e in alike if (text := e.member(TEXT))]
    else:
        places = [Place((Step(each),)) for each in alike if not each.value]
    return places if len(places) == 1 else []


def words_of(value: Value) -> tuple[str, ...]:
    return ("true", "false") if value.kind == "flag" else value.words


def same_words(ours: Value, theirs: Value) -> dict[str, str]:
    """Our words that they have too, in any style."""
    if not theirs.words:
        return {word: word for word in words_of(ours) if theirs.accepts(word)}
    styled = {plain(word): word for word in theirs.words}
    words = {word: styled[plain(word)] for word in words_of(ours) if plain(word) in styled}
    if ours.fixed and theirs.fixed:
        return {ours.fixed: theirs.fixed}
    return words

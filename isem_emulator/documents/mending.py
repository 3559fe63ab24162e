"""Gets past libxml2's refusals of values that XML Schema allows.

It refuses spaces around a date or time. Older versions, such as that of lxml's Windows wheel, also
refuse a decimal of over 24 digits, which .NET writes after a division."""

import re
from collections.abc import Iterable

from isem_emulator.documents.parsing import Element

_SPACES = " \t\r\n"
_MOST_DIGITS = 24
_NOT_OF_TYPE = re.compile(
    r"Element '(.*?)'(?:, attribute '(.*?)')?: '(.*)' is not a valid ", re.DOTALL
)
_DECIMAL = re.compile(r"([+-]?)([0-9]*+)(\.?)([0-9]*)")
_QUOTED = re.compile(r"'([0-9.+-]{24,})'")


class Mending:
    """Spaces are trimmed for good. A long decimal has a stand-in only until `restore`."""

    def __init__(self, root: Element) -> None:
        self._root = root
        # A tag, with the name of an attribute or None for the text.
        self._places: set[tuple[str, str | None]] = set()
        self._replaced: list[tuple[Element, str | None, str]] = []
        self._sent: dict[object, str] = {}

    def mend(self, messages: Iterable[str]) -> bool:
        """Mends every value in the places that these errors name. False if there is none."""
        refused = (match for each in messages if (match := _NOT_OF_TYPE.match(each)))
        places = {
            (match[1], match[2])
            for match in refused
            if match[3] != match[3].strip(_SPACES) or _stand_in(match[3])
        } - self._places
        self._places |= places
        for tag, name in places:
            for element in self._root.iter(tag):
                if sent := element.get(name) if name else element.text:
                    self._mend(element, name, sent)
        return bool(places)

    def _mend(self, element: Element, name: str | None, sent: str) -> None:
        trimmed = sent.strip(_SPACES)
        if stand_in := _stand_in(trimmed):
            self._replaced.append((element, name, sent))
            self._sent.setdefault(stand_in, trimmed)
            self._sent.setdefault((stand_in, element.sourceline), trimmed)
            _put(element, name, stand_in)
        elif trimmed != sent:
            _put(element, name, trimmed)

    def as_sent(self, message: str, line: int) -> str:
        """An error's message, with the sender's number in place of a stand-in."""
        sent = self._sent
        return _QUOTED.sub(lambda m: f"'{sent.get((m[1], line)) or sent.get(m[1], m[1])}'", message)

    def restore(self) -> None:
        for each in self._replaced:
            _put(*each)


def _stand_in(text: str) -> str | None:
    """For a longer decimal, one of 24 digits that ordinary bounds and scales judge alike."""
    if len(text) <= _MOST_DIGITS or not (match := _DECIMAL.fullmatch(text)):
        return None
    sign, whole, point, fraction = match.groups()
    whole = whole.lstrip("0")
    if len(whole) + max(len(fraction), len(point)) <= _MOST_DIGITS:
        return None
    # Beyond any likely bound, it matters more to keep room for the decimal places.
    most = _MOST_DIGITS - (6 if fraction.strip("0") else len(point))
    whole = (whole or "0") if len(whole) <= most else "9" * most
    room = _MOST_DIGITS - len(whole)
    if fraction[room:].strip("0"):
        # The last digit stands for all that are cut off.
        fraction = fraction[: room - 1] + "1"
    return f"{sign}{whole}{point}{fraction[:room]}"


def _put(element: Element, name: str | None, text: str) -> None:
    if name:
        element.set(name, text)
    else:
        element.text = text

"""Whether a value of theirs can hold one of ours, and which of their words is which of ours."""

from functools import lru_cache

from isem_emulator.documents.dialects.binding import same_words, words_of
from isem_emulator.documents.shapes import Value, plain
from isem_emulator.tools.adopting import names

# The last pair is ENTSO-E's.
_FLAGS = [
    each.split("/") for each in ("Y/N", "1/0", "YES/NO", "Yes/No", "TRUE/FALSE", "T/F", "A01/A02")
]
_NUMBERS = {"integer", "number"}
# The verdict that stands in where a toolkit has fewer than we do.
_NEAREST = {"WARNING": "PASSED", "PASSED_PARTIAL": "FAILED", "NOT_DONE": "FAILED"}
_OTHER_WORDS = {
    "WARNING": ("valid warning", "valid with warning"),
    "PASSED": ("success", "successful", "ack"),
    "PASSED_PARTIAL": ("partial",),
    "FAILED": ("error", "failure", "unsuccessful", "nack", "nok"),
    "NOT_DONE": ("not processed", "skipped", "unprocessed"),
    "NON_APPROVED": ("invalid", "not approved", "unapproved"),
    "RECEIVED_OR_PENDING": ("pending", "received"),
    "A04": ("step",),
}


@lru_cache(maxsize=4096)
def fit(ours: Value, theirs: Value) -> float:
    """1 if the types agree, 0 if they cannot, and between if only the names can decide."""
    if ours.fixed and theirs.kind not in ("flag", "date", "time"):
        return 1 if theirs.accepts(ours.fixed) and theirs.words else 0.5
    if ours.kind in ("word", "flag") and theirs.kind in ("number", "date", "time", "binary"):
        return 0
    if ours.kind in ("word", "flag") and (theirs.words or theirs.kind != "flag"):
        words = paired_words(ours, theirs)
        paired = set(words.values())
        if "PASSED" in ours.words and "PASSED" not in words and {"WARNING", "FAILED"} <= set(words):
            # Its words are those of a message's severity.
            return 0
        if theirs.words and len(paired) >= min(2, len(theirs.words)):
            return 1
        return 0.5 if theirs.kind in ("text", "word") or paired else 0
    if ours.kind == theirs.kind or {ours.kind, theirs.kind} == _NUMBERS:
        return 1
    if ours.kind == "text":
        return 0.5 if theirs.kind in ("integer", "word") else 0
    return 0.5 if theirs.kind == "text" else 0


def paired_words(ours: Value, theirs: Value) -> dict[str, str]:
    """Their word for each of ours that has exactly one."""
    paired = same_words(ours, theirs)
    if ours.kind == "flag" and not paired:
        flags = (pair for pair in _FLAGS if all(map(theirs.accepts, pair)))
        paired = dict(zip(("true", "false"), next(flags, ()), strict=False))
    if ours.fixed and theirs.words and not paired:
        return {ours.fixed: theirs.words[0]} if ours.fixed[0].isdigit() else {}
    for same in (_means, _abbreviates):
        left = [word for word in words_of(ours) if word not in paired]
        free = [word for word in theirs.words if word not in paired.values()]
        for word in left:
            alike = [each for each in free if same(word, each)]
            if len(alike) == 1 and sum(same(other, alike[0]) for other in left) == 1:
                paired[word] = alike[0]
    if "PASSED_PARTIAL" in ours.words:
        paired = {w: paired[n] for w, n in _NEAREST.items() if n in paired} | paired
    return paired


def _means(ours: str, theirs: str) -> bool:
    meant = names.concepts(theirs)
    return bool(meant) and meant in map(names.concepts, (ours, *_OTHER_WORDS.get(ours, ())))


def _abbreviates(ours: str, theirs: str) -> bool:
    """As `C` does COMPLEX. A wrong verdict would be too costly to risk on a letter."""
    if ours in _OTHER_WORDS or not plain(theirs):
        return False
    return plain(ours).startswith(plain(theirs)) or names.concepts(ours) < names.concepts(theirs)

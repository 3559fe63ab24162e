"""What bounds the work that one upload can cause. The markets' pages state these limits."""

from collections.abc import Sequence

from isem_emulator.core.findings import Violation

# Of errors, and again of the other findings.
MAX_FINDINGS = 1000


class FileRefusedError(Exception):
    """Ends the reading of a file. Nothing of it is stored, and the reply has this one error."""

    def __init__(self, violation: Violation) -> None:
        self.violation = violation


class TooManyErrorsError(Exception):
    """Ends the reading of a file. Nothing of it is stored, and the reply has its first errors."""

    def __init__(self, unjudged: Sequence[Violation] = ()) -> None:
        self.unjudged = unjudged

"""Makes standard output and error safe for any text, so that no command has to think of it.

A character that the stream's code page lacks is replaced, and so is one that a terminal would obey.
Bytes stay exact, unless they go to a terminal."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

# The group is what may pass: a Windows line end, and the colours that our own commands use.
_CONTROL = re.compile(
    r"(\r\n|\x1b\[(?:0|1|3[1-6])m)|[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]"
)


@contextmanager
def safe_output() -> Iterator[None]:
    # Under pythonw there are no streams.
    out, err = (stream and _Text(stream) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield


class _Text(io.TextIOBase):
    """It has no `fileno`, with which click would write to a Windows console behind its back."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        # rich writes to this instead, as it must move the cursor to show progress.
        self.rich_proxied_file = stream
        self._encoding = getattr(stream, "encoding", None) or "utf-8"
        self.buffer = _Bytes(self) if stream.isatty() else getattr(stream, "buffer", None)

    @property
    def encoding(self) -> str:  # type: ignore[override]
        # click would also go round a stream that says it is ASCII.
        return "utf-8" if self._encoding == "ascii" else self._encoding

    def write(self, text: str) -> int:
        shown = _CONTROL.sub(lambda match: match[1] or "\ufffd", text)
        self._stream.write(shown.encode(self._encoding, "replace").decode(self._encoding))
        return len(text)

    def flush(self) -> None:
        self._stream.flush()

    def close(self) -> None:
        """The real stream outlives this one."""

    def isatty(self) -> bool:
        return self._stream.isatty()


class _Bytes(io.RawIOBase):
    """Shows bytes on a terminal as the text that they are."""

    def __init__(self, text: _Text) -> None:
        self._text = text

    def write(self, data: Any) -> int:
        self._text.write(str(data, "utf-8", "replace"))
        self._text.flush()
        return len(data)

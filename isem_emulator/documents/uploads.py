"""How an Alberta or Ontario upload file is recognised, and the reply that it gets."""

import re
from collections.abc import Mapping
from typing import Literal, Self

import msgspec
from msgspec import Struct

from isem_emulator.core.files import decode
from isem_emulator.core.findings import Finding

Market = Literal["aeso", "ieso"]
# TESTED: valid, but sent in TEST mode. PENDING: stored, and waiting for the operator.
Status = Literal["ACCEPTED", "PENDING", "TESTED", "REJECTED"]

_HEAD_BYTES = 65536
_HEAD_LINES = 4
_IDLE_LINE = re.compile(r"""[\s",;]*(\*|\\\\|$)""")
_AESO_LINE = re.compile(r"""[\s"',;]*(submission|energy|dac)[\s"',;]*$""", re.I)
_IESO_LINE = re.compile(r"""[\s"']*+(pm[\s"]*[,;\t]|[\w"' ]*[,;\t][\s"]*rtem\b)""", re.I)
DAILY_DATA_TABLE = re.compile(
    r"""^[ \t\xa0]*\[\[?[ \t\xa0"']*daily_generator_data\b""", re.I | re.M
)


class UploadSubmission(Struct, frozen=True):
    """A part of a file that is accepted or refused whole, such as one bid."""

    line: int
    # Its assets or its resource, and its dates.
    subject: str
    status: Status


class UploadResult(Struct, frozen=True):
    market: Market
    # energy or dac; bids or daily_generator_data; or unreadable.
    format: str
    # Empty when the file was only checked, with no server.
    transaction_id: str
    success: bool
    validation: Literal["PASSED", "WARNING", "PASSED_PARTIAL", "FAILED"]
    submissions: tuple[UploadSubmission, ...]
    findings: tuple[Finding, ...]
    # The codes of the rules that did not run, under what they lacked: registry, time or history.
    skipped: Mapping[str, tuple[str, ...]]

    def to_json(self) -> bytes:
        """The reply as the server sends it."""
        findings = [finding._asdict() for finding in self.findings]
        return msgspec.json.encode(msgspec.structs.asdict(self) | {"findings": findings}) + b"\n"

    @classmethod
    def from_json(cls, data: bytes) -> Self:
        """Raises ValueError for anything but an upload's reply."""
        try:
            fields = msgspec.json.decode(data)
            findings = [[each[name] for name in Finding._fields] for each in fields["findings"]]
            return msgspec.convert(fields | {"findings": findings}, cls)
        except (msgspec.DecodeError, KeyError, TypeError) as error:
            raise ValueError(f"not the reply to an upload: {error}") from None


def recognise(data: bytes) -> Market | None:
    """The market whose file this is, even a faulty one; None for XML and anything else."""
    text = decode(data[:_HEAD_BYTES]).lstrip("\ufeff")
    if text.lstrip().startswith("<"):
        return None
    for line in [each for each in text.split("\n") if not _IDLE_LINE.match(each)][:_HEAD_LINES]:
        if "'''" in line or '"""' in line:
            # What follows is a string in TOML, such as a document inside a scenario.
            break
        if _AESO_LINE.match(line):
            return "aeso"
        if _IESO_LINE.match(line):
            return "ieso"
    own_text = re.split("'''|\"\"\"", text, maxsplit=1)[0]
    return "ieso" if DAILY_DATA_TABLE.search(own_text) else None

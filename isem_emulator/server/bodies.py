"""Reads a request's body whole and within the limit, or not at all.

Cheroot's readers hand on a body that was cut short, leave a chunked body's last line unread, and
take quadratic time over small chunks.
"""

import re
from typing import BinaryIO

MAX_REQUEST_BYTES = 32 * 1024**2
_MAX_LINE = 8192
_MAX_TRAILERS = 100
_CHUNK_SIZE = re.compile(rb"([0-9A-Fa-f]+)[ \t]*(;.*)?\r?\n")


class BadBodyError(Exception):
    def __init__(self, status: str, problem: str) -> None:
        super().__init__(problem)
        self.status = status


def declared_length(header: bytes) -> int:
    if not header.isdigit():
        raise BadBodyError("400 Bad Request", "Content-Length is not a number of bytes")
    return _within_limit(int(header.lstrip(b"0")[:20] or 0))


def read_exactly(stream: BinaryIO, length: int) -> bytes:
    data = stream.read(length)
    if len(data) < length:
        raise BadBodyError("400 Bad Request", "The request ended before its body did")
    return data


def read_chunked(stream: BinaryIO) -> bytes:
    body = bytearray()
    while size := _chunk_size(stream):
        _within_limit(len(body) + size)
        body += read_exactly(stream, size)
        if stream.readline(2) not in (b"\r\n", b"\n"):
            raise BadBodyError("400 Bad Request", "A chunk is not of the size that it states")
    for _ in range(_MAX_TRAILERS):
        if stream.readline(_MAX_LINE) in (b"\r\n", b"\n"):
            return bytes(body)
    raise BadBodyError("400 Bad Request", "The chunked body does not end in an empty line")


def _chunk_size(stream: BinaryIO) -> int:
    if found := _CHUNK_SIZE.fullmatch(stream.readline(_MAX_LINE)):
        return int(found[1], 16)
    raise BadBodyError("400 Bad Request", "A chunk does not begin with its size")


def _within_limit(length: int) -> int:
    if length > MAX_REQUEST_BYTES:
        problem = f"The request is too large: the limit is {MAX_REQUEST_BYTES >> 20} MiB"
        raise BadBodyError("413 Content Too Large", problem)
    return length

"""Inflates a compressed body, up to a limit."""

import zlib

ENCODINGS = ("gzip", "x-gzip", "deflate")
# zlib copies what is left at each member's end, so whole bodies would take quadratic time.
_PIECE = 16 * 1024


def inflate(data: bytes, encoding: str, limit: int) -> bytes:
    """Stops at the first byte over `limit`. Broken data raises a `zlib.error`."""
    window = _deflate_window(data) if encoding == "deflate" else 16 + zlib.MAX_WBITS
    inflater, body = zlib.decompressobj(window), bytearray()
    for start in range(0, len(data), _PIECE):
        piece = data[start : start + _PIECE]
        while piece:
            # A gzip body may have several members.
            if inflater.eof:
                inflater = zlib.decompressobj(window)
            body += inflater.decompress(piece, limit + 1 - len(body))
            if len(body) > limit:
                return bytes(body)
            piece = inflater.unused_data
    if not inflater.eof:
        raise zlib.error("it ends too soon")
    return bytes(body)


def _deflate_window(data: bytes) -> int:
    """HTTP's deflate has a zlib header (RFC 1950), but .NET and others leave it out."""
    has_header = data[0] & 0x0F == zlib.DEFLATED and int.from_bytes(data[:2]) % 31 == 0
    return zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS

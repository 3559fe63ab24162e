"""Who may call what. The operator's side can read and wipe every participant's data."""

import base64
import hmac
from typing import NamedTuple
from urllib.parse import urlsplit
from wsgiref.types import WSGIEnvironment

from isem_emulator.core.errors import SetupError
from isem_emulator.core.resources import is_loopback
from isem_emulator.documents.envelopes import MARKET_PATH, VENDOR_PATH

OPERATOR = "operator"
# This hint is for a participant's client whose wrong path has put it on the operator's side.
ENDPOINTS = f"the SOAP endpoints are {MARKET_PATH} and {VENDOR_PATH}"


class Refusal(NamedTuple):
    status: int
    problem: str


class Guard:
    def __init__(self, host: str, token: str | None, *, tls: bool) -> None:
        if not (tls or token or is_loopback(host)):
            raise SetupError(
                f"listening on {host!r} opens the control API to other machines:"
                " set operator_token in the config file, or use --tls"
            )
        self._token, self._tls = token, tls

    def participant_side(self, environ: WSGIEnvironment) -> Refusal | None:
        """Any Host will do, as a client may reach us under the real market's name."""
        return self._web_page(environ) if "HTTP_ORIGIN" in environ else None

    def operator_side(self, environ: WSGIEnvironment, *, probe: bool = False) -> Refusal | None:
        """A `probe` gives nothing away, so it needs no token."""
        if refusal := self._web_page(environ):
            return refusal
        if self._tls:
            name, _ = environ["isem.certificate"]
            if name != OPERATOR:
                problem = f"this needs the operator's certificate, not that of {name}"
                return Refusal(403, f"{problem}; {ENDPOINTS}")
        elif self._token and not (probe or _has_token(environ, self._token)):
            return Refusal(401, "this needs the operator token, as a Bearer token or as a password")
        return None

    def _web_page(self, environ: WSGIEnvironment) -> Refusal | None:
        """Any page in the user's browser can send requests to loopback."""
        host, origin = environ.get("HTTP_HOST", "localhost"), environ.get("HTTP_ORIGIN")
        # A page can give its own name our address, but it cannot come by a credential that way.
        if not (self._tls or self._token or is_loopback(_host_name(host))):
            return Refusal(403, f"the Host {host} is foreign: use 127.0.0.1 or localhost")
        if origin is not None and origin.partition("://")[2].lower() != host.lower():
            return Refusal(403, f"the Origin {origin} is foreign")
        return None


def _has_token(environ: WSGIEnvironment, token: str) -> bool:
    scheme, _, text = environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    given: bytes = text.strip().encode("latin-1")
    if scheme.lower() == "basic":
        try:
            given = base64.b64decode(given).partition(b":")[2]
        except ValueError:
            return False
    return scheme.lower() in ("basic", "bearer") and hmac.compare_digest(given, token.encode())


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""

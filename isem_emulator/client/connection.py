"""HTTP to one emulator, with every failure turned into one of our exceptions."""

import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from os import fspath
from typing import Any, Self
from urllib.parse import urlsplit

import requests

from isem_emulator.core.errors import SetupError, TransportError
from isem_emulator.core.files import FilePath, read_bytes
from isem_emulator.core.resources import is_loopback
from isem_emulator.documents.envelopes import MARKET_PATH, VENDOR_PATH

_MAX_TIMEOUT = 86400
# A sandbox may be named "market".
_BEYOND_BASE = re.compile(rf"(?<!/)(?<![^/]/s)({MARKET_PATH}|{VENDOR_PATH})/?([?#].*)?$|[?#].*")


class _Session(requests.Session):
    def request(self, *arguments: Any, **options: Any) -> requests.Response:
        # REQUESTS_CA_BUNDLE would outrank the session's own authority.
        return super().request(*arguments, **{"verify": self.verify, **options})


class Connection:
    """It never sends anything twice. `cert` is a PEM file with a key and its certificate."""

    def __init__(
        self,
        url: str,
        *,
        timeout: float = 30,
        cert: FilePath | None = None,
        ca: FilePath | None = None,
        token: str | None = None,
    ) -> None:
        host = _host_of(url)
        if beyond := _BEYOND_BASE.search(url):
            raise SetupError(f"{url}: give the emulator's base address, {url[: beyond.start()]}")
        if not (isinstance(timeout, int | float) and 0 < timeout <= _MAX_TIMEOUT):
            problem = f"a number of seconds above 0 and up to {_MAX_TIMEOUT}, not {timeout!r}"
            raise SetupError(f"the timeout is {problem}")
        if token and not token.isprintable():
            raise SetupError("the operator token holds a line end or another control character")
        self.url, self.timeout, self._token = url.rstrip("/"), timeout, token
        self.session = _Session()
        self.session.cert = None if cert is None else _checked_identity(cert)
        self.session.verify = True if ca is None else _checked_authority(ca)
        # Following a redirect would send a submission a second time.
        self.session.max_redirects = 0
        # A company's proxy cannot reach this machine's loopback.
        self.session.trust_env = not is_loopback(host)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.session.close()

    def request(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        content_type: str = "application/octet-stream",
    ) -> requests.Response:
        """A call of the operator's side, with the token. Any status is a reply."""
        headers = {"Content-Type": content_type.encode()}
        if self._token:
            headers["Authorization"] = f"Bearer {self._token}".encode()
        with self.errors(path):
            return self.session.request(
                method, self.url + path, data=body, headers=headers, timeout=self.timeout
            )

    @contextmanager
    def errors(self, path: str) -> Iterator[None]:
        address = self.url + path
        try:
            yield
        except requests.Timeout as error:
            raise TransportError(f"{address} did not answer in time") from error
        except requests.TooManyRedirects as error:
            problem = f"{address} answered with a redirect, which is not followed"
            raise TransportError(problem) from error
        except OSError as error:
            cause: BaseException = error
            while deeper := cause.__cause__ or cause.__context__:
                cause = deeper
            raise TransportError(f"no reply from {address}: {cause}{self._hint(cause)}") from error

    def _hint(self, cause: BaseException) -> str:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return "; give the ca.pem that signed the server's certificate, and a name that it has"
        if isinstance(cause, ConnectionRefusedError) or not self.url.lower().startswith("https"):
            return ""
        if "WRONG_VERSION_NUMBER" in str(cause) or "RECORD_LAYER_FAILURE" in str(cause):
            return "; the server does not speak TLS, so use http://"
        if not self.session.cert:
            return "; the server may need a client certificate"
        return "; the server may not trust the client certificate" if "ALERT" in str(cause) else ""


def unexpected(reply: requests.Response, wanted: str) -> TransportError:
    text = " ".join(reply.content[:200].decode(errors="replace").split())
    problem = f"{reply.url} answered HTTP {reply.status_code}, not {wanted}: {text}"
    return TransportError(problem, reply.status_code)


def _host_of(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts.hostname.encode("idna").decode()
    except ValueError:
        pass
    raise SetupError(f"{url!r} is not an address like http://127.0.0.1:8080")


def _checked_identity(path: FilePath) -> str:
    read_bytes(path)
    try:
        # With no password at all, OpenSSL would ask for one on the terminal.
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_cert_chain(path, password="")
    except OSError:
        problem = "not a PEM file with a certificate and its key, with no password"
        raise SetupError(f"{path}: {problem}") from None
    return fspath(path)


def _checked_authority(path: FilePath) -> str:
    read_bytes(path)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except OSError:
        raise SetupError(f"{path}: not a PEM file with an authority's certificate") from None
    return fspath(path)

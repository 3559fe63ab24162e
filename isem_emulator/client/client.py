"""The client: typed models in, typed results out."""

from datetime import date
from typing import Literal, Self

from isem_emulator import uploads
from isem_emulator.client.connection import Connection, unexpected
from isem_emulator.client.transports import MarketTransport, VendorTransport
from isem_emulator.documents import writing
from isem_emulator.documents.conformance import conform
from isem_emulator.documents.envelopes import REQUEST_TYPES
from isem_emulator.documents.parsing import as_utf8, parse, serialise
from isem_emulator.documents.results import Response
from isem_emulator.documents.schema import our_schema
from isem_emulator.errors import SetupError
from isem_emulator.files import FilePath
from isem_emulator.market.queries import Query
from isem_emulator.market.transactions import Transaction


class Client:
    """Speaks for one user of one participant. It never sends anything twice by itself.

    `url` is the emulator's base address. A refusal is a `Response` whose `success` is false.
    With `validate`, a document that breaks the schema raises before anything is sent.
    `cert` is a PEM file with a key and its certificate, `ca` the authority to trust. `sign` signs
    each document with that key, on the vendor transport. `token` is the operator's, for uploads.
    """

    def __init__(
        self,
        url: str,
        participant_name: str = "",
        user_name: str = "",
        *,
        timeout: float = 30,
        validate: bool = True,
        transport: Literal["market", "vendor"] = "market",
        mtom: bool = False,
        cert: FilePath | None = None,
        ca: FilePath | None = None,
        sign: bool = False,
        token: str | None = None,
    ) -> None:
        if transport not in ("market", "vendor"):
            raise SetupError(f'the transport is "market" or "vendor", not {transport!r}')
        if sign and (cert is None or transport != "vendor"):
            raise SetupError('sign needs cert, for its key, and transport="vendor"')
        self._sender = participant_name, user_name
        self._validate = validate
        self._connection = Connection(url, timeout=timeout, cert=cert, ca=ca, token=token)
        signer = None
        if sign and cert:
            from isem_emulator.documents.signatures import Signer

            signer = Signer(cert)
        self._transport = (
            MarketTransport(self._connection, mtom)
            if transport == "market"
            else VendorTransport(self._connection, mtom, signer)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def market_submit(self, trading_date: date, *transactions: Transaction) -> Response:
        """Sends one document. `results` has one entry for each transaction, in the same order."""
        root = writing.request("market_submit", trading_date, *self._sender, transactions)
        return self.send(serialise(root))

    def market_query(self, trading_date: date, *queries: Query) -> Response:
        """Sends one document. `data` holds what the queries found."""
        root = writing.request("market_query", trading_date, *self._sender, queries)
        return self.send(serialise(root))

    def send(self, document: bytes | str) -> Response:
        """Sends a document that is XML already; it names its own participant and user."""
        data = as_utf8(document) if isinstance(document, str) else document
        if self._validate:
            _check(data)
        return self._transport.send(data)

    def upload(
        self, file: bytes | str, market: uploads.Market | None = None
    ) -> uploads.UploadResult:
        """Sends the content of an AESO or IESO file. Unless told, it tells the market by that."""
        data = file.encode(errors="replace") if isinstance(file, str) else file
        market = market or uploads.recognise(data)
        if market not in ("aeso", "ieso"):
            raise SetupError('not recognised as an upload file: name its market, "aeso" or "ieso"')
        reply = self._connection.request("POST", f"/{market}/upload", data)
        try:
            return uploads.UploadResult.from_json(reply.content)
        except ValueError:
            raise unexpected(reply, "an upload's result") from None


def _check(document: bytes) -> None:
    root = parse(document)
    if root.tag != "bids_offers" and root.tag in REQUEST_TYPES:
        our_schema(str(root.tag)).check(root)
    else:
        conform(root)

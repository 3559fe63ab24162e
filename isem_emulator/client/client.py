"""The client: typed models in, typed results out."""

from datetime import date
from typing import Literal, Self, TypeVar

from isem_emulator import documents
from isem_emulator.client.connection import Connection, unexpected
from isem_emulator.client.transports import MarketTransport, VendorTransport, check_request
from isem_emulator.core.errors import SetupError, TransportError
from isem_emulator.core.files import FilePath
from isem_emulator.documents import dialects, market_info, registration, reports, uploads, writing
from isem_emulator.documents.dialects.dialect import Dialect, in_our_words
from isem_emulator.documents.market_info import MarketInfoResponse
from isem_emulator.documents.parsing import Element, as_utf8, parse, serialise
from isem_emulator.documents.registration import RegistrationResponse
from isem_emulator.documents.results import Response
from isem_emulator.market.queries import Query
from isem_emulator.market.registration import Registration, RegistrationQuery
from isem_emulator.market.reports import (
    AccessClass,
    FileType,
    ReportFile,
    ReportItem,
    ReportRequest,
)
from isem_emulator.market.transactions import Transaction

R = TypeVar("R", bound=Response)


class Client:
    """Speaks for one user of one participant. It never sends anything twice by itself.

    `url` is the emulator's base address. A refusal is a `Response` whose `success` is false.
    With `validate`, a document that breaks the schema raises before anything is sent.
    `cert` is a PEM file with a key and its certificate, `ca` the authority to trust. `sign` signs
    each document with that key, on the vendor transport. `token` is the operator's, for uploads.
    With a `dialect`, documents are in the toolkit's words, and so go by the vendor transport.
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
        dialect: FilePath | Dialect | None = None,
    ) -> None:
        if transport not in ("market", "vendor"):
            raise SetupError(f'the transport is "market" or "vendor", not {transport!r}')
        if not (dialect is None or isinstance(dialect, Dialect)):
            dialect = dialects.loading.load_dialect(dialect)
        self._dialect, transport = dialect, "vendor" if dialect else transport
        if sign and (cert is None or transport != "vendor"):
            raise SetupError('sign needs cert, for its key, and transport="vendor"')
        self._sender = participant_name, user_name
        self._validate = validate
        self._connection = Connection(url, timeout=timeout, cert=cert, ca=ca, token=token)
        signer = documents.signatures.Signer(cert).sign if sign and cert else None
        self._transport = (
            MarketTransport(self._connection, mtom)
            if transport == "market"
            else VendorTransport(self._connection, mtom, signer, dialect)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes its connections."""
        self._connection.close()

    def market_submit(self, trading_date: date, *transactions: Transaction) -> Response:
        """Sends one document. `results` has one entry for each transaction, in the same order."""
        root = writing.request("market_submit", trading_date, *self._sender, transactions)
        return self.send(self._written(root))

    def market_query(self, trading_date: date, *queries: Query) -> Response:
        """Sends one document. `data` holds what the queries found."""
        root = writing.request("market_query", trading_date, *self._sender, queries)
        return self.send(self._written(root))

    def registration_submit(self, *datasets: Registration) -> RegistrationResponse:
        """Sends one document. `results` has one entry for each dataset, in the same order."""
        root = registration.request(registration.SUBMIT, *self._sender, datasets)
        return self._ask(root, RegistrationResponse)

    def registration_query(self, *queries: RegistrationQuery) -> RegistrationResponse:
        """Sends one document. `registrations` holds what the queries found."""
        root = registration.request(registration.QUERY, *self._sender, queries)
        return self._ask(root, RegistrationResponse)

    def market_info(self) -> MarketInfoResponse:
        """Its `status` holds the market's time and the open trading dates."""
        return self._ask(market_info.request(*self._sender), MarketInfoResponse)

    def list_reports(
        self,
        report_name: str | None = None,
        trade_date: date | None = None,
        *,
        access_class: AccessClass | None = None,
        periodicity: str | None = None,
    ) -> tuple[ReportItem, ...]:
        """The published files that this user may download. A refusal raises `RefusedError`."""
        request = ReportRequest(
            report_name=report_name,
            trade_date=trade_date,
            access_class=access_class,
            periodicity=periodicity,
        )
        return reports.read_items(in_our_words(parse(self._report(request).xml), self._dialect))

    def download_report(
        self,
        report_name: str | None = None,
        trade_date: date | None = None,
        *,
        file_name: str | None = None,
        file_type: FileType | None = None,
    ) -> ReportFile:
        """By report name and trade date, or by file name. A refusal raises `RefusedError`."""
        request = ReportRequest(
            action="DOWNLOAD",
            report_name=report_name,
            trade_date=trade_date,
            file_name=file_name,
            file_type=file_type,
        )
        if file := self._report(request).download:
            return file
        raise TransportError("the reply to a download holds no file")

    def send(self, document: bytes | str) -> Response:
        """Sends a document that is XML already; it names its own participant and user."""
        data = as_utf8(document) if isinstance(document, str) else _as_bytes(document)
        if self._validate:
            check_request(parse(data), self._dialect)
        return self._transport.send(data)

    def upload(
        self, content: bytes | str, market: uploads.Market | None = None
    ) -> uploads.UploadResult:
        """Sends the content of an AESO or IESO file. Unless told, it tells the market by that."""
        data = content.encode(errors="replace") if isinstance(content, str) else _as_bytes(content)
        market = market or uploads.recognise(data)
        if market not in ("aeso", "ieso"):
            raise SetupError('not recognised as an upload file: name its market, "aeso" or "ieso"')
        reply = self._connection.request("POST", f"/{market}/upload", data)
        try:
            return uploads.UploadResult.from_json(reply.content)
        except ValueError:
            raise unexpected(reply, "an upload's result") from None

    def _written(self, root: Element) -> bytes:
        return serialise(self._dialect.request(root) if self._dialect else root)

    def _ask(self, root: Element, kind: type[R]) -> R:
        response = self.send(self._written(root))
        if not isinstance(response, kind):
            raise TransportError(f"the reply to a {root.tag!s} is another kind of document")
        return response

    def _report(self, request: ReportRequest) -> Response:
        root = reports.request_document(*self._sender, request)
        return self.send(self._written(root)).raise_if_refused()


def _as_bytes(content: object) -> bytes:
    if isinstance(content, bytes | bytearray | memoryview):
        return bytes(content)
    raise SetupError(f"give a file's content, as bytes or text, not a {type(content).__name__}")

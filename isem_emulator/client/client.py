"""The client: typed models in, typed results out."""

from dataclasses import replace
from datetime import date
from typing import Self

import zeep

from isem_emulator.client import soap
from isem_emulator.documents import envelopes, writing
from isem_emulator.documents.conformance import conform
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import Element, parse, serialise
from isem_emulator.documents.results import Response, read_response
from isem_emulator.documents.schema import violation
from isem_emulator.errors import InvalidDocumentError
from isem_emulator.market.queries import Query
from isem_emulator.market.transactions import Transaction


class Client:
    """Speaks for one user of one participant. It never sends anything twice by itself.

    `url` is the emulator's base address. A refusal is a `Response` whose `success` is false.
    With `validate`, a document that breaks the schema raises before anything is sent.
    """

    def __init__(
        self,
        url: str,
        participant_name: str = "",
        user_name: str = "",
        *,
        timeout: float = 30,
        validate: bool = True,
    ) -> None:
        self._url = url.rstrip("/")
        self._sender = participant_name, user_name
        self._validate = validate
        self._session = soap.new_session(url)
        self._transport = zeep.Transport(session=self._session, operation_timeout=timeout)  # type: ignore[no-untyped-call]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._session.close()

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
        if self._validate:
            conform(_parsed(document))
        root = _parsed(document)
        if root.tag != "bids_offers" or len(root) != 1 or root[0].tag not in MODELS:
            problem = "the typed service takes a bids_offers with one market_submit or market_query"
            raise InvalidDocumentError([violation(problem, root.sourceline)])
        header = root[0]
        order = envelopes.service_order(header)
        operation = soap.binding("market.wsdl").get(header.tag)
        wrapper = envelopes.request_wrapper(header)
        answer = soap.call(self._transport, f"{self._url}/market", operation, wrapper)
        response = read_response(envelopes.response_document(answer))
        if len(order) != len(response.results):
            return response
        by_position = dict(zip(order, response.results, strict=True))
        return replace(response, results=tuple(by_position[each] for each in sorted(order)))


def _parsed(document: bytes | str) -> Element:
    if isinstance(document, str):
        return parse(document.encode(errors="surrogatepass"), encoding="utf-8")
    return parse(document)

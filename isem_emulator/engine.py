"""One market: a request from end to end, and the operator's actions."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple

from isem_emulator.clock import Clock
from isem_emulator.documents import responses
from isem_emulator.documents.parsing import Element, check_children, parse, serialise
from isem_emulator.errors import InvalidDocumentError
from isem_emulator.files import FilePath
from isem_emulator.handlers import service_for, technical_offers
from isem_emulator.handlers.context import Answer, Context, Download, Request, Setup, State
from isem_emulator.planned_faults import FaultPlan
from isem_emulator.store.database import MEMORY, Store
from isem_emulator.store.journal import Journal, JournalEntry


class Reply(NamedTuple):
    # As journalled: it holds the verdict, the findings and the response's bytes.
    entry: JournalEntry
    content: Element | Download

    @property
    def success(self) -> bool:
        return self.entry.validation in responses.ACCEPTED


class Engine:
    """Safe to share between threads: it takes one request at a time."""

    def __init__(self, setup: Setup, db: FilePath = MEMORY, now: datetime | None = None) -> None:
        self.setup = setup
        self.clock = Clock(now)
        self.faults = FaultPlan()
        self._store = Store(db)
        self._lock = threading.RLock()
        limits = setup.settings.journal_max_entries, setup.settings.journal_max_bytes
        self._journal = Journal(self._store, *limits)

    def process(self, request: Request) -> Reply:
        """Answers an XML document. A refusal is an ordinary reply."""
        return self.transact(request, answer_document)

    def transact(self, request: Request, answer: Callable[[Context], Answer]) -> Reply:
        """What `answer` stores and the journal entry are committed together, or not at all."""
        with self._lock, self._store.transaction():
            now, transaction_id = self.clock.now(), self._journal.next_id()
            result = answer(Context(self.setup, self._store, now, request, transaction_id))
            content = result.content
            entry = JournalEntry(
                transaction_id=transaction_id,
                received_at=now,
                channel=request.channel,
                kind=result.kind,
                participant_name=result.participant_name,
                user_name=result.user_name,
                trading_date=result.trading_date,
                summary=result.summary,
                validation=result.validation,
                findings=tuple(result.findings),
                request=request.body,
                response=content.content if isinstance(content, Download) else serialise(content),
            )
            self._journal.add(entry, result.keywords)
        return Reply(entry, content)

    def record_fault(self, channel: str, summary: str, request: bytes, response: bytes) -> None:
        """Journals a request that no service answered."""
        with self._lock, self._store.transaction():
            self._note(channel, "fault", summary, "FAULT", request, response)

    def decide(self, path: str, decide: Callable[[State], None], channel: str = "local") -> None:
        """Takes and journals a decision of the operator; `path` is its control API call."""
        with self._lock, self._store.transaction():
            decide(State(self.setup, self._store, self.clock.now()))
            self._note(channel, "decision", path, "PASSED")

    def decide_technical_offer(
        self, resource_name: str, set_number: int, *, approve: bool, channel: str = "local"
    ) -> None:
        def decide(state: State) -> None:
            technical_offers.decide(
                state, resource_name, set_number, "APPROVED" if approve else "NON_APPROVED"
            )

        verb = "approve" if approve else "reject"
        self.decide(f"technical-offers/{resource_name}/{set_number}/{verb}", decide, channel)

    @contextmanager
    def view(self) -> Iterator[State]:
        """The market as it is now, for reading."""
        with self._lock, self._store.transaction(write=False):
            yield State(self.setup, self._store, self.clock.now())

    @contextmanager
    def journal(self) -> Iterator[Journal]:
        with self.view():
            yield self._journal

    def reset(self) -> None:
        with self._lock:
            with self._store.transaction():
                self._store.clear()
            self.clock.reset()
            self.faults.clear()

    def close(self) -> None:
        with self._lock:
            self._store.close()

    def _note(
        self,
        channel: str,
        kind: str,
        summary: str,
        validation: str,
        request: bytes = b"",
        response: bytes = b"",
    ) -> None:
        entry = JournalEntry(
            transaction_id=self._journal.next_id(),
            received_at=self.clock.now(),
            channel=channel,
            kind=kind,
            summary=summary,
            validation=validation,
            request=request,
            response=response,
        )
        self._journal.add(entry)


def answer_document(context: Context) -> Answer:
    request = context.request
    root = request.root
    service = service_for(None, request.request_type)
    try:
        if root is None:
            root = parse(request.body)
        service = service_for(str(root.tag), request.request_type)
        check_children(root, len(request.body))
        return service.answer(context, root)
    except InvalidDocumentError as error:
        findings = error.findings
    content = responses.response(service.root, context.transaction_id, context.now, (), findings)
    # Unchecked, but it lets a sender find its own mistake in the journal.
    claims = dict(root[0].items()) if root is not None and len(root) else {}
    names = (
        claims.get(name, "")[:50] for name in ("participant_name", "user_name", "trading_date")
    )
    return Answer(content, "FAILED", findings, "unreadable", *names)

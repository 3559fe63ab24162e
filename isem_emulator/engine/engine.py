"""One market: a request from end to end, and the operator's actions."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple

from isem_emulator.core.clock import Clock
from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.core.files import FilePath
from isem_emulator.documents import responses
from isem_emulator.documents.envelopes import root_for
from isem_emulator.documents.parsing import Element, check_children, parse, serialise
from isem_emulator.engine.context import Answer, Context, Request, Setup, State
from isem_emulator.engine.journal import Journal, JournalEntry
from isem_emulator.engine.memory import RememberingStore
from isem_emulator.engine.planned_faults import FaultPlan
from isem_emulator.engine.store import MEMORY

if TYPE_CHECKING:
    from isem_emulator.documents.results import Download


class Reply(NamedTuple):
    # It holds the verdict, the findings and the response's bytes.
    entry: JournalEntry
    content: "Element | Download"

    @property
    def success(self) -> bool:
        return self.entry.validation in responses.ACCEPTED


class Postponed(Exception):
    """Raised in place of an answer that needs long work, but nothing more from the market.

    The engine does the work outside its lock, and then asks what the work returns to answer."""

    def __init__(self, work: Callable[[], Callable[[Context], Answer]]) -> None:
        self.work = work


class Engine:
    """Safe to share between threads: it takes one request at a time."""

    def __init__(self, setup: Setup, db: FilePath = MEMORY, now: datetime | None = None) -> None:
        self.setup = setup
        self.clock = Clock(now)
        self.faults = FaultPlan()
        # Hears of each journal entry once it is committed, outside the lock.
        self.watcher: Callable[[JournalEntry], None] = lambda entry: None
        self._store = RememberingStore(setup.services.format, db)
        self._lock = threading.RLock()
        limits = setup.settings.journal_max_entries, setup.settings.journal_max_bytes
        self._journal = Journal(self._store, *limits)

    def process(self, request: Request) -> Reply:
        """Answers an XML document. A refusal is an ordinary reply."""
        return self.transact(request, answer_document)

    def transact(self, request: Request, answer: Callable[[Context], Answer]) -> Reply:
        """What `answer` stores and the journal entry are committed together, or not at all."""
        try:
            return self._transact(request, answer)
        except Postponed as postponed:
            work = postponed.work
        return self._transact(request, work())

    def _transact(self, request: Request, answer: Callable[[Context], Answer]) -> Reply:
        with self._lock, self._store.transaction():
            now, transaction_id = self.clock.now(), self._journal.next_id()
            with self._store.changing():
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
                response=serialise(content) if isinstance(content, Element) else content.content,
                planned_fault=request.planned.kind if request.planned else "",
            )
            self._journal.add(entry, result.keywords)
        self.watcher(entry)
        return Reply(entry, content)

    def record_fault(
        self, channel: str, summary: str, request: bytes, response: bytes, **known: Any
    ) -> None:
        """Journals a request that no service answered, with any other fields that are known."""
        with self._lock, self._store.transaction():
            entry = self._note(channel, "fault", summary, "FAULT", request, response, **known)
        self.watcher(entry)

    def decide(
        self, path: str, decide: Callable[[State], None], channel: str = "local", body: bytes = b""
    ) -> None:
        """Takes and journals a decision of the operator, with the path and body of its call."""
        with self._lock, self._store.transaction(), self._store.changing():
            decide(State(self.setup, self._store, self.clock.now()))
            entry = self._note(channel, "decision", path, "PASSED", body)
        self.watcher(entry)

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
            with self._store.transaction(), self._store.changing():
                self._store.clear()
            self.clock.reset()
            self.faults.clear()

    def abandon(self) -> None:
        """Rolls back the request in hand, and takes no more. It does not wait."""
        self._store.abandon()

    def close(self) -> None:
        self.abandon()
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
        **known: Any,
    ) -> JournalEntry:
        entry = JournalEntry(
            transaction_id=self._journal.next_id(),
            received_at=self.clock.now(),
            channel=channel,
            kind=kind,
            summary=summary,
            validation=validation,
            request=request,
            response=response,
            **known,
        )
        self._journal.add(entry)
        return entry


def answer_document(context: Context) -> Answer:
    request, root = context.request, context.request.root
    # The typed service always speaks our words.
    dialect = None if request.channel == "market" else context.setup.dialect
    kind = root_for(None, request.request_type)
    try:
        if root is None:
            root = parse(request.body)
        kind = root_for(
            (dialect and dialect.kind_of(root.tag)) or str(root.tag), request.request_type
        )
        check_children(root, len(request.body))
        if dialect and dialect.covers(kind):
            context.reading = dialect.read(root)
        ours = context.reading.root if context.reading else root
        answer = context.setup.services.answer_for(kind)(context, ours)
    except InvalidDocumentError as error:
        sent = dialect.ours(root) if dialect and root is not None else root
        answer = _unreadable(context, kind, sent, error)
    if dialect and isinstance(answer.content, Element):
        return answer._replace(content=dialect.response(answer.content, context.reading))
    return answer


def _unreadable(
    context: Context, kind: str, root: Element | None, error: InvalidDocumentError
) -> Answer:
    content = responses.response(kind, context.transaction_id, context.now, (), error.findings)
    return Answer(content, "FAILED", error.findings, "unreadable", *claims_of(root).values())


def claims_of(root: Element | None) -> dict[str, str]:
    """The sender and date on a document's header. They are unchecked, but they let a sender
    find its own request in the journal."""
    claims = dict(root[0].items()) if root is not None and len(root) else {}
    names = "participant_name", "user_name", "trading_date"
    return {name: claims.get(name, "")[:50] for name in names}

"""The one place that wires settings, engine and server together."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, Self, TypeVar, cast

import msgspec

from isem_emulator import assembly
from isem_emulator import client as clients
from isem_emulator.assembly.catalogue import checked_fault
from isem_emulator.assembly.loading import load_setup
from isem_emulator.assembly.sandboxes import Markets
from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.clock import as_instant, duration, iso
from isem_emulator.core.errors import OperatorError, SetupError, StorageError
from isem_emulator.core.files import FilePath, Source, read_bytes
from isem_emulator.core.shapes import convert
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.journal import JournalEntry, JournalFilter
from isem_emulator.engine.planned_faults import FaultKind, PlannedFault
from isem_emulator.engine.store import MEMORY
from isem_emulator.market.transactions import Transaction
from isem_emulator.server.application import Application
from isem_emulator.server.guards import Guard
from isem_emulator.server.http import HttpServer
from isem_emulator.server.tls import server_context

T = TypeVar("T", bound=Transaction)
IesoKind = Literal["bid", "daily_generator_data"]


class Emulator:
    """A market behind a real socket, served by threads of this process.

    It serves from the moment it is made until `close`, or the end of its `with` block.
    `registry` and `config` are TOML files or the same content as mappings; `now` freezes the clock.
    `tls` is a folder that `isem certs` wrote, and `dialect` a file that `isem adopt` wrote.
    """

    def __init__(
        self,
        *,
        registry: Source = None,
        config: Source = None,
        now: datetime | str | None = None,
        db: FilePath = MEMORY,
        host: str = "127.0.0.1",
        port: int = 0,
        schema: FilePath | None = None,
        reports: FilePath | None = None,
        tls: FilePath | None = None,
        dialect: FilePath | None = None,
    ) -> None:
        setup = load_setup(registry, config, schema, reports, dialect)
        settings = setup.settings
        if settings.require_signature and tls is None:
            raise SetupError("require_signature needs --tls: the key is the client certificate's")
        guard = Guard(host, settings.operator_token, tls=tls is not None)
        context = None if tls is None else server_context(tls)
        self._tls = None if tls is None else Path(tls).absolute()
        self._engine = Engine(setup, db, _first_instant(now))
        self._markets = Markets(self._engine)
        self._clients: list[clients.Client] = []
        self._closed = False
        try:
            self._server = HttpServer(host, port, settings.idle_timeout, context)
        except BaseException:
            self._markets.close()
            raise
        self._server.start(Application(self._markets, guard))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Stops the server, and closes its clients and its database."""
        if not self._closed:
            self._closed = True
            self._close_clients()
            # A request that is being delayed would hold up the stop.
            self._engine.faults.clear()
            self._server.stop(give_up=self._engine.abandon)
            self._markets.close()

    @property
    def url(self) -> str:
        """The base address, such as `http://127.0.0.1:8080`."""
        return self._server.url

    def client(
        self, participant_name: str | None = None, user_name: str | None = None, **options: Any
    ) -> "clients.Client":
        """A client for this market: by default as the registry's first participant and user."""
        with self._engine.view() as state:
            participants = state.registry.participants if state.registry else {}
        participant_name = participant_name or next(iter(participants), "")
        if user_name is None:
            participant = participants.get(participant_name)
            if not (participant and participant.users):
                raise SetupError(f"the registry has no user of {participant_name!r}")
            user_name = participant.users[0].name
        options.setdefault("dialect", self._engine.setup.dialect)
        if self._tls:
            options.setdefault("ca", self._tls / "ca.pem")
            options.setdefault("cert", self._tls / f"{user_name}@{participant_name}.pem")
        if token := self._engine.setup.settings.operator_token:
            options.setdefault("token", token)
        self._clients.append(clients.Client(self.url, participant_name, user_name, **options))
        return self._clients[-1]

    @property
    def now(self) -> datetime:
        """The market's time, in UTC."""
        return self._engine.clock.now()

    def set_clock(self, now: datetime | str, *, frozen: bool = True) -> None:
        """Setting it back reopens gates and keeps the data."""
        self._engine.clock.set(now, frozen=frozen)

    def advance_clock(self, by: timedelta | float | str) -> None:
        """By a timedelta, a number of seconds, or text such as "1h30m"."""
        try:
            by = duration(by) if isinstance(by, str) else by
        except ValueError as error:
            raise OperatorError(str(error)) from None
        self._engine.clock.advance(by.total_seconds() if isinstance(by, timedelta) else by)

    def approve_technical_offer(self, resource_name: str, set_number: int) -> None:
        """Approves a technical offer set that waits for the operator."""
        self._decide("trading", resource_name, set_number, approve=True)

    def reject_technical_offer(self, resource_name: str, set_number: int) -> None:
        """Rejects a technical offer set that waits for the operator."""
        self._decide("trading", resource_name, set_number, approve=False)

    def approve_registration(
        self, participant_name: str, dataset: str, user_name: str | None = None
    ) -> None:
        """Approves a registration dataset that waits for the operator."""
        self._decide("registration", participant_name, dataset, user_name, approve=True)

    def reject_registration(
        self, participant_name: str, dataset: str, user_name: str | None = None
    ) -> None:
        """Rejects a registration dataset that waits for the operator."""
        self._decide("registration", participant_name, dataset, user_name, approve=False)

    def approve_ieso(self, resource_id: str, delivery_date: date, kind: IesoKind = "bid") -> None:
        """Approves the Ontario submissions that wait for a resource and date."""
        self._decide("ieso", resource_id, delivery_date, kind, approve=True)

    def reject_ieso(self, resource_id: str, delivery_date: date, kind: IesoKind = "bid") -> None:
        """Rejects the Ontario submissions that wait for a resource and date."""
        self._decide("ieso", resource_id, delivery_date, kind, approve=False)

    def set_system(
        self,
        start: datetime | str,
        end: datetime | str,
        *,
        imbalance_mwh: Decimal | float | None = None,
        price: Decimal | float | None = None,
        backup_price: Decimal | float | None = None,
        unit: str | None = None,
        mw: Decimal | float | None = None,
    ) -> None:
        """Gives each 5-minute period an imbalance or a price, or instructs one unit to `mw`."""
        figures = {"imbalance_mwh": imbalance_mwh, "price": price, "backup_price": backup_price}
        # As text, since JSON would turn a NaN into nothing.
        texts = {name: str(n) for name, n in {**figures, "mw": mw}.items() if n is not None}
        times = {"start": iso(as_instant(start)), "end": iso(as_instant(end))}
        self._decide("balancing", msgspec.json.encode({**times, "unit": unit, **texts}))

    def load_system(self, report: FilePath, *, use: Literal["imbalance"] | None = None) -> None:
        """Publishes SEMO's 5-minute price report again, or takes only its imbalances."""
        self._decide("balancing", read_bytes(report), use)

    def clear_system(self) -> None:
        """Forgets all that was given of the system's state."""
        self._decide("balancing", None)

    def plan_fault(
        self,
        kind: FaultKind,
        *,
        times: int = 1,
        participant: str | None = None,
        transaction: str | None = None,
        seconds: float | None = None,
        status: int | None = None,
        message: str | None = None,
        code: str | None = None,
        values: Mapping[str, str] | None = None,
    ) -> None:
        """Makes the next SOAP requests that match fail."""
        fault = {
            "kind": kind,
            "times": times,
            "participant": participant,
            "transaction": transaction,
            "seconds": seconds,
            "status": status,
            "message": message,
            "code": code,
            "values": values or {},
        }
        try:
            self._engine.faults.add(checked_fault(convert(fault, PlannedFault, "the fault")))
        except SetupError as error:
            raise OperatorError(str(error)) from None

    def planned_faults(self) -> list[dict[str, Any]]:
        """Those that have yet to strike, in `plan_fault`'s words; `times` is what is left."""
        return [fault.given() for fault in self._engine.faults.remaining()]

    def journal(
        self,
        *,
        participant_name: str | None = None,
        trading_date: date | str | None = None,
        kind: str | None = None,
        validation: str | None = None,
        search: str = "",
        after: int | str | None = None,
        before: int | str | None = None,
        limit: int | None = None,
    ) -> list[JournalEntry]:
        """The requests and decisions that are kept, newest first, with the control API's filters.

        `after` and `before` are transaction ids."""
        if limit is not None and limit < 1:
            raise OperatorError(f"limit must be 1 or more, not {limit}")
        day = None if trading_date is None else _day(trading_date).isoformat()
        wanted = JournalFilter(
            participant_name, day, kind, validation, search, _id(after), _id(before)
        )
        with self._engine.journal() as journal:
            return journal.entries(wanted, limit=limit or -1)

    def held(self, model: type[T], resource_name: str, trading_date: date | str) -> list[T]:
        """What a query for this class of transaction would find. It leaves no journal entry."""
        with self._engine.view() as state:
            found = assembly.expecting.held(state, model, resource_name, _day(trading_date))
        return cast(list[T], found)

    def assert_all_accepted(self) -> None:
        """Fails if the market refused any request or part of one, or if none reached it."""
        __tracebackhide__ = True
        assembly.expecting.all_accepted(self._entries())

    def assert_sent_once(
        self, model: type[Transaction], resource_name: str, trading_date: date | str | None = None
    ) -> None:
        """Fails unless just one such transaction reached the market, whatever its verdict."""
        __tracebackhide__ = True
        day = None if trading_date is None else _day(trading_date)
        assembly.expecting.sent_once(self._entries(), model, resource_name, day)

    def reset(self) -> None:
        """Back to the state at first start: no data, no planned faults, the first clock."""
        self._engine.reset()

    def _decide(self, service: str, *subject: object, **verdict: bool) -> None:
        decide = SERVICES[service].decide
        assert decide is not None
        decide(self._engine, *subject, **verdict)

    def _start_afresh(self, now: datetime | str | None) -> None:
        """Resets the emulator to a new one at `now`. The pytest plugin calls it between tests."""
        self._close_clients()
        self._markets.delete_sandboxes()
        self._engine.clock.initial = _first_instant(now)
        self.reset()

    def _entries(self) -> list[JournalEntry]:
        with self._engine.journal() as journal:
            return journal.entries(bodies=False)

    def _unspent_faults(self) -> list[str]:
        if not self._engine.faults.remaining():
            return []
        return list(assembly.expecting.unspent_faults(self._engine))

    def _account(self) -> str:
        """What happened in this market. The pytest plugin adds it to a failure's report."""
        try:
            lines = [assembly.journal_text.listing(self._entries()), *self._unspent_faults()]
        except StorageError as error:
            # An exception here would end pytest's whole run.
            lines = [f"The journal cannot be read: {error}"]
        return "\n".join([*lines, f"The market clock: {iso(self.now)}"])

    def _close_clients(self) -> None:
        while self._clients:
            self._clients.pop().close()


def _day(value: date | str) -> date:
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise OperatorError(f"{value!r} is not a date like 2027-01-15") from None


def _id(value: int | str | None) -> int | None:
    try:
        return None if value is None else int(value)
    except ValueError:
        raise OperatorError(f"{value!r} is not a transaction id") from None


def _first_instant(now: datetime | str | None) -> datetime | None:
    try:
        return None if now is None else as_instant(now)
    except OperatorError as error:
        raise SetupError(f"now: {error}") from None

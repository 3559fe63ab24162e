"""What testers ask of a market again and again. A failure says what happened instead."""

from collections.abc import Iterator, Sequence
from datetime import date

from isem_emulator.assembly.journal_text import listing
from isem_emulator.core.errors import OperatorError
from isem_emulator.core.hints import nearest
from isem_emulator.documents.mapping import QUERIED, SUBMITTED
from isem_emulator.documents.responses import ACCEPTED
from isem_emulator.engine.context import State
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.journal import JournalEntry
from isem_emulator.market.calendar import trading_day
from isem_emulator.market.queries import TechnicalOfferQuery
from isem_emulator.market.transactions import Header, Transaction
from isem_emulator.services.trading.handlers.dispatch import QUERIES
from isem_emulator.services.trading.handlers.handler import on_side
from isem_emulator.services.trading.rules.case import Case

# pytest leaves this module's frames out of a failure's traceback.
__tracebackhide__ = True


def all_accepted(entries: Sequence[JournalEntry]) -> None:
    requests = [each for each in entries if each.kind != "decision" and not _stopped(each)]
    if not requests:
        raise AssertionError(f"No request reached the market.\n{listing(entries)}")
    if refused := [each for each in requests if each.validation not in ACCEPTED]:
        count = f"{len(refused)} of the {len(requests)} that reached it"
        raise AssertionError(f"The market refused a request ({count}):\n{listing(refused)}")


def sent_once(
    entries: Sequence[JournalEntry], model: type, resource_name: str, trading_date: date | None
) -> None:
    wanted = f"{_element(model)} {resource_name}"
    sendings = [
        entry
        for entry in entries
        if entry.kind == "market_submit"
        and (trading_date is None or entry.trading_date == str(trading_date))
        for part in entry.summary.split(", ")
        if part == wanted
    ]
    subject = f"{wanted} for {trading_date}" if trading_date else wanted
    if not sendings:
        raise AssertionError(f"{subject} never reached the market.\n{listing(entries)}")
    if len(sendings) > 1:
        problem = f"{subject} reached the market {len(sendings)} times, not once"
        raise AssertionError(f"{problem}:\n{listing(list(dict.fromkeys(sendings)))}")


def held(state: State, model: type, resource_name: str, trading_date: date) -> list[Transaction]:
    """What the unit's own participant would be told by a query."""
    element = _element(model).replace("sem_pn_submit", "sem_pn_query")
    units = state.registry.units if state.registry else {}
    if (unit := units.get(resource_name)) is None:
        raise OperatorError(_unknown("unit", resource_name, list(units)))
    lookup, kind = QUERIES[element], QUERIED[element]
    if not on_side(unit, lookup.side):
        raise OperatorError(f"{unit.name} is a {unit.kind} unit, so it has no {model.__name__}")
    query = kind(status="APPROVED") if issubclass(kind, TechnicalOfferQuery) else kind()
    header = Header(trading_date=trading_date, participant_name=unit.participant, user_name="")
    case = Case(query, header, state.now, trading_day(trading_date), unit, trusted=True)
    return list(lookup.find(state, case, unit))


def unspent_faults(engine: Engine) -> Iterator[str]:
    """A sentence for each planned fault that has yet to strike, with the cause if it shows."""
    with engine.view() as state:
        participants = list(state.registry.participants) if state.registry else []
    for fault in engine.faults.remaining():
        text = f"A planned fault was left unspent: {fault.given()}"
        if fault.participant and fault.participant not in participants:
            text += f"; {_unknown('participant', fault.participant, participants)}"
        yield text


def _stopped(entry: JournalEntry) -> bool:
    """Whether a planned fault kept the request from the market."""
    return entry.kind == "fault" and bool(entry.planned_fault)


def _element(model: type) -> str:
    for element, each in SUBMITTED.items():
        if each is model:
            return element
    known = ", ".join(each.__name__ for each in SUBMITTED.values())
    raise OperatorError(f"{model!r} is not one of the classes {known}")


def _unknown(noun: str, name: str, known: list[str]) -> str:
    problem, near = f"the registry has no {noun} {name!r}", nearest(name, known)
    return f"{problem}, and the nearest is {near}" if near else problem

"""Everything that is published to one participant: the list, and the search for one file."""

from collections.abc import Iterable, Iterator
from datetime import date
from difflib import get_close_matches

from isem_emulator.core.spreadsheets import cell_text
from isem_emulator.engine.context import State
from isem_emulator.market.calendar import DAY, DAYS_AHEAD, local_date
from isem_emulator.market.reports import ReportItem, ReportRequest
from isem_emulator.services.reports import rules, supplied
from isem_emulator.services.reports.computed import REPORTS, Report, edition_named
from isem_emulator.services.reports.formats import Publication, split_name
from isem_emulator.services.reports.rules import ReportError
from isem_emulator.services.reports.schedules import Edition

__all__ = ["Publication", "ReportError", "find", "listed"]

# As far back as queries reach. Every date has its reports, so a list must stop somewhere.
_DAYS_BACK = 7


def listed(state: State, participant_name: str | None, request: ReportRequest) -> list[Publication]:
    """The matching reports, latest trade date first. With no participant, only public ones do."""
    shelf = _Shelf(state, participant_name)
    if request.report_name:
        shelf.check_known(request.report_name)
    if request.file_name:
        found = shelf.named(request.file_name)
    else:
        found = shelf.dated(request.report_name, request.trade_date)
    wanted = [each for each in found if not _mismatch(each.item, request, _NARROWING)]
    wanted.sort(key=lambda each: (each.item.publish_time, each.item.file_name), reverse=True)
    wanted.sort(key=lambda each: (-each.item.trade_date.toordinal(), each.item.report_name))
    return wanted


def find(state: State, participant_name: str | None, request: ReportRequest) -> Publication:
    """The file of that name, or else the newest of that report and date."""
    shelf = _Shelf(state, participant_name)
    if request.file_name:
        return _by_file_name(shelf, request.file_name, request)
    name, trade_date = request.report_name, request.trade_date
    if not (name and trade_date):
        raise ReportError(rules.INCOMPLETE, missing="trade_date" if name else "report_name")
    shelf.check_known(name)
    if found := shelf.dated(name, trade_date):
        return _newest(found)
    if report := shelf.reports.get(name):
        raise _not_due(state, report, report.schedule.editions(trade_date)[0])
    dates = [each.item.trade_date for each in shelf.files if each.item.report_name == name]
    nearest = min(dates, key=lambda day: abs(day - trade_date))
    reason = f"no file was supplied for that date; the nearest is {nearest}"
    raise ReportError(rules.UNPUBLISHED, report_name=name, trade_date=trade_date, reason=reason)


class _Shelf:
    """The computed reports and supplied files that one participant may know of."""

    def __init__(self, state: State, reader: str | None) -> None:
        self.state, self.reader = state, reader
        self.reports = {name: each for name, each in REPORTS.items() if reader or not each.private}
        participants = state.registry.participants if state.registry else ()
        self.files = supplied.publications(state.setup.reports, reader, participants)

    def check_known(self, name: str) -> None:
        known = {*self.reports, *(each.item.report_name for each in self.files)}
        if name in known:
            return
        by_lower = {each.lower(): each for each in sorted(known)}
        close = get_close_matches(name.lower(), by_lower, 1, 0.85)
        hint = f"Did you mean {by_lower[close[0]]}?" if close else _NOT_COMPUTED
        raise ReportError(rules.UNKNOWN_REPORT, report_name=name, hint=hint)

    def named(self, file_name: str) -> list[Publication]:
        stem = split_name(file_name)[0]
        if files := [each for each in self.files if each.stem == stem]:
            return files
        match edition_named(stem):
            case report, edition if report.name in self.reports and edition.due <= self.state.now:
                return [report.publication(self.state, self.reader, edition)]
        return []

    def dated(self, name: str | None, trade_date: date | None) -> list[Publication]:
        """A supplied file takes the place of the computed one of its report and date."""
        files = [
            each
            for each in self.files
            if name in (None, each.item.report_name) and _covers(each.item, trade_date)
        ]
        taken = {(each.item.report_name, each.item.trade_date) for each in files}
        return files + [
            report.publication(self.state, self.reader, edition)
            for report, edition in self._editions(name, trade_date)
            if (report.name, edition.trade_date) not in taken
        ]

    def _editions(
        self, name: str | None, trade_date: date | None
    ) -> Iterator[tuple[Report, Edition]]:
        now = self.state.now
        recent = (local_date(now) + days * DAY for days in range(-_DAYS_BACK, DAYS_AHEAD + 1))
        dates = [trade_date] if trade_date else list(recent)
        for report in self.reports.values():
            if name in (None, report.name):
                editions = dict.fromkeys(report.newest(day, now) for day in dates)
                yield from ((report, edition) for edition in editions if edition)


_NARROWING = ("report_name", "trade_date", "periodicity", "access_class")
_NOT_COMPUTED = (
    "Reports that need dispatch, pricing or settlement are served only from files given with"
    " --reports"
)


def _by_file_name(shelf: _Shelf, file_name: str, request: ReportRequest) -> Publication:
    named = shelf.named(file_name)
    if not named:
        match edition_named(split_name(file_name)[0]):
            case report, edition if report.name in shelf.reports:
                raise _not_due(shelf.state, report, edition)
        raise ReportError(rules.UNKNOWN_FILE, file_name=file_name)
    problems = [_mismatch(each.item, request, ("report_name", "trade_date")) for each in named]
    if all(problems):
        raise ReportError(rules.NOT_SERVED, file_name=file_name, problem=problems[0])
    return _newest(each for each, problem in zip(named, problems, strict=True) if not problem)


def _mismatch(item: ReportItem, request: ReportRequest, attributes: Iterable[str]) -> str | None:
    for name in attributes:
        own, wanted = getattr(item, name), getattr(request, name)
        if not (_covers(item, wanted) if name == "trade_date" else wanted in (None, own)):
            return f"its {name} is {own}, not {wanted}"
    return None


def _covers(item: ReportItem, trade_date: date | None) -> bool:
    """Any date of a month finds that month's report."""
    if trade_date and item.periodicity == "MONTHLY":
        return item.trade_date.replace(day=1) == trade_date.replace(day=1)
    return trade_date in (None, item.trade_date)


def _newest(publications: Iterable[Publication]) -> Publication:
    return max(publications, key=lambda each: (each.item.publish_time, each.item.file_name))


def _not_due(state: State, report: Report, edition: Edition) -> ReportError:
    reason = f"it is due at {cell_text(edition.due)}, and it is now {cell_text(state.now)}"
    return ReportError(
        rules.UNPUBLISHED, report_name=report.name, trade_date=edition.trade_date, reason=reason
    )

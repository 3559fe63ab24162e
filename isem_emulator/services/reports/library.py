"""Everything that is published to one participant: the list, and the search for one file."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from difflib import get_close_matches
from itertools import islice

from isem_emulator.engine.context import State
from isem_emulator.market.calendar import DAY, DAYS_AHEAD, local_date
from isem_emulator.market.reports import ReportItem, ReportRequest
from isem_emulator.services.balancing.tables import has_input
from isem_emulator.services.reports import rules, supplied
from isem_emulator.services.reports.computed import REPORTS, Report, edition_named
from isem_emulator.services.reports.formats import Publication, split_name
from isem_emulator.services.reports.rules import ReportError
from isem_emulator.services.reports.schedules import Edition

__all__ = ["Publication", "ReportError", "every_public", "find", "listed"]

# As far back as queries reach. Every date has its reports, so a list must stop somewhere.
DAYS_BACK = 7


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
        editions = report.schedule.editions(trade_date)
        coming = (each for each in editions if not (report.gap and report.gap(state, each)))
        raise _unpublished(state, report, next(coming, editions[0]))
    dates = [each.item.trade_date for each in shelf.files if each.item.report_name == name]
    nearest = min(dates, key=lambda day: abs(day - trade_date))
    reason = f"no file was supplied for that date; the nearest is {nearest}"
    raise ReportError(rules.UNPUBLISHED, report_name=name, trade_date=trade_date, reason=reason)


def every_public(
    state: State, dates: Sequence[date], wanted: Callable[[str], bool]
) -> list[Publication]:
    """Every edition of these dates of the wanted reports, and all public files that are due."""
    shelf = _Shelf(state, None)
    reports = [report for name, report in shelf.reports.items() if wanted(name)]
    computed = (each for report in reports for each in shelf.computed(report, dates, every=True))
    return [each for each in (*shelf.files, *computed) if each.item.publish_time <= state.now]


class _Shelf:
    """The computed reports and supplied files that one participant may know of."""

    def __init__(self, state: State, reader: str | None) -> None:
        self.state, self.reader = state, reader
        balancing = has_input(state)
        self.reports = {
            name: each
            for name, each in REPORTS.items()
            if (reader or not each.private) and (balancing or not each.gap)
        }
        participants = state.registry.participants if state.registry else ()
        self.files = supplied.publications(state.setup.reports, reader, participants)

    def check_known(self, name: str) -> None:
        known = {*self.reports, *(each.item.report_name for each in self.files)}
        if name in known:
            return
        by_lower = {each.lower(): each for each in sorted(known)}
        close = get_close_matches(name.lower(), by_lower, 1, 0.85)
        advice = f"Did you mean {by_lower[close[0]]}?" if close else _NOT_COMPUTED
        if name in REPORTS and REPORTS[name].gap:
            advice = _NO_STATE
        raise ReportError(rules.UNKNOWN_REPORT, report_name=name, advice=advice)

    def named(self, file_name: str) -> list[Publication]:
        stem = split_name(file_name)[0]
        if files := [each for each in self.files if each.stem == stem]:
            return files
        match edition_named(stem):
            case report, edition if report.name in self.reports:
                if not report.why_missing(self.state, edition):
                    return [report.publication(self.state, self.reader, edition)]
        return []

    def dated(self, name: str | None, trade_date: date | None) -> list[Publication]:
        files = [
            each
            for each in self.files
            if name in (None, each.item.report_name) and _covers(each.item, trade_date)
        ]
        today = local_date(self.state.now)
        recent = [today + days * DAY for days in range(-DAYS_BACK, DAYS_AHEAD + 1)]
        for report in self.reports.values():
            if name in (None, report.name):
                # A day has hundreds of price files, so only a list of that report shows them all.
                every = bool(name) and report.schedule.by_period
                files += self.computed(report, [trade_date] if trade_date else recent, every=every)
        return files

    def computed(
        self, report: Report, dates: Iterable[date], *, every: bool
    ) -> Iterator[Publication]:
        """The newest edition of each date, or every one, unless a supplied file takes its place.

        A file takes the place of its date's report, or only of its own period's."""

        def place(publication: Publication) -> object:
            return publication.stem if report.schedule.by_period else publication.item.trade_date

        taken = {place(each) for each in self.files if each.item.report_name == report.name}
        days = (islice(report.published(self.state, day), None if every else 1) for day in dates)
        for edition in dict.fromkeys(edition for day in days for edition in day):
            publication = report.publication(self.state, self.reader, edition)
            if place(publication) not in taken:
                yield publication


_NARROWING = ("report_name", "trade_date", "periodicity", "access_class")
_NOT_COMPUTED = (
    "Reports that the emulator does not compute are served from files given with --reports"
)
_NO_STATE = (
    "It is computed once the system's state is given with POST /_isem/system, or served from"
    " files given with --reports"
)


def _by_file_name(shelf: _Shelf, file_name: str, request: ReportRequest) -> Publication:
    named = shelf.named(file_name)
    if not named:
        match edition_named(split_name(file_name)[0]):
            case report, edition if report.name in shelf.reports:
                raise _unpublished(shelf.state, report, edition)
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


def _unpublished(state: State, report: Report, edition: Edition) -> ReportError:
    reason = report.why_missing(state, edition)
    return ReportError(
        rules.UNPUBLISHED, report_name=report.name, trade_date=edition.trade_date, reason=reason
    )

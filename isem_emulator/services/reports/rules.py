"""Rules about report requests. Tables 19 to 21, which held the operator's, are lost."""

from isem_emulator.core.errors import IsemError
from isem_emulator.core.findings import Grade, Rule, RuleSet, Severity

REPORTS = RuleSet[None]("Reports")


class ReportError(IsemError):
    """A report cannot be listed or served."""

    def __init__(self, rule: Rule, **values: object) -> None:
        super().__init__(rule.message(values))
        self.violation = rule.broken(**values)


def _refusal(code: str, template: str, explanation: str) -> Rule:
    """Ours, yet an error: there is no file to answer with."""
    source = "Section 7 is lost; the emulator's own"
    return REPORTS.declare(
        code, Grade.OURS, source, template, explanation, severity=Severity.ERROR, fixed=True
    )


NO_ACCESS = REPORTS.declare(
    "RPT001",
    Grade.OURS,
    "Section 7 is lost; worded after HDR003",
    "The user_name {user_name} for participant_name {participant_name} does not have system"
    " access privileges to request reports.",
    """The user has reports access.

    It is an error because the registry, or the participant, has withheld that access.""",
    severity=Severity.ERROR,
    needs_registry=True,
    fixed=True,
)
INCOMPLETE = _refusal(
    "RPT002",
    "A download needs file_name, or report_name and trade_date: {missing} is missing",
    "A download says which file it wants.",
)
UNKNOWN_REPORT = _refusal(
    "RPT003",
    "The report_name {report_name} is unknown. {advice}",
    """The report is one that the emulator computes, or one that was supplied with --reports.

    Another participant's private report gets the same message as an unknown one.""",
)
UNPUBLISHED = _refusal(
    "RPT004",
    "The report {report_name} for trade_date {trade_date} is not published: {reason}",
    "The report for that date has been published, by the market clock.",
)
UNKNOWN_FILE = _refusal(
    "RPT005",
    "No published report has the file_name {file_name}",
    """The file name is that of a published report.

    It is compared with the names of the reports, and never used as a path. Another participant's
    private file gets the same message as an unknown one.""",
)
NOT_SERVED = _refusal(
    "RPT006",
    "The file {file_name} cannot be served: {problem}",
    """The file can be served as it was asked for.

    It is of the report_name and trade_date given beside it. A supplied file is readable, at most
    64 MiB, and a well-formed, flat table of up to 1000 columns to become CSV or HTML.""",
)

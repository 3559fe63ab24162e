"""Rules about report requests. Tables 19 to 21, which held the operator's, are lost."""

from isem_emulator.core.errors import IsemError
from isem_emulator.core.findings import Grade, Rule, RuleSet, Severity

REPORTS = RuleSet[None]("Reports")


class ReportError(IsemError):
    """A report cannot be listed or served."""

    def __init__(self, rule: Rule, **values: object) -> None:
        super().__init__(rule.message(values))
        self.violation = rule.broken(**values)


def _refusal(code: str, template: str, explanation: str, hint: str = "") -> Rule:
    """Ours, yet an error: there is no file to answer with."""
    source = "Section 7 is lost; the emulator's own"
    return REPORTS.declare(
        code,
        Grade.OURS,
        source,
        template,
        explanation,
        severity=Severity.ERROR,
        fixed=True,
        hint=hint,
    )


NO_ACCESS = REPORTS.declare(
    "RPT001",
    Grade.OURS,
    "Section 7 is lost; worded after HDR003",
    "The user_name {user_name} for participant_name {participant_name} does not have system"
    " access privileges to request reports.",
    """The user has no reports access.

    It is an error because the registry, or the participant, has withheld that access.""",
    severity=Severity.ERROR,
    needs_registry=True,
    fixed=True,
    hint='Add "reports" to the user\'s access in the registry file, or send as another user.',
)
INCOMPLETE = _refusal(
    "RPT002",
    "A download needs file_name, or report_name and trade_date: {missing} is missing",
    """A download does not say which file it wants.""",
)
UNKNOWN_REPORT = _refusal(
    "RPT003",
    "The report_name {report_name} is unknown. {advice}",
    """The report's name is unknown.

    The emulator knows the reports that it computes, and those supplied with --reports. Another
    participant's private report gets the same message as an unknown one.""",
)
UNPUBLISHED = _refusal(
    "RPT004",
    "The report {report_name} for trade_date {trade_date} is not published: {reason}",
    """The report for that date is not published.

    The market clock decides.""",
)
UNKNOWN_FILE = _refusal(
    "RPT005",
    "No published report has the file_name {file_name}",
    """No published report has that file name.

    The name is compared with those of the reports, and never used as a path. Another participant's
    private file gets the same message as an unknown one.""",
    hint="A LIST request, or isem reports list, gives the names of the files that are published"
    " by now.",
)
NOT_SERVED = _refusal(
    "RPT006",
    "The file {file_name} cannot be served: {problem}",
    """The file cannot be served as it was asked for.

    It must match any report_name and trade_date given beside it. A supplied file must be readable
    and at most 64 MiB. To become CSV or HTML, it must be a well-formed, flat table of up to 1000
    columns.""",
)

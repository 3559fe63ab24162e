"""Examples of the rules about reports."""

from isem_emulator.services.example import Example, changing, element


def _download(attributes: str) -> str:
    header = (
        'application_type="MARKET_REPORT" participant_name="PT_900001" user_name="TRADER1"'
        ' mode="NORMAL"'
    )
    request = f'request_type="REPORT" action="DOWNLOAD" {attributes} version_no="1.0"'
    return element(
        "file_exchange", "", element("market_report", header, element("report_request", request))
    )


_DATE = ' trade_date="2027-01-12"'
_BY_NAME = _download('report_name="PUB_DailyFinalPhysicalNotifications"' + _DATE)
_BY_FILE = _download('file_name="PUB_DailyFinalPhysicalNotifications_202701130915.xml"' + _DATE)
_USERS = [{"name": "TRADER1"}, {"name": "TRADER3", "access": ["trading"]}]

EXAMPLES: dict[str, Example] = {
    "RPT001": changing(_BY_NAME, "TRADER1", "TRADER3")._replace(
        registry={"participants": [{"name": "PT_900001", "users": _USERS}]}
    ),
    "RPT002": changing(_BY_NAME, _DATE, ""),
    "RPT003": changing(_BY_NAME, "DailyFinalPhysicalNotifications", "5MinImbalPrc"),
    "RPT004": changing(_BY_NAME, "2027-01-12", "2027-01-13"),
    "RPT005": changing(_BY_FILE, "0915", "0900"),
    "RPT006": changing(_BY_FILE, "2027-01-12", "2027-01-11"),
}

"""Examples of the rules about standing data."""

from isem_emulator.services.example import (
    COMPLEX,
    SIMPLE,
    Example,
    changing,
    document,
    forecast,
    offer,
)

_ALL, _MONDAYS = 'day_type="ALL"', 'day_type="MON"'
# These are the times of the next trading date to open, and of the dates on either side.
_DAYS = {
    "2027-01-31": 'start_time="2027-01-30T23:00:00" end_time="2027-01-31T23:00:00"',
    "2027-02-01": 'start_time="2027-01-31T23:00:00" end_time="2027-02-01T23:00:00"',
    "2027-02-02": 'start_time="2027-02-01T23:00:00" end_time="2027-02-02T23:00:00"',
}
_FORECAST = forecast(_DAYS["2027-02-01"])
_NEW_UNIT = {
    "participants": [{"name": "PT_900001", "users": [{"name": "TRADER1"}]}],
    "units": [{"name": "GU_900001", "participant": "PT_900001", "kind": "dispatchable"}],
}


def _on(day: str, standing: str) -> str:
    return document(offer(forecast(_DAYS[day]), COMPLEX, standing=standing), on=day)


def _holding(*children: str) -> str:
    return document(offer(*children, standing=_MONDAYS), on="2027-02-01")


_GOOD = _on("2027-02-01", _MONDAYS)
_EXPIRING = _on("2027-02-01", f'{_MONDAYS} expiry_date="2027-02-01"')

EXAMPLES = {
    "STD001": changing(_GOOD, f"      <standing {_MONDAYS}/>\n", ""),
    "STD002": changing(_GOOD, 'standing_flag="true"', 'standing_flag="false"'),
    "STD003": Example(_GOOD, _on("2027-01-31", _MONDAYS)),
    "STD004": Example(_on("2027-02-01", _ALL), _on("2027-02-02", _ALL)),
    "STD005": Example(_on("2027-02-02", _ALL), _on("2027-01-31", _ALL), registry=_NEW_UNIT),
    "STD006": changing(_EXPIRING, 'expiry_date="2027-02-01"', 'expiry_date="2027-01-13"'),
    "STD007": changing(_EXPIRING, 'expiry_date="2027-02-01"', 'expiry_date="2027-01-31"'),
    "STD008": changing(_EXPIRING, "MON", "ALL"),
    "STD009": Example(_on("2027-02-02", _MONDAYS), _GOOD, given=(_on("2027-02-01", _ALL),)),
    "STD010": Example(_GOOD, _holding(COMPLEX)),
    "STD011": Example(_GOOD, _holding(_FORECAST, COMPLEX, SIMPLE)),
    "STD012": Example(_GOOD, _holding(_FORECAST)),
    "STD013": Example(_GOOD, _holding(_FORECAST, '<fuel_use type="PRIMARY"/>', COMPLEX)),
}

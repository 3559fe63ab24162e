"""Examples of the rules about commercial offers, normal and standing."""

from isem_emulator.services.example import (
    COMPLEX,
    DEC,
    END,
    INC,
    NO_LOAD,
    SIMPLE,
    START,
    STARTUP,
    WHOLE_DAY,
    Example,
    changing,
    cod,
    curve,
    document,
    forecast,
    offer,
)

_PUMPED, _LIMITED, _ZERO_COST, _DSU = "GU_900002", "GU_900003", "GU_900004", "DSU_900006"
_PUMP = '<pump_storage_detail spin_generation_cost="150" spin_pump_cost="200"/>'
_LIMIT = f'<energy_limit_detail limit_mwh="240" limit_factor="1" {WHOLE_DAY}/>'
_ZERO_DEC = curve("dec_curve_detail", (0, 0))
_FREE = cod("COMPLEX", INC, DEC, '<startup_cost hot="0"/>', '<no_load_cost value="0"/>')


def _of(*children: str, unit: str = "GU_900001") -> str:
    return document(offer(*children, unit=unit))


_FREE_DEC = _of(cod("SIMPLE", INC, _ZERO_DEC), unit=_ZERO_COST)
_FUEL = _of(
    '<fuel_use type="PRIMARY" start_time="2027-01-15T17:00:00" end_time="2027-01-15T23:00:00"/>'
)
_HALVES = _of(
    forecast(f'start_time="{START}" end_time="2027-01-15T12:00:00"'),
    forecast(f'start_time="2027-01-15T12:00:00" end_time="{END}"', maximum=15),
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


_STANDING = _on("2027-02-01", _MONDAYS)
_EXPIRING = _on("2027-02-01", f'{_MONDAYS} expiry_date="2027-02-01"')

EXAMPLES = {
    "PER001": changing(_FUEL, "17:00", "17:15"),
    "PER002": changing(_FUEL, "T23:00", "T17:00"),
    "PER003": changing(_FUEL, "T23:00", "T23:30"),
    "PER004": changing(_HALVES, "T12:00", "T11:30"),
    "PER005": changing(_HALVES, "T12:00", "T12:30"),
    "PER006": Example(_of(SIMPLE), _of(SIMPLE, SIMPLE)),
    "FOR001": Example(_of(forecast(minimum=0)), _of(forecast(minimum=-1))),
    "FOR002": Example(_of(forecast(minimum=20)), _of(forecast(minimum=21))),
    "FOR003": Example(_of(forecast(minimum=0), unit=_DSU), _of(forecast(minimum=-1), unit=_DSU)),
    "FOR004": Example(_of(forecast(minimum=20), unit=_DSU), _of(forecast(minimum=21), unit=_DSU)),
    "FOR005": Example(_of(forecast()), _of(forecast(output=-1))),
    "FOR006": changing(_of(forecast(output=-70), _PUMP, unit=_PUMPED), '"-70"', '"70"'),
    "PAR001": changing(_of('<fuel_use type="SECONDARY"/>'), "GU_900001", _ZERO_COST),
    "PAR002": Example(_of(forecast(), _PUMP, unit=_PUMPED), _of(forecast(), unit=_PUMPED)),
    "PAR003": changing(_of(_PUMP, unit=_PUMPED), _PUMPED, "GU_900001"),
    "PAR004": changing(_of(_PUMP, unit=_PUMPED), ' spin_pump_cost="200"', ""),
    "PAR005": Example(_of(forecast(), _LIMIT, unit=_LIMITED), _of(forecast(), unit=_LIMITED)),
    "PAR006": changing(_of(_LIMIT, unit=_LIMITED), _LIMITED, "GU_900001"),
    "COD001": Example(_of(COMPLEX), _of(cod("COMPLEX", INC, STARTUP, NO_LOAD))),
    "COD002": changing(_of(SIMPLE).replace('"95"', '"18577"'), "18577", "18577.01"),
    "COD003": changing(_of(SIMPLE).replace('"70"', '"-1000"'), "-1000", "-1000.01"),
    "COD004": changing(_of(SIMPLE), 'quantity="20"', 'quantity="9"'),
    "COD005": changing(_of(SIMPLE), '"85"', '"69.99"'),
    "COD006": changing(_of(SIMPLE), '"85"', '"95.01"'),
    "COD007": changing(_FREE_DEC, 'price="0"', 'price="5"'),
    "COD008": Example(_of(SIMPLE), _of(cod("SIMPLE", INC))),
    "COD009": changing(_FREE_DEC, 'quantity="0"', 'quantity="20"'),
    "CST001": Example(_of(SIMPLE), _of(cod("SIMPLE", INC, DEC, NO_LOAD))),
    "CST002": Example(_of(COMPLEX), _of(cod("COMPLEX", INC, DEC, STARTUP))),
    "CST003": Example(
        _of(cod("COMPLEX", INC, _ZERO_DEC), unit=_ZERO_COST),
        _of(cod("COMPLEX", INC, _ZERO_DEC, NO_LOAD), unit=_ZERO_COST),
    ),
    "CST004": changing(_of(_FREE), ' hot="0"', ""),
    "CST005": changing(_of(_FREE), 'hot="0"', 'hot="-0.01"'),
    "CST006": changing(_of(COMPLEX), '"4500"', '"2999.99"'),
    "CST007": changing(_of(_PUMP, _FREE, unit=_PUMPED), 'hot="0"', 'hot="0.01"'),
    "CST008": changing(
        _of(cod("COMPLEX", INC, DEC, '<shutdown_cost value="0"/>'), unit=_DSU), '"0"', '"-0.01"'
    ),
    "STD001": changing(_STANDING, f"      <standing {_MONDAYS}/>\n", ""),
    "STD002": changing(_STANDING, 'standing_flag="true"', 'standing_flag="false"'),
    "STD003": Example(_STANDING, _on("2027-01-31", _MONDAYS)),
    "STD004": Example(_on("2027-02-01", _ALL), _on("2027-02-02", _ALL)),
    "STD005": Example(_on("2027-02-02", _ALL), _on("2027-01-31", _ALL), registry=_NEW_UNIT),
    "STD006": changing(_EXPIRING, 'expiry_date="2027-02-01"', 'expiry_date="2027-01-13"'),
    "STD007": changing(_EXPIRING, 'expiry_date="2027-02-01"', 'expiry_date="2027-01-31"'),
    "STD008": changing(_EXPIRING, "MON", "ALL"),
    "STD009": Example(_on("2027-02-02", _MONDAYS), _STANDING, given=(_on("2027-02-01", _ALL),)),
    "STD010": Example(_STANDING, _holding(COMPLEX)),
    "STD011": Example(_STANDING, _holding(_FORECAST, COMPLEX, SIMPLE)),
    "STD012": Example(_STANDING, _holding(_FORECAST)),
    "STD013": Example(_STANDING, _holding(_FORECAST, '<fuel_use type="PRIMARY"/>', COMPLEX)),
}

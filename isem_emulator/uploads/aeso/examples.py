"""Examples of Alberta's rules."""

from collections.abc import Sequence
from datetime import date

from isem_emulator.services.example import Example, changing
from isem_emulator.uploads.aeso.days import hours_of

_DAY, _LONG_DAY, _SHORT_DAY = date(2024, 4, 10), date(2024, 11, 3), date(2024, 3, 10)
_BLOCKS = "0,100,25.50,200,80,300"


def _file(kind: str, asset: str, rows: Sequence[str], hourly: str, day: date = _DAY) -> str:
    hours = (f"5,{hour},{hourly}" for hour in hours_of(day))
    return "\n".join(("SUBMISSION", kind, f"1,{day:%m/%d/%Y}", f"2,{asset}", *rows, *hours))


def _energy(hourly: str = _BLOCKS, asset: str = "DEMO1", day: date = _DAY) -> str:
    return _file("ENERGY", asset, ("3,N", "4,N,Y,Y"), hourly, day)


def _dac(asset: str, characteristics: str) -> str:
    return _file("DAC", asset, (f"3,{characteristics}", "4,RAS"), "Y,,,50,10")


_OLDER = _energy()
_NEWER = _energy(f"{_BLOCKS},,,,,,,,,300")
_DERATED = _energy(f"{_BLOCKS},,,,,,,,,250,Tube leak")
_MANY_DATES = ",".join(f"01/{day}/2024" for day in range(1, 32))
_MANY_ASSETS = ",".join(f"A{number}" for number in range(323))

_EXAMPLES = {
    "AES001": changing(_OLDER, "ENERGY", "OFFERS"),
    "AES002": changing(_OLDER, "3,N\n", ""),
    "AES003": changing(_OLDER, "3,N", "3,N,* not standing"),
    "AES004": changing(_OLDER, "04/10/2024", "25/04/2024"),
    "AES005": changing(_OLDER, "25.50", "25.5O"),
    "AES006": changing(_OLDER, "25.50,200", "25.50,"),
    "AES007": changing(_OLDER, "5,2,", "5,1,"),
    "AES008": changing(_OLDER, "04/10/2024\n2,DEMO1", f"{_MANY_DATES}\n2,{_MANY_ASSETS}"),
    "AES009": Example(_OLDER, _OLDER.replace(",", ";")),
    "AES010": changing(_OLDER, "DEMO1", "DEMO9"),
    "AES011": Example(_energy(day=_SHORT_DAY), _OLDER.replace("04/10", "03/10")),
    "AES012": changing(_energy(day=_LONG_DAY), f"5,2*,{_BLOCKS}\n", ""),
    "AES013": changing(_OLDER, f"5,3,{_BLOCKS}\n", ""),
    "AES014": Example(_OLDER, f"{_OLDER}\n{_energy(asset='DEMO2')}"),
    "AES101": changing(_OLDER, "4,N,Y,Y", "4,N,Y"),
    "AES102": changing(_OLDER, "25.50", "25.505"),
    "AES103": changing(_OLDER.replace(",80,", ",999.99,"), "999.99", "1000"),
    "AES104": changing(_OLDER, ",80,", ",25.50,"),
    "AES105": changing(_OLDER, ",200,", ",200.5,"),
    "AES106": changing(_OLDER, ",200,", ",99,"),
    "AES107": changing(_OLDER, ",300", ",301"),
    "AES108": changing(_energy("0,40,30,100", "DEMO3"), "0,40", "0,39"),
    "AES109": changing(_NEWER, "80,300", "80,299"),
    "AES110": changing(_DERATED, "250", "301"),
    "AES111": changing(_DERATED, "Tube leak", ""),
    "AES112": changing(_DERATED, "Tube leak", "x" * 256),
    "AES113": changing(_NEWER, ",,300", ",,"),
    "AES114": changing(_OLDER, f"5,3,{_BLOCKS}\n", "")._replace(
        given=(_OLDER.replace("04/10", "04/01").replace("3,N", "3,Y"),)
    ),
    "AES201": changing(_dac("DEMO1", "2,30,5,4,4,Y,Y,ON"), "50,10", "50,"),
    "AES202": changing(_dac("DEMO3", "2,30,5,4,4,,Y,ON"), ",,Y", ",Y,Y"),
    "AES203": changing(_dac("DEMO4", "0,0,5,0,0,,,ON,0"), "ON,0", "ON,0.5"),
}
EXAMPLES = {code: example._replace(market="aeso") for code, example in _EXAMPLES.items()}

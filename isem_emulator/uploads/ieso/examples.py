"""Examples of Ontario's rules, for delivery on 2027-01-15."""

from typing import Any

from isem_emulator.services.example import Example


def _eve(hour: int) -> str:
    return f"2027-01-14T{hour:02}:30:00-05:00"


_NOON = "2027-01-15T12:30:00-05:00"
_HEADER = "PM,RTEM,20270115,DEMO_ON,TRADER1,1.0,NORMAL;"
_CURVES = "{(30,0),(30,100),(45,200)},{(300,5,5)}"


def _bid(head: str, body: str) -> str:
    return f"{_HEADER}\n*\n{head};\n{body};\n*"


def _daily(values: str) -> str:
    return (
        'delivery_date = 2027-01-15\nparticipant_id = "DEMO_ON"\nuser_id = "TRADER1"\n\n'
        f'[[daily_generator_data]]\nresource_id = "DEMO-GAS.G1"\n{values}'
    )


def _changing(passes: str, old: str, new: str, now: str = _eve(7), **more: Any) -> Example:
    return Example(passes, passes.replace(old, new, 1), now, market="ieso", **more)


def _offered(passes: str, old: str, new: str, now: str) -> Example:
    return _changing(passes, old, new, now, given=(_GAS,), given_at=_eve(7))


_GAS_HEAD = "GENERATOR,DEMO-GAS.G1,,2400,10,SUBMIT,NORMAL"
_GAS = _bid(_GAS_HEAD, f"1-24,,{_CURVES},N,N,N,500,12000")
_REASONED = _GAS.replace("12000", '12000,OTHER,"Tube leak"')
_LATE = _bid(_GAS_HEAD, f"18-24,,{_CURVES}")
_CANCEL = _bid(_GAS_HEAD.replace("SUBMIT", "CANCEL"), f"14,,{_CURVES},N,N,N,,,OUTAGE")
_STANDING = _GAS.replace("SUBMIT,NORMAL", "SUBMIT,STANDING,ALL,20270116").replace("0115", "0114")
_HYDRO = _bid(
    "GENERATOR,DEMO-HYDRO.G1,,900,,SUBMIT,NORMAL",
    "1-24,,{(5,0),(5,20),(5,45),(12,120)},{(120,40,40)},N,N,N,0,0",
)
_LOAD = _bid(
    "LOAD,DEMO-MILL.L1,,,,SUBMIT,NORMAL", "1-24,,{(900,0),(900,40),(150,60)},{(60,9,9)},N,N,N,0,0"
)
_IMPORT = _bid("INJECTION,DEMO.SOURCE,DEMO.TIE,,999.9,SUBMIT,NORMAL", "1-24,TAG1,{(40,0),(40,50)}")
_DOWN_TIME = _daily("minimum_down_time = 6")

EXAMPLES = {
    "IES001": _changing(_GAS, "12000;", "12000"),
    "IES002": _changing(_GAS, "1-24", "0-23"),
    "IES003": _changing(_GAS, "(45,200)", "(45)"),
    "IES004": _changing(_GAS, "*\n", ""),
    "IES005": _changing(_DOWN_TIME, "down_time", "downtime"),
    "IES006": Example(_GAS, _bid(_GAS_HEAD, ";".join(["0"] * 1001)), _eve(7), market="ieso"),
    "IES010": _changing(_GAS, "1.0", "1.0.0.1"),
    "IES011": _changing(_GAS, "DEMO_ON", "NOBODY"),
    "IES012": _changing(_GAS, "TRADER1", "TRADER2"),
    "IES013": _changing(_IMPORT, "TAG1", "T" * 33),
    "IES014": _changing(_GAS, "DEMO_ON,TRADER1", "DEMO_TRADE,TRADER2"),
    "IES015": _changing(
        _CANCEL, "OUTAGE", "WEATHER", config={"ieso": {"reason_codes": ["OUTAGE", "DERATE"]}}
    ),
    "IES016": _changing(_REASONED, ',"Tube leak"', ""),
    "IES101": _changing(_IMPORT, "DEMO.TIE", ""),
    "IES102": _changing(_IMPORT, "DEMO.TIE", "FAR.TIE"),
    "IES103": _changing(_LOAD, "L1,,,", "L1,,500,"),
    "IES104": _changing(_GAS, "2400,10", "2400,0"),
    "IES105": _changing(_GAS, "2400,10", "2400,10.1"),
    "IES106": _changing(_IMPORT, "999.9", "5"),
    "IES107": _changing(_STANDING, "ALL", ""),
    "IES108": _changing(_STANDING.replace("0114", "0115"), "STANDING", "NORMAL"),
    "IES109": _changing(_bid(_GAS_HEAD, f"1-12,,{_CURVES};\n13-24,,{_CURVES}"), "13-", "12-"),
    "IES110": _changing(_GAS, "500", "500.5"),
    "IES111": _changing(_LOAD, "N,0,0", "N,0,100"),
    "IES112": _changing(_HYDRO, "N,0,0", "N,0,100"),
    "IES201": _changing(_GAS, ",(30,100),(45,200)", ""),
    "IES202": _changing(_GAS, "(45,", "(45.125,"),
    "IES203": _changing(_GAS.replace("(45,", "(2000,"), "(2000,", "(2000.01,"),
    "IES204": _changing(_GAS, "(45,", "(29,"),
    "IES205": _changing(_GAS, "(30,0)", "(0,0)"),
    "IES206": _changing(_GAS, "(30,0)", "(30,10)"),
    "IES207": _changing(_GAS, "(45,200)", "(45,100)"),
    "IES208": _changing(_GAS.replace("(300,", "(400,"), "(45,200)", "(45,300.1)"),
    "IES209": _changing(_HYDRO, "(5,45),", ""),
    "IES210": _changing(_GAS, "{(300,5,5)}", ""),
    "IES211": _changing(_GAS, "(300,5,5)", "(0,2,2),(300,5,5)"),
    "IES212": _changing(_GAS, "(300,5,5)", "(150,5,5)"),
    "IES213": _changing(_GAS, "(300,5,5)", "(300,5,11)"),
    "IES214": _changing(_LOAD, "(900,0),(900,40)", "(2000,0),(2000,40)"),
    "IES301": _changing(_DOWN_TIME, "DEMO-GAS", "DEMO-HYDRO"),
    "IES302": _changing(_DOWN_TIME, "= 6", "= 25"),
    "IES303": _changing(_daily(f"minimum_loading_point = {[100] * 24}"), "[100", "[100, 100"),
    "IES304": _changing(_daily("minimum_down_time = 6\nmaximum_starts = 3"), "= 3", "= 4"),
    "IES305": _changing(_daily("minimum_loading_point = 140"), "140", "140.1"),
    "IES306": _changing(
        _daily('minimum_loading_point = 120\nreason_for_change = "AMBIENT"'), "AMBIENT", ""
    ),
    "IES401": _changing(_GAS, "20270115", "20270116"),
    "IES402": _changing(
        _REASONED.replace("DEMO-GAS", "DEMO-WIND").replace(
            f"{_CURVES},N,N,N,500,12000", "{(0,0),(0,90)},{(90,5,5)},N,N,N,,"
        ),
        "DEMO-WIND",
        "DEMO-GAS",
        _eve(10),
    ),
    "IES403": _changing(_REASONED, ',OTHER,"Tube leak"', "", _eve(10)),
    "IES404": _changing(_DOWN_TIME, "01-15", "01-14"),
    "IES405": _offered(_LATE, _CURVES, f"{_CURVES},N,N,N,900,", _eve(15)),
    "IES406": _offered(_LATE, "18-24", "15-24", _NOON),
    "IES407": _offered(_CANCEL, _CURVES, ",", _NOON),
    "IES408": _offered(_LATE, "18-24", "1-12", _NOON),
    "IES409": _changing(_STANDING, "20270116", "20270115"),
    "IES410": _changing(_STANDING, "20270114", "20270120"),
    "IES411": _offered(_LATE, "(45,200)", "(45,200.1)", _eve(15)),
    "IES412": _offered(_LATE, "(30,0),(30,100)", "(31,0),(31,100)", _eve(15)),
}

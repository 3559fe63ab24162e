"""Examples of the rules about physical notifications."""

from itertools import pairwise

from isem_emulator.services.example import END, START, Example, changing, document, transaction

_NOON, _SIX = "2027-01-15T12:00:00", "2027-01-15T18:00:00"
_DEADLINE = "2027-01-14T13:30:00Z"


def _pn(*points: tuple[str, int], unit: str = "GU_900001", on: str = "2027-01-15") -> str:
    intervals = (
        f'<pn_interval start_time="{start}" start_mw="{start_mw}"'
        f' end_time="{end}" end_mw="{end_mw}"/>'
        for (start, start_mw), (end, end_mw) in pairwise(points)
    )
    return document(transaction("sem_pn_submit", unit, *intervals), on=on)


_GOOD = _pn((START, 0), (_NOON, 200), (END, 400))
_FLAT = _pn((START, 40), (END, 40), unit="GU_900005")

EXAMPLES = {
    "PN001": Example(_GOOD, _pn()),
    "PN002": Example(_GOOD, _GOOD.replace(_NOON, "2027-01-15T12:00:30")),
    "PN003": Example(_GOOD, _GOOD.replace(_NOON, START)),
    "PN004": changing(_GOOD, _NOON, "2027-01-15T11:59:00"),
    "PN005": changing(_GOOD, 'start_mw="200"', 'start_mw="250"'),
    "PN006": changing(_FLAT, 'end_mw="40"', 'end_mw="45"'),
    "PN007": changing(_GOOD.replace("version_no", 'curve_type="A01" version_no'), "A01", "A04"),
    "PN008": changing(_GOOD, END, "2027-01-15T23:01:00"),
    "PN009": changing(_GOOD, START, "2027-01-14T22:59:00"),
    "PN010": changing(_pn((_SIX, 309), (END, 100)).replace("309", "309.091"), ".091", "")._replace(
        given=(_GOOD,)
    ),
    "PN011": changing(_GOOD, 'start_mw="0"', 'start_mw="50"')._replace(
        given=(_pn(("2027-01-13T23:00:00", 0), (START, 0), on="2027-01-14"),)
    ),
    "PN012": changing(_GOOD, END, _SIX),
    "PN013": changing(_GOOD, '"400"', '"400.001"'),
    "PN014": Example(
        _pn((END, 0), ("2027-01-16T23:00:00", 0), on="2027-01-16"), _GOOD, now=_DEADLINE
    ),
}

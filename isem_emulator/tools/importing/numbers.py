"""Numbers as spreadsheets write them."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cached_property
from typing import Literal

from isem_emulator.tools.importing.columns import MEGAWATTS, MONEY, NUMBERS
from isem_emulator.tools.importing.tables import Cell, Number, Table

DecimalMark = Literal["point", "comma"]

_ARITHMETIC = Context(prec=60, rounding=ROUND_HALF_UP)
# What binary floating point leaves behind is not worth a note.
_NOISE = Decimal("1e-9")
_MONEY_UNIT = re.compile(r"(?i)(€|£|EUR|GBP)( ?/ ?MWh)?")
_MW_UNIT = re.compile(r"(?i)MW$")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d{{0,20}}|[1-9]\d{{0,2}}([{other} ']\d{{3}}){{1,5}})"
        rf"([{mark}]\d{{0,30}})?([eE][+-]?[01]?\d)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


class Numbers:
    """Reads a table's numbers. Those that can be read only one way settle the others."""

    def __init__(self, table: Table, decimal: DecimalMark | None) -> None:
        self._table = table
        self._marks = {"point": ".", "comma": ",", None: ".,"}[decimal]
        if table.is_xml:
            self._marks = "."
        self._rounded = False
        self._known: dict[tuple[str, type, str], Decimal] = {}

    def read(self, cell: Cell) -> Decimal:
        key = cell.text, type(cell.text), cell.column.name
        if key not in self._known:
            self._known[key] = self._read(cell)
        return self._known[key]

    def _read(self, cell: Cell) -> Decimal:
        readings = self._readings(cell)
        if not readings:
            mark = {".": " with a decimal point", ",": " with a decimal comma"}.get(self._marks, "")
            raise self._table.error(f"is not a number{mark}", cell)
        if len(set(readings.values())) == 1:
            return self._to_places(readings.popitem()[1], cell)
        if len(self._shown) == 1:
            return self._to_places(readings[self._shown], cell)
        if not self._shown:
            mark = "." if "." in cell.text else ","
            between_commas = self._table.separator == ","
            # No unit reaches 10,000 MW, so 120,125 has decimals.
            too_great = cell.column.name in MEGAWATTS and readings[mark].copy_abs() >= 10
            if mark == "." if between_commas else too_great:
                return self._to_places(readings[mark], cell)
        point, comma = (f"{readings[mark].normalize(_ARITHMETIC):f}" for mark in ".,")
        raise self._table.error(
            f"may be {point} or {comma}; say which with --decimal point or --decimal comma", cell
        )

    @cached_property
    def _shown(self) -> str:
        """The decimal marks that the table shows beyond doubt."""
        typed_in = (
            cell for cell in self._table.cells(NUMBERS) if not isinstance(cell.text, Number)
        )
        readings = map(self._readings, typed_in)
        return "".join({mark for each in readings if len(each) == 1 for mark in each})

    def _readings(self, cell: Cell) -> dict[str, Decimal]:
        """Its value under each decimal mark that fits."""
        exact = isinstance(cell.text, Number)
        unit = _MONEY_UNIT if cell.column.name in MONEY else _MW_UNIT
        text = unit.sub("", cell.text).replace("\u2212", "-").replace("\u2013", "-").strip()
        if text in ("-", "\u2014"):
            # The accounting format's zero.
            text = "0"
        text = re.sub(r"^\((.*)\)$|^- +(.*)", r"-\1\2", text)
        return {
            mark: Decimal(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
            for mark in ("." if exact else self._marks)
            if _FORMS[mark].fullmatch(text)
        }

    def _to_places(self, number: Decimal, cell: Cell) -> Decimal:
        places = 2 if cell.column.name in MONEY else 3
        rounded = number.quantize(Decimal(f"1e-{places}"), context=_ARITHMETIC)
        if not self._rounded and _ARITHMETIC.subtract(rounded, number).copy_abs() > _NOISE:
            self._rounded = True
            self._table.note(
                "numbers were rounded to the market's 3 decimals for MW and 2 for money,"
                f" first {cell.text} to {rounded} on {self._table.row_name(cell.line)}"
            )
        # Adding zero drops the sign of a negative zero and the exponent of 1E+2.
        return _ARITHMETIC.add(rounded.normalize(_ARITHMETIC), 0)

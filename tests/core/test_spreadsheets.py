import csv
import io
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import pytest

from isem_emulator.core.spreadsheets import csv_text


def cells(text, delimiter=","):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-1+A1", "@SUM(A1)", "  =A1", "\tA1", "\rA1", "\uff1dA1", "-inf"]
)
def test_text_that_would_run_stays_text(text):
    assert cells(csv_text([[text, "next"]])) == [["'" + text, "next"]]


@pytest.mark.parametrize("delimiter", [";", "\t"])
@pytest.mark.parametrize("text", ["a;=1+1;", 'a;"=1+1', "a\t@A1", "a\n=A1"])
def test_no_formula_appears_under_another_list_separator(text, delimiter):
    found = [cell for row in cells(csv_text([["x", text]]), delimiter) for cell in row]
    assert not [cell for cell in found if cell.startswith(("=", "@"))]


def test_numbers_stay_numbers():
    row = [-5, -0.5, Decimal("-73.250"), "-1000", "+4.5", Decimal("-1E+3")]
    assert csv_text([row]) == "-5,-0.5,-73.250,-1000,+4.5,-1000\n"


def test_other_values_are_written_as_the_market_writes_them():
    summer = datetime(2027, 6, 1, tzinfo=timezone(timedelta(hours=1)))
    rows = [[None, True, date(2027, 6, 1), summer], ['a,"b"', "c\rd"]]
    assert csv_text(rows) == ',true,2027-06-01,2027-05-31T23:00:00\n"a,""b""","c\rd"\n'

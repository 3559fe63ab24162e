"""Files as people save them give the same result as clean ones."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal, localcontext

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DAY, ROOT, SAMPLES

from isem_emulator import SetupError, Severity, draft_registry, import_table, validate
from isem_emulator.assembly.config_file import load_settings
from isem_emulator.assembly.registry_file import load_registry
from isem_emulator.core.files import decode
from isem_emulator.documents.parsing import parse
from isem_emulator.services.trading.settings import TradingSettings
from isem_emulator.tools.importing.columns import read_headings

TABLES = sorted((SAMPLES / "tables").glob("*.csv"))
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def under_header(text, row):
    return text.replace("\n", f"\n{row}\n", 1)


CHANGES = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "title": lambda text: f'sep=,\n"Final" plan; € and MW\nUnit:,all,Date:,today\n,,\n{text}',
    "empty rows": lambda text: under_header(text, ",,\n  \n") + ",,,\n\n",
    "upper case": str.upper,
    "lower case": str.lower,
    "spaces": lambda text: text.replace(",", "\xa0 , "),
    "quotes": lambda text: each_line(text, lambda line: '"' + line.replace(",", '","') + '"'),
    "reversed": lambda text: each_line(text, lambda line: ",".join(line.split(",")[::-1])),
    "another column": lambda text: each_line(text, lambda line: line + ',"Seán\nsays, ""no"""'),
    "totals": lambda text: text + "Total,,\n",
    "header again": lambda text: text + text.splitlines()[0],
    "day first": lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)T?", r"\3/\2/\1 ", text),
    "month first": lambda text: re.sub(r"(\d{4})-0(\d)-(\d\d)T?", r"\2/\3/\1 ", text),
    "minus sign": lambda text: text.replace(",-", ",\u2212"),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "saved"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize("sample", TABLES, ids=lambda path: path.name)
def test_a_table_gives_the_same_documents_however_it_is_saved(saved, sample):
    text, clean = sample.read_text(), import_table(sample).documents
    forms = {name: change(text) for name, change in CHANGES.items()}
    forms |= {name: f"Plan in €\r\n{text}".encode(name) for name in ENCODINGS}
    for name, content in forms.items():
        assert import_table(saved(content)).documents == clean, name


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_xml_is_read_in_the_encoding_that_it_has_whatever_it_declares(saved, encoding):
    text = (SAMPLES / "pn_submit.xml").read_text().replace("TRADER1", "Seán")
    for content in (text, "\n " + text.replace("\n", "\r\n")):
        assert '{ name = "Seán" }' in draft_registry(saved(content.encode(encoding)))


def test_a_declared_code_page_is_heeded(saved):
    text = (SAMPLES / "pn_submit.xml").read_text().replace("TRADER1", "Łucja")
    content = text.replace("UTF-8", "ISO-8859-2").encode("iso-8859-2")
    assert '{ name = "Łucja" }' in draft_registry(saved(content))


def test_one_windows_byte_does_not_spoil_the_rest():
    assert decode("Seán ".encode() + "€5".encode("cp1252")) == "Seán €5"


def test_each_documented_heading_means_its_column():
    section = (ROOT / "docs/headings.md").read_text("utf-8")
    rows = [re.findall("`(.*?)`", line) for line in section.splitlines() if line.startswith("| `")]
    assert len(rows) > 10
    for headings in rows:
        (name,) = {read_headings([heading], ())[0].name for heading in headings}
        assert name, headings


def test_toml_keys_and_keywords_in_any_case(saved):
    registry = """[[Participants]]\r\nName\xa0= "Éire"\r
        users = [{ NAME = "a", access = ["Trading"] }]
        [[UNITS]]\nname = "Hill"\nparticipant = "Éire"\nKind = "Zero_Cost"\npn_curve = "a04"\n"""
    for encoding in ENCODINGS:
        loaded = load_registry(saved(registry.encode(encoding)))
        assert loaded.participants["Éire"].users[0].access == ("trading",)
        assert (loaded.units["Hill"].kind, loaded.units["Hill"].pn_curve) == ("zero_cost", "A04")
    config = load_settings(saved('VTOD_approval = "Immediate"\n[Rules]\nPN012 = "ERROR"'))
    approval = config.of(TradingSettings).vtod_approval
    assert (approval, config.rules) == ("immediate", {"PN012": Severity.ERROR})


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("price_cap = 1\nPrice_Cap = 2", "Unknown field `Price_Cap`"),
        ("cod_spelling = \u201clive\u201d", "line 1.*straight quotes"),
        ("price_cap = " + "[" * 5000, "too deep"),
    ],
    ids=["twice", "curly", "deep"],
)
def test_toml_mistakes_are_named(saved, text, problem):
    with pytest.raises(SetupError, match=problem):
        load_settings(saved(text))


def test_a_bad_name_is_explained_in_words(saved):
    with pytest.raises(SetupError, match=r"a character that is not allowed, at `participants\[0\]"):
        load_registry(saved('[[participants]]\nname = "a/b"'))


def first_price(saved, separator, *prices, **options):
    rows = [("Curve", "Price", "Quantity"), *(("inc", f'"{price}"', "5") for price in prices)]
    path = saved("\n".join(map(separator.join, rows)))
    found = import_table(path, trading_date=DAY, resource_name="GU_900001", **options)
    (document,) = found.documents.values()
    return parse(document).find(".//point").get("price"), "\n".join(found.notes)


@pytest.mark.parametrize(
    ("separator", "prices", "decimal", "expected"),
    [
        (",", ["1,250.50"], None, "1250.5"),
        (";", ["1.250,50"], None, "1250.5"),
        (";", ["1\xa0250,5"], None, "1250.5"),
        (";", ["1.250", "9,5"], None, "1250"),
        (";", ["1.250", "9.5"], None, "1.25"),
        (";", ["1.250"], "comma", "1250"),
        (",", ["1,250"], "point", "1250"),
        (",", ["1.250"], None, "1.25"),
        (";", ["0,250"], None, "0.25"),
        (",", ["(71.50)"], None, "-71.5"),
        (",", ["-€5"], None, "-5"),
        (",", ["-"], None, "0"),
        (",", [" € -   "], None, "0"),
        (";", ["-   €"], None, "0"),
        (",", ["- 5"], None, "-5"),
        (",", ["1.2E+02"], None, "120"),
        (",", ["-0.00"], None, "0"),
        (",", ["80.10000000000001"], None, "80.1"),
    ],
)
def test_numbers(saved, separator, prices, decimal, expected):
    with localcontext(prec=2):
        price, notes = first_price(saved, separator, *prices, decimal=decimal)
    assert price == expected
    assert "rounded" not in notes


def test_megawatts_with_three_decimals_are_no_thousands(saved):
    def read(text):
        found = import_table(saved(text), trading_date=DAY, resource_name="GU_900001")
        return parse(*found.documents.values()).find(".//pn_interval").get("end_mw")

    assert read("Period;MW\n1;120,125") == read("Period\tMW\n1\t120.125") == "120.125"
    for doubtful in ("Period;MW\n1;1,250", 'Period,MW\n1,"12,500"'):
        with pytest.raises(SetupError, match="--decimal"):
            read(doubtful)


def test_a_name_in_an_unknown_code_page_is_told(saved):
    path = saved("Unit,Participant,Date,Period,MW\nRáth,PT_1,2027-01-15,1,5".encode("cp1252"))
    note = "'Ráth' is not in UTF-8 and was read as Windows-1252"
    assert note in import_table(path).notes
    assert note in draft_registry(path)


def test_rounding_is_told(saved):
    price, notes = first_price(saved, ",", "80.125")
    assert Decimal(price) == Decimal("80.13")
    assert "first 80.125 to 80.13 on line 2" in notes


@pytest.mark.parametrize(
    ("separator", "prices", "problem"),
    [
        (";", ["1.250"], "'1.250' under 'Price' may be 1.25 or 1250; say which with --decimal"),
        (",", ["1,250"], "may be 1250 or 1.25"),
        (",", ["1.250", "9,5", "9.5"], "may be 1.25 or 1250"),
        *((",", [text], "is not a number") for text in ("NaN", "#N/A", "1,2,3", "--", "1e99")),
        (",", ["(-5)"], "is not a number"),
    ],
)
def test_doubtful_numbers_are_refused(saved, separator, prices, problem):
    with pytest.raises(SetupError, match=problem):
        first_price(saved, separator, *prices)


def first_date(saved, *dates, **options):
    path = saved(
        "Date;Period;MW\n" + "".join(f"{each};{n + 1};5\n" for n, each in enumerate(dates))
    )
    documents = import_table(path, resource_name="GU_900001", **options).documents
    (first,) = (name for name, each in documents.items() if b'T23:30:00" end_mw' in each)
    return date.fromisoformat(first[:10])


@pytest.mark.parametrize(
    ("dates", "order"),
    [
        *(
            ([text], None)
            for text in ("2027/2/1", "20270201", "01-Feb-27", "Monday, February 1, 2027", "46419")
        ),
        (["2027-02-01 00:00:00"], None),
        (["01/02/2027", "13/02/2027"], None),
        (["2/1/2027", "2/13/2027"], None),
        (["01.02.2027"], "dmy"),
        (["2/1/27"], "mdy"),
    ],
)
def test_dates(saved, dates, order):
    assert first_date(saved, *dates, date_order=order) == date(2027, 2, 1)


@pytest.mark.parametrize(
    ("dates", "problem"),
    [
        (["01/02/2027"], ":2: '01/02/2027' .* may be 1 February or 2 January; .* --date-order dmy"),
        (["01/02/2027", "13/02/2027", "02/13/2027"], "may be 1 February or 2 January"),
        (["15/01/27"], "does not show its day, month and year apart"),
        (["2027-02-30"], "is not a date"),
        (["9999-12-31"], "is not a date"),
        (["2027-02-01 17:00"], "has a time of day"),
    ],
)
def test_doubtful_dates_are_refused(saved, dates, problem):
    with pytest.raises(SetupError, match=problem):
        first_date(saved, *dates)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"\xef\xbb\xbf\r\n", "the file is empty"),
        (b"PK\x03\x04\x14\x00", "damaged, or is not a workbook"),
        (b"a,b\n1,2\n", "no header found"),
        (b"Unit,Period,MW\n", "no rows below it"),
        (b"Unit,Period,MW\nGU_1,1,12,5\n", ":2: this row has 4 cells, but the header has 3"),
        (b'Unit,Period,MW,Note\nGU_1,1,5,"so\nGU_1,2,5,\n', ":2: a double quote is out of place"),
        (b"<OutboundData><Row", "not well-formed"),
        (b'<OutboundData DatasetName="PUB_X"/>', "PUB_X has no rows"),
        (b"<bids_offers/>", "needs no import"),
    ],
)
def test_files_that_are_no_table(saved, content, problem):
    with pytest.raises(SetupError, match=problem):
        import_table(saved(content), trading_date=DAY)


HEADINGS = "Unit,Date,Trading date,Calendar date,Period,Start,End,Time,MW,Start MW,End MW,Curve"
HEADINGS += ",Price,Quantity,P1,Q1,Type,Hot,Max MW,Min MW,Day type,1,23:00,GU_900001,User"
CELLS = ",GU_900001,2026-10-25,2027-03-28 01:00,2027-01-15 23:00,23:00,01:00,24:00,1,50,-2.5,inc"
CELLS += ",simple,46402,ALL,\x01,Total"


@settings(max_examples=150)
@given(st.data())
def test_a_damaged_table_ends_in_documents_or_a_clear_error(tmp_path_factory, data):
    lines = data.draw(st.sampled_from(TABLES)).read_text().splitlines()[:4]
    rows = [line.split(",") for line in lines]
    for _ in range(data.draw(st.integers(1, 4))):
        row = data.draw(st.sampled_from(rows))
        texts = (HEADINGS if row is rows[0] else CELLS).split(",")
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(st.sampled_from(texts))
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text("\n".join(map(",".join, rows)))
    on = data.draw(st.sampled_from([None, DAY]))
    with suppress(SetupError):
        assert import_table(path, trading_date=on, times="local").documents


@pytest.mark.parametrize(
    ("options", "choices"),
    [
        ({"config": {"rules": {"PN012": "fatal"}}}, "error, .*warning"),
        ({"registry": {"units": [{"name": "GU_1", "kind": "tidal"}]}}, "demand_side, dispatchable"),
    ],
)
def test_an_unknown_keyword_is_answered_with_the_known_ones(options, choices):
    with pytest.raises(SetupError, match=f"Invalid value .*; expected one of .*{choices}"):
        validate(b"", **options)

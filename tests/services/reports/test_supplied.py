"""The files given with --reports."""

import os
import threading
from datetime import date

import pytest
from lxml import html
from report_support import FINAL_PN, TWO, ask, csv_rows, download, items, refusal
from support import DAY, Market

from isem_emulator import SetupError
from isem_emulator.services.reports import supplied
from isem_emulator.services.reports.supplied import MAX_BYTES

PRICES = "PUB_30MinAvgImbalPrc"


def report(name=PRICES, *rows, on="2027-01-15", at="2027-01-15T16:00:03"):
    root = f'DatasetName="{name}" DatasetType="HALF_HOURLY" Date="{on}" PublishTime="{at}"'
    body = "".join(f'<{name} ROW="{n}" {row}/>\r\n' for n, row in enumerate(rows, 1))
    return f"<OutboundData {root}>\r\n{body}</OutboundData>"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "reports").mkdir()
    return tmp_path / "reports"


@pytest.fixture
def market(folder):
    return Market(reports=folder)


def put(folder, name, text, encoding="utf-8"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def names(market, report_name=PRICES, **request):
    return [item.file_name for item in items(market, report_name=report_name, **request)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_known_by_its_root_and_served_as_it_is(folder, market, encoding):
    path = put(folder, "2027/prix d'été (1).XML", report(PRICES, 'Note="é"'), encoding)
    assert names(market) == [path.name]
    assert download(market, report_name=PRICES, trade_date=DAY) == (
        path.name,
        "XML",
        path.read_bytes(),
    )
    assert download(market, file_name="prix d'été (1).csv").content.decode() == "Note\né\n"


def test_the_newest_of_a_date_is_the_default_and_changes_are_seen(folder, market):
    put(folder, "a.xml", report(at="2027-01-15T17:00:03"))
    put(folder, "b.xml", report(at="2027-01-15T16:30:03"))
    assert names(market) == ["a.xml", "b.xml"]
    assert download(market, report_name=PRICES, trade_date=DAY).name == "a.xml"
    put(folder, "a.xml", report(on="2027-01-10T00:00:00"))
    assert names(market, trade_date=DAY) == ["b.xml"]
    (folder / "b.xml").unlink()
    code, message = refusal(market, report_name=PRICES, trade_date=DAY)
    assert (code, message.endswith("the nearest is 2027-01-10")) == ("RPT004", True)


def test_a_supplied_file_takes_the_place_of_the_computed_one(folder, market):
    put(folder, "real.xml", report(FINAL_PN, on="2027-01-12"))
    assert names(market, FINAL_PN)[:2] == ["real.xml", f"{FINAL_PN}_202701120915.xml"]
    assert download(market, report_name=FINAL_PN, trade_date=date(2027, 1, 12)).name == "real.xml"


def test_conversion_keeps_values_and_puts_sparse_columns_in_order(folder, market):
    first, second = (
        'A="007" D="-22.60"',
        'A="=1+1" B="2027-02-30" C="&lt;i&gt;" D="2027-01-15T16:00:00"',
    )
    put(folder, "a.xml", report(PRICES, first, second))
    assert csv_rows(download(market, file_name="a.csv").content) == [
        ["A", "B", "C", "D"],
        ["007", "", "", "-22.60"],
        ["'=1+1", "2027-02-30", "<i>", "2027-01-15T16:00:00"],
    ]
    page = html.fromstring(download(market, file_name="a.html").content)
    assert page.xpath("//td")[6].text == "<i>"


def test_a_private_file_is_its_participants_alone(folder, market, caplog):
    put(folder, "2027/named.xml", report("MP_Schedule", 'ParticipantName="PT_900002"'))
    put(folder, "PT_900002/2027/filed.xml", report("MP_Schedule", 'MW="1"'))
    put(folder, "PT_900001/misfiled.xml", report("MP_Schedule", 'ParticipantName="PT_900002"'))
    assert names(market, "MP_Schedule", sender=TWO) == ["named.xml", "filed.xml"]
    assert download(market, file_name="filed.xml", sender=TWO)
    assert "MP_Schedule" not in {item.report_name for item in items(market)}

    assert refusal(market, file_name="misfiled.xml", sender=TWO)[0] == "RPT005"
    (warning,) = caplog.messages
    assert warning.endswith("it is private, and names PT_900002 in PT_900001's subfolder")

    requests = {"file_name": "filed.xml"}, {"report_name": "MP_Schedul", "trade_date": DAY}
    without = Market()
    assert [refusal(market, **each) for each in requests] == [
        refusal(without, **each) for each in requests
    ]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "not well-formed"),
        ('{"errorMessage": ""}', "not well-formed"),
        ("<REPORT/>", "has no DatasetName"),
        (report(on="15/01/2027"), "'15/01/2027' is not a date"),
        (report(at="soon"), "'soon' is not a time"),
        (report("PUB_a/b"), "not a plain name"),
        ('<!DOCTYPE OutboundData [<!ENTITY a "b">]>' + report(), "DTD"),
        (report("MP_X"), "subfolder named after its participant"),
        (report("MP_X", 'ParticipantName="PT_900001"', 'ParticipantName="B"'), "more than one"),
        (report("MP_X", 'ParticipantName="PT_900001"')[:-5], "not well-formed"),
    ],
)
def test_a_file_that_is_no_report_is_passed_over_with_one_warning(folder, caplog, text, says):
    path = put(folder, "odd.xml", text)
    put(folder, "good.xml", report())
    market = Market(reports=folder)
    assert len(caplog.messages) == 1
    assert names(market) == ["good.xml"]
    assert refusal(market, file_name="odd.xml")[0] == "RPT005"
    (warning,) = caplog.messages
    assert warning.startswith(str(path))
    assert says in warning


def test_a_file_that_is_cut_short_is_served_but_not_converted(folder, market):
    path = put(folder, "cut.xml", report(PRICES, 'A="1"', 'A="2"')[:-25])
    assert download(market, file_name="cut.xml").content == path.read_bytes()
    code, message = refusal(market, file_name="cut.csv")
    assert (code, "not well-formed" in message, str(folder) in message) == ("RPT006", True, False)


@pytest.mark.parametrize("row", ["<Row>5</Row>", '<Day Date="2027-01-15"><Row MW="5"/></Day>'])
def test_a_file_that_is_no_flat_table_is_served_but_not_converted(folder, market, row):
    path = put(folder, "deep.xml", report().replace("\r\n", row))
    assert download(market, file_name="deep.xml").content == path.read_bytes()
    code, message = refusal(market, file_name="deep.csv")
    assert (code, message.endswith("it is served only as XML")) == ("RPT006", True)


def test_a_huge_file_is_listed_but_refused(folder, market):
    os.truncate(put(folder, "huge.xml", report()), MAX_BYTES + 1)
    assert names(market) == ["huge.xml"]
    for name in ("huge.xml", "huge.html"):
        assert refusal(market, file_name=name)[1].endswith("it is larger than 64 MiB")


def test_a_requested_name_is_never_a_path(folder, market):
    outside = put(folder.parent, "outside.xml", report())
    inside = put(folder, "sub/inside.xml", report())
    for name in ("../outside.xml", str(outside), str(inside), "sub/inside.xml", "*.xml", "."):
        assert refusal(market, file_name=name)[0] == "RPT005"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs POSIX files")
def test_only_plain_files_are_opened(folder, market):
    os.mkfifo(folder / "pipe.xml")
    (folder / "gone.xml").symlink_to(folder / "nothing")
    (folder / "loop").symlink_to(folder)
    put(folder, "bell\x07.xml", report())
    put(folder, "good.xml", report())
    assert names(market) == ["good.xml"]


def test_the_folder_must_be_one(tmp_path):
    with pytest.raises(SetupError, match="not a folder of reports"):
        Market(reports=tmp_path / "missing")


def test_the_market_answers_others_while_a_file_is_converted(folder, market, monkeypatch):
    put(folder, "a.xml", report(PRICES, 'A="1.0"', 'A="1" B="=1"'))
    flattened, meanwhile = supplied._flattened, []

    def converting(path):
        other = threading.Thread(target=lambda: meanwhile.append(names(market)))
        other.start()
        other.join(5)
        return flattened(path)

    monkeypatch.setattr(supplied, "_flattened", converting)
    reply = ask(market, action="DOWNLOAD", file_name="a.csv")
    assert (meanwhile, reply.entry.transaction_id) == ([["a.xml"]], "0000000002")
    assert reply.content.content == b"A,B\n1.0,\n1,'=1\n"


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ([f'C{n}="1"' for n in range(1001)], "more than 1000 columns"),
        ([f'C{n % 1000}="1"' for n in range(1001)], "share too few columns"),
    ],
)
def test_a_table_far_larger_than_its_file_is_refused(folder, market, rows, problem):
    put(folder, "a.xml", report(PRICES, *rows))
    assert problem in refusal(market, file_name="a.csv")[1]
    assert download(market, file_name="a.xml")

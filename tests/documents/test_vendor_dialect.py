"""A toolkit in the vendor's own style, with one header in a document, reports and registration."""

import shutil

import pytest
import xmlschema
from lxml import etree
from support import DAY, NOW, ROOT, SAMPLES, Market
from tool_support import isem as run
from tool_support import write

from isem_emulator import Emulator, PnQuery, SetupError, run_replay
from isem_emulator.documents import att_info, envelopes
from isem_emulator.documents.parsing import serialise
from isem_emulator.engine.context import Request

XSD = ROOT / "tests/data/vendor_toolkit/mi.xsd"
SENDER = 'ParticipantName="PT_900001" UserName="TRADER1"'
HEADER = f'Date="2027-01-15" ApplicationType="BM" {SENDER}'
PN = """<PhysicalNotificationSubmit ResourceName="GU_900001" VersionNo="1.0">
  <PnInterval StartTime="2027-01-14T23:00:00" EndTime="2027-01-15T23:00:00" FromMw="0" ToMw="77"/>
</PhysicalNotificationSubmit>"""
REPORT = "PUB_DailyFinalPhysicalNotifications"


def submission(*transactions):
    return f"<MarketData><MarketSubmit {HEADER}>{''.join(transactions)}</MarketSubmit></MarketData>"


@pytest.fixture(scope="module")
def dialect(tmp_path_factory):
    """Its one gap is a transaction that we lack, which the line that is printed closes."""
    path = tmp_path_factory.mktemp("vendor") / "dialect.toml"
    result = run("adopt", XSD, "--out", path)
    assert "It has 1 gap" in result.output
    line = result.output.partition("Add to unchecked:")[2].splitlines()[0]
    write(path, path.read_text().replace("unchecked = [", f"unchecked = [{line}"))
    assert run("adopt", XSD, "--out", path).exit_code == 0
    return path


@pytest.fixture(scope="module")
def schema():
    return xmlschema.XMLSchema(XSD)


@pytest.fixture
def isem_options(dialect):
    return {"now": NOW, "dialect": dialect}


@pytest.fixture
def answer(dialect, schema):
    market = Market(dialect=dialect)

    def send(document, **options):
        response = market.engine.process(Request(document.encode(), **options)).entry.response
        schema.validate(response.decode())
        return etree.fromstring(response)

    return send


def test_the_time_goes_where_its_type_is(answer):
    statistics = answer(submission(PN)).find("ProcessingStatistics")
    assert statistics.get("XmlTimeStamp") == "2027-01-13T10:00:00"


def test_what_a_query_found_stands_alone(answer):
    query = f'<MarketData><MarketQuery {HEADER}><PhysicalNotificationQuery ResourceName="%s"'
    query += ' VersionNo="1.0"/></MarketQuery></MarketData>'
    answer(submission(PN))
    _, found = answer(query % "GU_900001")
    assert (found.tag, found.get("Success")) == ("MarketSubmit", "true")
    assert found.xpath("*/PnInterval/@ToMw") == ["77"]
    _, refused = answer(query % "GU_1")
    assert (refused.tag, refused.get("Success")) == ("MarketQuery", "false")


def test_the_client_reads_that_answer(isem_client):
    assert isem_client.send(submission(PN)).success
    (pn,) = isem_client.market_query(DAY, PnQuery(resource_name="GU_900001")).data
    assert pn.intervals[0].end_mw == 77


def test_data_is_not_echoed_if_the_sender_says_so(answer):
    (echo,) = answer(submission(PN), echo_data=False).find("MarketSubmit")
    assert (echo.get("Success"), echo.find("PnInterval")) == ("true", None)


def test_a_transaction_that_we_lack_is_never_accepted_although_it_is_listed(answer):
    header = answer(submission(PN, '<TielineSubmit ResourceName="GU_900001" Mw="5"/>'))[-1]
    assert header.xpath("*/@Validation") == ["PASSED", "NOT_DONE"]
    assert header.get("Success") == "false"


def test_reports_are_listed_and_downloaded(isem, isem_client, schema):
    request = f'<MarketReport ApplicationType="MARKET_REPORT" {SENDER}>%s</MarketReport>'
    isem_client.send(submission(PN))
    isem.set_clock("2027-01-16T10:00:00Z")
    listed = isem_client.send(request % '<ReportListRequest Date="2027-01-15"/>').xml
    schema.validate(listed.decode())
    assert REPORT in etree.fromstring(listed).xpath("ReportListRequest/ReportItem/@ReportName")
    download = f'<ReportDownloadRequest ReportName="{REPORT}" Date="2027-01-15" FileType="XML"/>'
    isem_client.send(request % download)
    assert b'EndMW="77"' in isem.journal()[0].response


def test_a_user_is_registered_and_found(answer):
    document = f"<RegistrationData><Registration%s {SENDER}>%s</Registration%s></RegistrationData>"
    user = '<User UserName="TRADER3" FullName="Night desk"/>'
    assert answer(document % ("Submit", user, "Submit"))[-1].get("Success") == "true"
    found = answer(document % ("Query", "<User/>", "Query"))
    assert "TRADER1" in found.xpath("RegistrationSubmit/User/@UserName")


def test_a_scenario_is_replayed_against_a_server(isem, dialect, tmp_path):
    write(tmp_path / "pn.xml", submission(PN))
    write(tmp_path / "stranger.xml", submission(PN.replace("GU_900001", "GU_1")))
    replayed = run_replay(tmp_path, url=isem.url, dialect=dialect)
    assert [step.status for step in replayed.steps] == ["passed", "failed"]


def test_a_registry_holds_documents_in_their_words(dialect, tmp_path):
    offer = """<DemandVtodSubmit ResourceName="DSU_1" SetNumber="1" VersionNo="1.0">
      <DownTime Min="2" Max="3"/></DemandVtodSubmit>"""
    write(tmp_path / "set.xml", submission(offer))
    registry = write(
        tmp_path / "registry.toml",
        """participants = [{ name = "PT_900001", users = [{ name = "TRADER1" }] }]
        [[units]]
        name = "DSU_1"
        participant = "PT_900001"
        kind = "demand_side"
        technical_offer = "set.xml"
        """,
    )
    with Emulator(registry=registry, dialect=dialect) as market:
        assert market._engine.setup.registry.defaults["DSU_1"].technical_offer.down_time.max == 3
    with pytest.raises(SetupError, match=r"set\.xml"):
        Emulator(registry=registry)


def test_a_recorded_pair_may_be_in_envelopes_in_a_zip_file(tmp_path):
    folder = tmp_path / "download" / "kit"
    folder.mkdir(parents=True)
    shutil.copy(XSD, folder)
    refused = submission(PN).replace("VersionNo", 'Success="false" VersionNo').encode()
    request = att_info.RequestAttInfo("mp.market", submission(PN).encode())
    sent = att_info.request_element(request, None)
    reply = att_info.response_element(sent, att_info.ResponseAttInfo(False, False, refused), None)
    for name, wrapper in (("request", sent), ("response", reply)):
        (folder / f"pn_{name}.xml").write_bytes(serialise(envelopes.enveloped(wrapper)))
    result = run("adopt", shutil.make_archive(folder, "zip", folder), "--out", tmp_path / "d.toml")
    assert "GU_900001: the market refused it, and we accept it" in result.output


@pytest.mark.parametrize(
    ("start", "encoding", "said"),
    [
        ('<?xml version="1.0" encoding="UTF-16"?>', "utf-16", "It has no gaps"),
        ("", "utf-8-sig", "It has no gaps"),
        ('<!DOCTYPE schema SYSTEM "XMLSchema.dtd">', "utf-8", "Delete that line"),
    ],
)
def test_an_xsd_as_editors_save_it(tmp_path, start, encoding, said):
    for file in (SAMPLES / "toolkit/xsd").glob("mi-*.xsd"):
        text = start + file.read_text().partition("?>")[2]
        (tmp_path / file.name).write_bytes(text.encode(encoding))
    assert said in run("adopt", tmp_path, "--out", tmp_path / "d.toml").output


@pytest.mark.parametrize("isem_options", [{"now": NOW}])
def test_the_marker_takes_a_dialect(request, dialect, isem_options):
    request.applymarker(pytest.mark.isem(dialect=dialect))
    assert request.getfixturevalue("isem_client").send(submission(PN)).success

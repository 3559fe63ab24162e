"""A market, its clients and its tools in a toolkit's words."""

import re
import shutil
from datetime import date
from decimal import Decimal

import pytest
import requests
import xmlschema
import zeep
from lxml import etree
from support import (
    DAY,
    NOW,
    REAL_DAY,
    ROOT,
    SAMPLES,
    TABLES,
    Market,
    codes,
    real_day,
    real_registry,
    segment,
)
from tool_support import PN as OUR_PN
from tool_support import isem as run
from tool_support import write

from isem_emulator import (
    Client,
    DemandTechnicalOffer,
    Emulator,
    HoursRange,
    InvalidDocumentError,
    MaxRampRate,
    PhysicalNotification,
    PnQuery,
    SetupError,
    TechnicalOfferChoice,
    export_scenario,
    run_replay,
    validate,
)
from isem_emulator.documents.dialects.loading import load_dialect
from isem_emulator.engine.context import Request
from isem_emulator.services import example

TOOLKITS = {"attributes": SAMPLES / "toolkit", "elements": ROOT / "tests/data/toolkit"}
PN = (SAMPLES / "toolkit/examples/pn.xml").read_text()
CURVE = (segment("14T23:00", 0, "15T06:00", 0), segment("15T06:00", 0, "15T23:00", "350.5"))


@pytest.fixture(scope="module")
def dialects(tmp_path_factory):
    paths = {name: tmp_path_factory.mktemp(name) / "dialect.toml" for name in TOOLKITS}
    for name, path in paths.items():
        assert run("adopt", TOOLKITS[name], "--out", path).exit_code == 0
    return paths


@pytest.fixture
def dialect(dialects):
    return dialects["attributes"]


@pytest.fixture
def isem_options(dialect):
    return {"now": NOW, "dialect": dialect}


def sent(dialect, document, **options):
    """The journal's entry, whose response the toolkit's XSD must accept, and what was stored."""
    market = Market(dialect=dialect)
    entry = market.engine.process(Request(document.encode(), **options)).entry
    xmlschema.validate(entry.response.decode(), str(SAMPLES / "toolkit/xsd/mi-trading.xsd"))
    return entry, market.stored()


@pytest.mark.parametrize("style", TOOLKITS)
def test_the_real_day_goes_in_and_out_in_their_words(dialects, style, tmp_path):
    curves, found = real_day(), {}
    registry = write(tmp_path / "registry.toml", real_registry(curves))
    with Emulator(dialect=dialects[style], registry=registry, now="2023-11-18T10:00:00Z") as market:
        clients = {name: market.client(name) for name, _ in curves}
        for (participant, unit), curve in curves.items():
            pn = PhysicalNotification(resource_name=unit, intervals=curve)
            assert clients[participant].market_submit(REAL_DAY, pn).validation == "PASSED"
        for participant, client in clients.items():
            for pn in client.market_query(REAL_DAY, PnQuery()).data:
                found[participant, pn.resource_name] = pn.intervals
        roots = market._engine.setup.dialect.roots
        for entry in market.journal():
            assert b"pn_interval" not in entry.request + entry.response
            response = etree.fromstring(entry.response)
            assert roots[response.tag].schema.violations(response) == []
    assert found == curves


def test_a_response_that_echoes_nothing_still_gives_each_verdict(dialects):
    offer = DemandTechnicalOffer(
        resource_name="DSU_900006",
        set_number=2,
        max_ramp_rate=MaxRampRate(Decimal(3), Decimal(4)),
        down_time=HoursRange(Decimal(1), Decimal(2)),
    )
    stranger = PhysicalNotification(resource_name="GU_900011", intervals=CURVE)
    with Emulator(dialect=dialects["elements"], now=NOW) as market:
        response = market.client().market_submit(DAY, stranger, offer)
        stored = market._engine._store.connection.execute("SELECT data FROM technical_offers")
        assert (
            '"max_ramp_rate":{"up":"3","down":"4"},"down_time":{"min":"1","max":"2"}'
            in stored.fetchone()[0]
        )
    assert [(each.element, each.success) for each in response.results] == [
        ("sem_pn_submit", False),
        ("sem_demand_technical_offer", True),
    ]
    assert [each.message for each in response.errors] == ["The resource name GU_900011 is invalid"]
    assert (response.validation, response.transaction_id) == ("PASSED_PARTIAL", "0000000001")


def test_the_echo_keeps_a_field_that_we_lack_and_draws_no_warning(dialect):
    entry, stored = sent(dialect, PN)
    assert (entry.validation, entry.findings, len(stored)) == ("PASSED", (), 1)
    assert b'Remark="Morning start"' in entry.response
    assert entry.request == PN.encode()


def test_a_field_that_the_dialect_does_not_list_draws_a_warning(dialect, tmp_path):
    edited = write(
        dialect.with_name("less.toml"), re.sub(r'.*@Remark",\n', "", dialect.read_text())
    )
    entry, stored = sent(edited, PN)
    assert ([(each.code, each.line) for each in entry.findings], len(stored)) == (
        [("DOC004", 4)],
        1,
    )


@pytest.mark.parametrize("blank_lines", [0, 70_000])
def test_every_rule_applies_and_findings_keep_their_lines(dialect, blank_lines):
    broken = PN.replace('07:00:00Z" FromMW="350"', '07:00:00Z" FromMW="7"')
    entry, stored = sent(
        dialect, broken.replace("<MarketSubmit", "\n" * blank_lines + "<MarketSubmit")
    )
    ((code, line),) = [(each.code, each.line) for each in entry.findings]
    # Above line 65535, libxml2 counts an element as on the line of the text that follows it.
    assert (code, stored) == ("PN005", [])
    assert line - blank_lines in ((8, 9) if blank_lines else (8,))


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (PN.replace('FromMW="0"', 'FromMW="0.0001"'), "more than 3 decimal places (line 6)"),
        (PN[:-20], "not well-formed"),
        (OUR_PN, '"bids_offers" is not a root of the dialect'),
        ((SAMPLES / "toolkit/examples/short_pn_response.xml").read_text(), "is a response"),
    ],
)
def test_a_refused_document_is_answered_in_their_words(dialect, document, said):
    entry, stored = sent(dialect, document)
    assert (entry.validation, stored) == ("FAILED", [])
    assert said in etree.fromstring(entry.response).findtext("Messages/Error")


def test_a_transaction_with_no_link_is_not_done(dialect):
    names = r".*(sem_pn_submit|pn_interval|@start_mw|@end_mw|@under_test_flag|Notification/@).*\n"
    entry, stored = sent(
        write(dialect.with_name("no.toml"), re.sub(names, "", dialect.read_text())), PN
    )
    assert (entry.validation, codes(entry), stored) == ("FAILED", ["DOC006"], [])
    echoed = etree.fromstring(entry.response).find("MarketSubmit/PhysicalNotification")
    assert (echoed.get("Validation"), len(echoed.find("Profile"))) == ("NOT_DONE", 3)


def test_the_client_never_drops_what_the_toolkit_has_no_place_for(isem, isem_client):
    with pytest.raises(InvalidDocumentError, match="no place for market_submit/sem_technical"):
        isem_client.market_submit(
            DAY, TechnicalOfferChoice(resource_name="GU_900001", set_number=1)
        )
    assert isem.journal() == []


def test_the_typed_service_and_other_documents_keep_our_words(isem, isem_client):
    with Client(isem.url, "PT_900001", "TRADER1") as plain:
        assert plain.send(OUR_PN).success
    assert isem_client.market_info().status.trading_date == date(2027, 1, 13)
    assert len(isem_client.market_query(DAY, PnQuery()).data[0].intervals) == 11


def test_a_client_made_from_their_wsdl_is_answered_at_its_path(isem):
    client = zeep.Client(f"{isem.url}/bm/services/Trading?wsdl")
    reply = client.service.submitAttachment(requestType="mp.market", requestData=PN.encode())
    assert reply.success
    assert etree.fromstring(reply.responseData).find("MarketSubmit").get("Validation") == "PASSED"
    schema = requests.get(f"{isem.url}/bm/services/Trading?xsd=mi-trading.xsd").text
    assert f"{isem.url}/bm/services/Trading?xsd=mi-types.xsd" in schema
    assert requests.get(f"{isem.url}/bm/services/Trading?xsd=../dialect.toml").status_code == 404


def test_a_planned_fault_knows_their_transactions(isem, isem_client):
    isem.plan_fault("rule", code="GAT005", participant="PT_900001", transaction="sem_pn_submit")
    assert codes(isem_client.send(PN)) == ["GAT005"]


def test_the_console_shows_documents_as_they_were_sent(isem, isem_client):
    isem_client.send(PN)
    page = requests.get(f"{isem.url}/console/transactions/1").text
    assert ("FromMW" in page, "start_mw" in page, "GU_900001" in page) == (True, False, True)
    assert "FromMW" in requests.get(f"{isem.url}/console/send?sample=pn_submit.xml").text


def test_validate_applies_the_gate(dialect):
    assert validate(PN.encode(), dialect=dialect).success
    late = validate(PN.encode(), dialect=dialect, now="2027-02-26T10:00:00Z")
    assert codes(late) == ["GAT001"]


@pytest.mark.parametrize("style", TOOLKITS)
def test_import_submit_query_and_registry_speak_it(dialects, style, tmp_path):
    spoken = "--dialect", dialects[style]
    assert (
        run("import", TABLES / "pn_segments.csv", "--out", tmp_path / "pn", *spoken).exit_code == 0
    )
    files = sorted((tmp_path / "pn").iterdir())
    assert b"pn_interval" not in files[0].read_bytes()
    assert 'name = "GU_900001"' in run("registry", "from", *files, *spoken).output
    with Emulator(dialect=dialects[style], now="2027-06-13T10:00:00Z") as market:
        at = "--url", market.url, *spoken
        assert run("submit", *files, "--shift-to", "2027-06-15", *at).exit_code == 0
        table = run("query", "pn", "--date", "2027-06-15", "--format", "csv", *at).output
    assert "2027-06-14T22:00:00" in table


def test_the_conformance_suite_passes_in_their_words(dialect, tmp_path):
    result = run("samples", tmp_path, "--dialect", dialect)
    assert "the toolkit has no place for market_submit/sem_demand_offer" in result.output
    assert b"<PhysicalNotification" in (tmp_path / "pn_submit.xml").read_bytes()
    replayed = run_replay(tmp_path / "scenarios")
    assert replayed.failures == ()
    met = {finding.code for step in replayed.steps for finding in step.findings}
    assert {"PN005", "PN012", "COD001", "FOR001"} <= met


def test_an_exported_journal_replays(isem, isem_client, dialect, tmp_path):
    isem_client.send(PN)
    isem_client.market_query(DAY, PnQuery())
    with Client(isem.url, "PT_900001", "TRADER1") as plain:
        plain.send(OUR_PN)
    scenario = write(tmp_path / "s.toml", export_scenario(isem.journal(), dialect=dialect))
    assert [step.status for step in run_replay(scenario).steps] == ["passed"] * 3


def test_an_export_still_replays_when_its_project_has_moved(isem, isem_client, tmp_path):
    project = tmp_path / "project"
    dialect = project / "dialect.toml"
    run("adopt", shutil.copytree(SAMPLES / "toolkit", project / "toolkit"), "--out", dialect)
    isem_client.send(PN)
    run("export", "--url", isem.url, "--dialect", dialect, "--out", project / "tests/s.toml")
    assert run_replay(project.rename(tmp_path / "moved") / "tests/s.toml").success


@pytest.mark.parametrize("command", ["validate", "replay"])
def test_a_folder_in_their_words_asks_for_the_dialect(command, tmp_path):
    write(tmp_path / "pn.xml", PN)
    result = run(command, tmp_path)
    assert (result.exit_code, "--dialect" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"@FromMW"', '"@FromMw"', r'\[names\] "@start_mw": Segment has no "@FromMw".*@FromMW'),
        ('"@start_mw"', '"@strat_mw"', "@strat_mw is not one of our names; did you mean @start_mw"),
        ('"@FromMW"', '"@ToMW"', r'"pn_interval/@end_mw": "@ToMW" already holds @start_mw'),
        ('"@FromMW"', '"a//b"', r'"@start_mw": "a//b" is not a path'),
        ('"@FromMW"', "7", "names"),
        ('"true" = "Y"', '"true" = "Yes"', r'\[words\] "@under_test_flag": .* not allow "Yes"'),
        ('"true" = "Y"', '"maybe" = "Y"', "maybe is not one of our words"),
        ('Ms" = "0"', 'Ms" = "soon"', r'\[constants\] .* not allow "soon"'),
        ("Offer/@Remark", "Offer/@Remarks", r'\[unchecked\] "GeneratorOffer/@Remarks"'),
        ('"MarketData" =', '"Market" =', r'\[roots\] "Market"'),
        ("mi-trading.xsd", "gone.xsd", "gone.xsd: cannot be read"),
        ("[names]", "[nmes]", "Unknown field `nmes`"),
    ],
)
def test_a_mangled_dialect_gets_one_error_with_its_key(dialect, old, new, said):
    assert old in dialect.read_text()
    path = write(dialect.with_name("mangled.toml"), dialect.read_text().replace(old, new, 1))
    with pytest.raises(SetupError, match=f"mangled.toml: .*{said}"):
        Emulator(dialect=path)


def test_a_registry_in_their_words_serves_a_replay_a_sandbox_and_certs(isem, dialect, tmp_path):
    standing = example.offer(example.forecast(), example.COMPLEX, standing='day_type="ALL"')
    theirs = load_dialect(dialect).request(etree.fromstring(example.document(standing)))
    document = etree.tostring(theirs, encoding="unicode")
    assert "<GeneratorOffer" in document
    write(tmp_path / "standing.xml", document)
    people = [{"name": "PT_900001", "users": [{"name": "TRADER1"}]}]
    unit = {"name": "GU_900001", "participant": "PT_900001", "kind": "dispatchable"}
    registry = {"participants": people, "units": [unit | {"standing_data": document}]}
    sandbox = requests.post(f"{isem.url}/_isem/sandboxes", json={"name": "a", "registry": registry})
    assert sandbox.status_code == 201, sandbox.text
    file = write(
        tmp_path / "registry.toml",
        'participants = [{ name = "PT_900001", users = [{ name = "TRADER1" }] }]\n[[units]]\n'
        'name = "GU_900001"\nparticipant = "PT_900001"\nkind = "dispatchable"\n'
        'standing_data = "standing.xml"',
    )
    assert run_replay(write(tmp_path / "pn.xml", PN), registry=file, dialect=dialect).success
    assert run("certs", tmp_path / "tls", "--registry", file).exit_code == 0

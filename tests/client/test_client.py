import socket
import subprocess
import sys
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import pytest
from support import DAY, NOW, SAMPLES, TRADING_SAMPLES, segment, utc

import isem_emulator as m
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.reading import Reader
from isem_emulator.market import registration

FINAL_PNS = "PUB_DailyFinalPhysicalNotifications"
PN = m.PhysicalNotification(
    resource_name="GU_900001", intervals=(segment("14T23:00", 0, "15T23:00", 100),)
)


def models_of(path):
    header = parse(path.read_bytes())[0]
    return [Reader().read(MODELS[header.tag][each.tag], each) for each in header]


@pytest.fixture(params=["market", "market+mtom", "vendor", "vendor+mtom"])
def any_client(request, isem):
    transport, _, mtom = request.param.partition("+")
    yield isem.client(transport=transport, mtom=bool(mtom))
    assert {entry.channel for entry in isem.journal()} == {transport}


def test_all_six_in_one_document_come_back_in_the_callers_order(any_client):
    submits = [path for path in TRADING_SAMPLES if path.stem.endswith("submit")]
    transactions = [model for path in submits for model in models_of(path)]
    response = any_client.market_submit(DAY, *transactions).raise_if_refused()
    assert [MODELS["market_submit"][r.element] for r in response.results] == [
        type(each) for each in transactions
    ]
    queries = [q for path in TRADING_SAMPLES if path not in submits for q in models_of(path)]
    found = any_client.market_query(DAY, *queries).data
    assert {type(each) for each in found} == set(MODELS["market_submit"].values())
    (offer,) = models_of(SAMPLES / "gen_offer_submit.xml")
    held = next(each for each in found if isinstance(each, m.GenOffer))
    assert (held.forecast, held.cod_detail) == (offer.forecast, offer.cod_detail)


def test_aware_times_become_utc_and_numbers_stay_exact(isem_client):
    start = datetime(2027, 1, 14, 18, tzinfo=timezone(timedelta(hours=-5)))
    interval = m.PnInterval(start, 0.1, utc("15T23:00"), Decimal("1E+2"))
    isem_client.market_submit(
        DAY, m.PhysicalNotification(resource_name="GU_900001", intervals=[interval])
    )
    (found,) = isem_client.market_query(DAY, m.PnQuery()).data
    assert found.intervals == (segment("14T23:00", "0.1", "15T23:00", 100),)


@pytest.mark.parametrize(
    ("transaction", "cause"),
    [
        (m.TechnicalOfferChoice(resource_name="GU_900001", set_number=7), "maxInclusive"),
        (m.GenOffer(resource_name="GU_900001", external_id="\0"), "external_id"),
        (m.GenOffer(resource_name="GU_900001", forecast=[{}]), "forecast takes Forecast, not dict"),
        (m.PnQuery(), "a market_submit cannot hold a PnQuery"),
        (
            m.GenOffer(
                resource_name="GU_900001",
                fuel_use=[m.FuelUse(start_time=utc("15T10:00").replace(tzinfo=None))],
            ),
            "has no time zone",
        ),
    ],
)
def test_an_invalid_document_is_never_sent(isem, isem_client, transaction, cause):
    with pytest.raises(m.InvalidDocumentError, match=cause):
        isem_client.market_submit(DAY, transaction)
    assert isem.journal() == []


def test_validation_can_be_left_to_the_market(isem):
    choice = m.TechnicalOfferChoice(resource_name="GU_900001", set_number=7)
    response = isem.client(validate=False).market_submit(DAY, choice)
    assert (response.success, response.errors[0].code, response.results) == (False, "DOC002", ())


def test_a_refusal_raises_only_on_request(isem):
    response = isem.client("PT_900002").market_submit(DAY, PN)
    with pytest.raises(m.RefusedError, match="RES001 The resource name GU_900001 is invalid"):
        response.raise_if_refused()


def test_raw_text_whatever_its_declared_encoding(any_client):
    text = (SAMPLES / "pn_submit.xml").read_text().replace("UTF-8", "ISO-8859-1")
    assert any_client.send(text.replace("pn-1", "Éire €")).results[0].external_id == "Éire €"


def test_reports(isem, any_client):
    any_client.market_submit(DAY, PN).raise_if_refused()
    with pytest.raises(m.RefusedError):
        any_client.download_report(FINAL_PNS, DAY)
    isem.set_clock("2027-01-16T10:00:00Z")
    (item,) = any_client.list_reports(FINAL_PNS, DAY)
    file = any_client.download_report(file_name=item.file_name)
    assert (file.file_name, file.content) == (item.file_name, isem.journal()[0].response)
    assert parse(file.content).find("*[@ResourceName='GU_900001']").get("EndMW") == "100"
    assert any_client.download_report(FINAL_PNS, DAY, file_type="CSV").file_type == "CSV"

    response = any_client.send((SAMPLES / "reports/final_pn_download.xml").read_bytes())
    assert (response.success, response.download, response.xml) == (True, file, b"")
    assert response.transaction_id == isem.journal()[0].transaction_id
    assert response.time_stamp == utc("16T10:00")


def test_registration_results_keep_the_callers_order(any_client):
    bank = registration.BankData(account_name="A", iban="IE29AIBK93115212345678", currency="EUR")
    user = registration.UserDetails(user_name="TRADER3", full_name="Night desk")
    validity = registration.ParticipantValidity(valid_from=DAY)
    response = any_client.registration_submit(user, bank, validity).raise_if_refused()
    assert [(each.element, each.resource_name) for each in response.results] == [
        ("user", "TRADER3"),
        ("bank_data", None),
        ("participant_validity", None),
    ]
    (found,) = any_client.registration_query(
        registration.RegistrationQuery("user", "TRADER3")
    ).registrations
    assert found.full_name == "Night desk"


def test_a_report_of_over_ten_megabytes(tmp_path):
    content = (
        b'<OutboundData DatasetName="PUB_Big" DatasetType="DAILY" Date="2027-01-10"'
        b' DateType="TRADE" PublishTime="2027-01-11T09:00:00">'
        + (b'<PUB_Big Text="' + b"x" * 10_000 + b'"/>\r\n') * 1100
        + b"</OutboundData>\r\n"
    )
    (tmp_path / "Éire big.xml").write_bytes(content)
    with m.Emulator(now=NOW, reports=tmp_path) as emulator:
        for options in ({}, {"transport": "vendor"}, {"transport": "vendor", "mtom": True}):
            file = emulator.client(**options).download_report("PUB_Big", date(2027, 1, 10))
            assert (file.file_name, file.content == content) == ("Éire big.xml", True)


def test_market_info(any_client):
    status = any_client.market_info().status
    assert (status.market_time, status.trading_date) == (utc("13T10:00"), date(2027, 1, 13))


@pytest.mark.parametrize("root", ["file_exchange", "registration_data", "market_info", "other"])
def test_no_kind_of_invalid_document_is_sent(isem, root):
    with pytest.raises(m.InvalidDocumentError, match=root):
        isem.client(transport="vendor").send(f"<{root}/>")
    assert isem.journal() == []


def test_the_vendor_transport_leaves_the_bytes_and_their_lines(isem):
    text = (SAMPLES / "pn_submit.xml").read_text().replace("GU_900001", "GU_1")
    document = text.replace("\n", "\r\n").replace("UTF-8", "UTF-16").encode("utf-16")
    (error,) = isem.client(transport="vendor").send(document).errors
    assert (error.code, error.line, isem.journal()[0].request) == ("RES001", 6, document)
    (error,) = isem.client(transport="vendor", validate=False).send(b"\n<a>").errors
    assert (error.code, error.line) == ("DOC001", 2)


def test_a_fault_on_any_transport(isem, any_client):
    isem.plan_fault("soap_fault", message="Closed", participant="PT_900001")
    with pytest.raises(m.SoapFaultError, match="Server: Closed"):
        any_client.market_submit(DAY, PN)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"transport": "axis"}, '"market" or "vendor"'),
        ({"transport": "vendor", "sign": True}, "sign needs cert"),
        ({"cert": __file__, "sign": True}, 'transport="vendor"'),
        ({"cert": "none.pem"}, "none.pem: cannot be read"),
        ({"cert": __file__}, "not a PEM file with a certificate and its key"),
        ({"ca": __file__}, "not a PEM file with an authority's"),
        ({"timeout": 0}, "above 0"),
        ({"timeout": None}, "above 0"),
        ({"timeout": float("inf")}, "above 0"),
        ({"token": "a\nb"}, "holds a line end"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(m.SetupError, match=cause):
        m.Client("http://127.0.0.1:8080", **options)


def test_nobody_listening():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        client = m.Client(f"http://127.0.0.1:{unused.getsockname()[1]}", "PT_900001", "TRADER1")
        with client, pytest.raises(m.TransportError, match="refused"):
            client.market_submit(DAY, PN)


@pytest.mark.parametrize(
    "url", ["", "127.0.0.1:8080", "file:///tmp", "http://127.0.0.1:port", "http://127..1"]
)
def test_a_bad_address(url):
    with pytest.raises(m.SetupError, match="is not an address"):
        m.Client(url)


def test_the_public_surface_resolves_to_one_exception_tree():
    errors = [getattr(m, name) for name in m.__all__ if getattr(m, name) and name.endswith("Error")]
    assert len(errors) > 5
    assert all(issubclass(error, m.IsemError) for error in errors)


def test_the_client_never_loads_the_server():
    code = "import sys; from isem_emulator import Client, GenOffer; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "zeep" in loaded
    assert not {"spyne", "h11", "flask", "isem_emulator.engine"} & set(loaded)


@pytest.mark.parametrize(
    "end", ["/market", "/market?wsdl", "/axis2/services/MiWebService/", "?wsdl", "#top"]
)
@pytest.mark.parametrize("base", ["http://127.0.0.1:8080", "http://127.0.0.1:8080/s/market"])
def test_an_endpoints_address_is_not_the_base_address(base, end):
    m.Client(base).close()
    with pytest.raises(m.SetupError, match=f"base address, {base}$"):
        m.Client(base + end)


def test_a_path_is_not_content(isem_client):
    for send in (isem_client.send, isem_client.upload):
        with pytest.raises(m.SetupError, match=r"content, as bytes or text, not a .*Path"):
            send(SAMPLES / "pn_submit.xml")


def test_another_spelling_keeps_the_callers_order(any_client):
    root = parse((SAMPLES / "demand_technical_offer_submit.xml").read_bytes())
    root[0][0].tag = "sem_dem_technical_offer"
    root[0].insert(0, parse((SAMPLES / "gen_technical_offer_submit.xml").read_bytes())[0][0])
    results = any_client.send(serialise(root)).results
    assert [each.resource_name for each in results] == ["GU_900001", "DSU_900006"]


def test_a_bad_first_clock_is_an_error_of_setup():
    with pytest.raises(m.SetupError, match="'noon' is not a time"):
        m.Emulator(now="noon")
    with pytest.raises(m.SetupError, match=r"date\(2027, 1, 15\) is not a time"):
        m.Emulator(now=DAY)
